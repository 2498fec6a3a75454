#include "mumble/quota.h"

#include <netinet/in.h>
#include <string.h>
#include <uv.h>

#include "apps/lib/base/list.h"

typedef struct turn {
    char host[INET6_ADDRSTRLEN];
    uint64_t time_ms;
} turn;

static LIST(turn) turns; /* the latest first */

static turn turn_at(const struct sockaddr *server, uint64_t time_ms)
{
    turn made = {.time_ms = time_ms};
    uv_ip_name(server, made.host, sizeof made.host);
    return made;
}

static int latest_first(const void *left, const void *right)
{
    const turn *a = left, *b = right;
    return (a->time_ms < b->time_ms) - (a->time_ms > b->time_ms);
}

uint64_t quota_book(const struct sockaddr *server, unsigned limit, uint64_t now_ms,
                    uint64_t earliest_ms)
{
    turn ours = turn_at(server, earliest_ms > now_ms ? earliest_ms : now_ms);
    while (turns.count && turns.item[turns.count - 1].time_ms + QUOTA_WINDOW_MS <= now_ms)
        turns.count--;
    unsigned seen = 0;
    for (size_t i = 0; i < turns.count && seen < limit; i++) {
        const uint64_t over_ms = turns.item[i].time_ms + QUOTA_WINDOW_MS;
        if (strcmp(turns.item[i].host, ours.host) == 0 && ++seen == limit && over_ms > ours.time_ms)
            ours.time_ms = over_ms;
    }
    LIST_ADD(&turns, ours);
    LIST_SORT(&turns, latest_first);
    return ours.time_ms;
}

void quota_cancel(const struct sockaddr *server, uint64_t turn_ms)
{
    const turn ours = turn_at(server, turn_ms);
    for (size_t i = 0; i < turns.count; i++) {
        if (turns.item[i].time_ms == turn_ms && strcmp(turns.item[i].host, ours.host) == 0) {
            memmove(&turns.item[i], &turns.item[i + 1], (--turns.count - i) * sizeof(turn));
            return;
        }
    }
}
