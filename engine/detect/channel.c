#include "detect/channel.h"

#define STEP_MS (2 * TD_SLICE_MS)

enum {
    LEAD_STEPS = 8, /* that a fit sees from before the gate opened */
};

/* A repeat of the last key that follows it closely must rise by this much, or it is its echo. */
#define LEAST_RISE_DB 6.0f

static int64_t now(const td_channel *channel)
{
    return (int64_t)channel->gate.steps * TD_STEP;
}

int64_t td_channel_window(const td_channel *channel, int steps, td_window *window)
{
    const int count = steps * TD_STEP;
    const int first =
        (int)((channel->gate.steps + TD_HISTORY_STEPS - steps) % TD_HISTORY_STEPS) * TD_STEP;
    const int unwrapped = count < TD_HISTORY - first ? count : TD_HISTORY - first;
    memcpy(window->samples, channel->history + first, unwrapped * sizeof(int16_t));
    memcpy(window->samples + unwrapped, channel->history, (count - unwrapped) * sizeof(int16_t));

    const int64_t start = now(channel) - count;
    const int64_t taken = (int64_t)(channel->last.start + channel->last.length) - start;
    window->points = count / TD_SLICE - 1;
    window->first_free = taken > 0 ? (int)(taken / TD_SLICE) : 0;
    return start;
}

static int strongest_key(const td_gate *gate)
{
    const td_f32x8 power = gate->share_re * gate->share_re + gate->share_im * gate->share_im;
    int low = 0, high = TD_GROUP_TONES;
    for (int i = 1; i < TD_GROUP_TONES; i++) {
        low = power[i] > power[low] ? i : low;
        high = power[TD_GROUP_TONES + i] > power[high] ? TD_GROUP_TONES + i : high;
    }
    return low * TD_GROUP_TONES + high - TD_GROUP_TONES;
}

/* Steps until a refused candidate is worth another fit. */
static int patience(const td_channel *channel, const td_tables *tables, const td_fit *fit)
{
    if (channel->candidate.age >= TD_HISTORY_STEPS)
        return 6; /* the window is full, so there is little more to learn */
    const float lacking_ms = tables->profile.min_tone_ms - td_fit_ms(fit);
    if (lacking_ms > 0 && fit->last == fit->points)
        return 1 + (int)(lacking_ms / STEP_MS);
    return 2;
}

static void press(td_channel *channel, const td_fit *fit, const td_verdict *verdict, int64_t start,
                  int64_t end)
{
    const td_event *key = &verdict->event;
    channel->state = TD_HOLDING;
    channel->last = *key;
    channel->last.type = TD_KEY_DOWN;
    channel->last.start = (uint64_t)start;
    channel->last.length = (uint64_t)(end - start);
    channel->sender =
        (td_sender){0, key->low_dbm0, key->high_dbm0, fit->error_pct[0], fit->error_pct[2]};
    td_tracker_start(&channel->tracker, fit, verdict->point_snr_db, &channel->gate);
}

static const td_event *examine(td_channel *channel, const td_tables *tables)
{
    td_window window;
    td_fit fit;
    td_verdict verdict;
    const int wanted = channel->candidate.age + LEAD_STEPS;
    const int64_t origin =
        td_channel_window(channel, wanted < TD_HISTORY_STEPS ? wanted : TD_HISTORY_STEPS, &window);
    channel->candidate.wait = 2;
    if (!td_fit_key(&fit, tables, &window, channel->candidate.key))
        return NULL;

    const int64_t taken = (int64_t)(channel->last.start + channel->last.length);
    const int64_t found = origin + (int64_t)fit.start, end = origin + (int64_t)fit.end;
    const int64_t start = found > taken ? found : taken;
    channel->sender.pause_ms =
        channel->last.key ? (float)(start - taken) / TD_SAMPLES_PER_MS : INFINITY;
    channel->candidate.wait = patience(channel, tables, &fit);
    td_judge(&verdict, tables, &window, &fit, &channel->sender, false);
    if (verdict.event.rule || end <= start)
        return NULL;
    if (verdict.event.key == channel->last.key && verdict.rise_db < LEAST_RISE_DB &&
        (float)(start - channel->last_heard) < tables->profile.min_pause_ms * TD_SAMPLES_PER_MS) {
        channel->last_heard = end;
        return NULL;
    }
    press(channel, &fit, &verdict, start, end);
    return &channel->last;
}

static const td_event *seek(td_channel *channel, const td_tables *tables)
{
    if (!td_gate_is_open(channel->gate.tones)) {
        channel->state = TD_IDLE;
        return channel->candidate.age >= 2 ? examine(channel, tables) : NULL;
    }
    const int key = strongest_key(&channel->gate);
    if (channel->state == TD_IDLE || key != channel->candidate.key) {
        channel->state = TD_SEEKING;
        channel->candidate.key = key;
        channel->candidate.age = 0;
        channel->candidate.wait = 1;
        return NULL;
    }
    channel->candidate.age += channel->candidate.age < TD_HISTORY_STEPS;
    return --channel->candidate.wait > 0 ? NULL : examine(channel, tables);
}

const td_event *td_channel_release(td_channel *channel)
{
    if (channel->state != TD_HOLDING)
        return NULL;
    td_event *key = &channel->last;
    const int64_t end =
        now(channel) - (int64_t)(td_tracker_ended_ms(&channel->tracker) * TD_SAMPLES_PER_MS);
    if (end > (int64_t)(key->start + key->length))
        key->length = (uint64_t)end - key->start;
    key->type = TD_KEY_UP;
    channel->last_heard = (int64_t)(key->start + key->length);
    channel->state = TD_IDLE;
    /* The gate's memory of this key would only ask for fits of nothing. */
    const int low = td_low_tone(channel->tracker.key), high = td_high_tone(channel->tracker.key);
    channel->gate.share_re[low] = channel->gate.share_im[low] = 0;
    channel->gate.share_re[high] = channel->gate.share_im[high] = 0;
    channel->gate.tones = 0;
    return key;
}

const td_event *td_channel_react(td_channel *channel, const td_tables *tables)
{
    if (channel->state != TD_HOLDING)
        return seek(channel, tables);
    td_tracker_step(&channel->tracker, &channel->gate);
    const bool paused = channel->tracker.missing_ms >= tables->profile.min_pause_ms;
    return paused ? td_channel_release(channel) : NULL;
}
