#include "apps/cli/decisions.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

struct decisions {
    decision_taker *take;
    void *context;
    td_decision *waiting; /* in order */
    size_t count, room;
    uint32_t channels;
    td_collector *collectors[];
};

static bool comes_after(const td_decision *a, const td_decision *b)
{
    return a->time != b->time ? a->time > b->time : a->channel > b->channel;
}

static void enqueue(void *context, const td_decision *decision)
{
    decisions *all = context;
    if (all->channels == 1) { /* it need not wait for another's timer */
        all->take(all->context, decision, true);
        return;
    }
    if (all->count == all->room) {
        all->room = 2 * all->room + 8;
        all->waiting = must(reallocarray(all->waiting, all->room, sizeof *all->waiting));
    }
    size_t place = all->count++;
    for (; place > 0 && comes_after(&all->waiting[place - 1], decision); place--)
        all->waiting[place] = all->waiting[place - 1];
    all->waiting[place] = *decision;
}

static bool starts_run_on_all(const decisions *all, size_t first)
{
    const td_decision *run = all->waiting + first;
    for (uint32_t i = 0; i < all->channels; i++)
        if (first + i == all->count || run[i].channel != i || run[i].time != run->time ||
            run[i].outcome != run->outcome || strcmp(run[i].keys, run->keys) != 0)
            return false;
    return true;
}

static void hand_over(decisions *all, uint64_t before)
{
    size_t done = 0;
    for (size_t run_end = 0; done < all->count && all->waiting[done].time < before; done++) {
        if (done >= run_end && starts_run_on_all(all, done))
            run_end = done + all->channels;
        all->take(all->context, &all->waiting[done], done < run_end);
    }
    all->count -= done;
    if (done)
        memmove(all->waiting, all->waiting + done, all->count * sizeof *all->waiting);
}

decisions *decisions_create(const td_collector_config *pattern, uint32_t channels,
                            decision_taker *take, void *context)
{
    decisions *all = must(calloc(1, sizeof *all + channels * sizeof(td_collector *)));
    *all = (decisions){take, context, .channels = channels};
    td_collector_config config = *pattern;
    config.on_decision = enqueue;
    config.context = all;
    for (config.channel = 0; config.channel < channels; config.channel++) {
        td_collector_create(&all->collectors[config.channel], &config, NULL);
        must(all->collectors[config.channel]);
    }
    return all;
}

void decisions_destroy(decisions *all)
{
    for (uint32_t i = 0; i < all->channels; i++)
        td_collector_destroy(all->collectors[i]);
    free(all->waiting);
    free(all);
}

void decisions_event(void *context, const td_event *event)
{
    const decisions *all = context;
    td_collector_event(all->collectors[event->channel], event);
}

void decisions_advance(decisions *all, const td_detector *detector)
{
    uint64_t settled = TD_NEVER;
    for (uint32_t i = 0; i < all->channels; i++) {
        const uint64_t time = td_detector_settled(detector, i);
        td_collector_advance(all->collectors[i], time);
        settled = time < settled ? time : settled;
    }
    hand_over(all, settled);
}

void decisions_flush(decisions *all)
{
    for (uint32_t i = 0; i < all->channels; i++)
        td_collector_flush(all->collectors[i]);
    hand_over(all, TD_NEVER);
}
