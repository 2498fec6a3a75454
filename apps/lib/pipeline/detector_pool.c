#include "apps/lib/pipeline/detector_pool.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/report.h"

/* Each new detector doubles the room, up to this many channels: 1 MB, which takes 1 ms to make. */
enum { MOST_CHANNELS = 256 };

typedef struct shared_detector {
    struct shared_detector *next;
    detector_pool *pool;
    td_detector *detector;
    td_detector_config config;
    td_profile profile;
    uint32_t lent;
    struct borrower {
        td_event_handler *on_event; /* NULL while the channel is free */
        void *context;
    } borrowers[];
} shared_detector;

static void pass_on(void *context, const td_event *event)
{
    const struct borrower *to = &((shared_detector *)context)->borrowers[event->channel];
    td_event own = *event;
    own.channel = 0;
    to->on_event(to->context, &own);
}

static bool suits(const shared_detector *shared, const td_detector_config *config)
{
    return shared->config.sample_rate_hz == config->sample_rate_hz &&
           shared->config.near_misses == config->near_misses &&
           shared->config.kernel == config->kernel && !shared->config.profile == !config->profile &&
           /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): at worst it is not shared */
           (!config->profile || !memcmp(&shared->profile, config->profile, sizeof(td_profile)));
}

static shared_detector *create(detector_pool *pool, const td_detector_config *like,
                               uint32_t channels, td_error *error)
{
    shared_detector *shared =
        must(calloc(1, sizeof *shared + channels * sizeof *shared->borrowers));
    shared->pool = pool;
    shared->config = *like;
    shared->config.channels = channels;
    shared->config.on_event = pass_on;
    shared->config.context = shared;
    if (like->profile) {
        shared->profile = *like->profile;
        shared->config.profile = &shared->profile;
    }
    if (td_detector_create(&shared->detector, &shared->config, error) == TD_OK)
        return shared;
    free(shared);
    return NULL;
}

/* The oldest with room, so that the newest fall empty when the load falls. */
static shared_detector *find_room(detector_pool *pool, const td_detector_config *config,
                                  td_error *error)
{
    uint32_t full = 0;
    shared_detector **link = &pool->first;
    for (; *link; link = &(*link)->next) {
        if (!suits(*link, config))
            continue;
        if ((*link)->lent < (*link)->config.channels)
            return *link;
        full += (*link)->lent;
    }
    return *link = create(pool, config, MIN(MAX(full, 1), MOST_CHANNELS), error);
}

bool detector_borrow(detector_lease *lease, detector_pool *pool, const td_detector_config *config,
                     td_error *error)
{
    *lease = (detector_lease){0};
    if (!pool || config->channels > 1)
        return td_detector_create(&lease->detector, config, error) == TD_OK;
    shared_detector *shared = find_room(pool, config, error);
    if (!shared)
        return false;
    uint32_t channel = 0;
    while (shared->borrowers[channel].on_event)
        channel++;
    shared->borrowers[channel] = (struct borrower){config->on_event, config->context};
    shared->lent++;
    td_detector_reset(shared->detector, channel);
    *lease = (detector_lease){shared->detector, channel, shared};
    return true;
}

void detector_return(detector_lease *lease)
{
    shared_detector *shared = lease->from;
    if (shared) {
        shared->borrowers[lease->channel].on_event = NULL;
        if (--shared->lent)
            return;
        shared_detector **link = &shared->pool->first;
        while (*link != shared)
            link = &(*link)->next;
        *link = shared->next;
        free(shared);
    }
    td_detector_destroy(lease->detector);
}
