#include "detect/channel.h"

enum {
    STEP_BYTES = TD_STEP * sizeof(int16_t),
    SHORT_POINTS = 19, /* over which a frequency from two steps is good enough to start from */
    RIVAL_STEPS = 3,   /* in which another key must lead, to be worth a fit */
};

/* A key that ends another must be this clear, or a voice over a held key could split it. */
#define RIVAL_SNR_DB 6.0f

/* A room rings on after a key, and may cancel it for a moment before its end. So tones that follow
 * a key are a new one only if they rise: by the first figure if they are the same key at once, and
 * by the second if they are quieter. That takes 3.5 dB and three times what noise can make of a
 * level, or 8 dB more for another key, whose tones a room and a loudspeaker treat differently. */
#define LEAST_RISE_DB 6.0f
#define QUIETER_RISE_DB 14.0f
#define QUIETER_DB 3.5f
#define OTHER_KEY_DB 8.0f

/* The last key's tones are known to go on if they stand this far above the noise, even when they
 * would not pass for a key. */
#define CLEAR_DB 12.0f

/* A shorter gap than this part of a pause is bridged, whatever the tones do. */
#define SURE_BREAK 0.55f

void td_channel_start(td_channel *channel, td_history history)
{
    *channel = (td_channel){.history = history};
    for (int step = 0; step < TD_HISTORY_STEPS; step++)
        memset(td_history_slot(history, step), 0, STEP_BYTES);
}

void td_channel_window(const td_channel *channel, const td_kernel *kernel, int steps, int64_t taken,
                       td_window *window)
{
    steps = steps < TD_HISTORY_STEPS ? steps : TD_HISTORY_STEPS;
    /* No clue looks more than two steps into an earlier sound. */
    const int64_t useful = td_channel_time(channel) - taken + 3 * TD_STEP - 1;
    steps = taken && useful < (int64_t)steps * TD_STEP ? (int)useful / TD_STEP : steps;
    const int count = steps * TD_STEP;
    kernel->recall(window->samples, channel->history, channel->gate.steps - steps,
                   channel->gate.steps);

    window->start = td_channel_time(channel) - count;
    window->points = count / TD_SLICE - 1;
    /* A point's window reaches a slice back, and an end is only known to within another. */
    const int64_t free = taken ? taken + 2 * TD_SLICE - window->start : -window->start;
    window->first_free = free > 0 ? (int)free / TD_SLICE : 0;
}

static float ms_since(int64_t then, int64_t now)
{
    return td_elapsed(now - then) / TD_SAMPLES_PER_MS;
}

static td_sender sender_at(const td_channel *channel, int64_t time)
{
    td_sender sender = channel->sender;
    sender.pause_ms = channel->is_down    ? 0
                      : channel->last.key ? ms_since(td_event_end(&channel->last), time)
                                          : INFINITY;
    return sender;
}

/* No key starts before the last one has ended. */
static int64_t start_of(const td_fit *fit, const td_channel *channel, const td_window *window)
{
    const int64_t taken = td_event_end(&channel->last), found = window->start + (int64_t)fit->start;
    return found > taken ? found : taken;
}

bool td_channel_fit(td_fit *fit, const td_channel *channel, const td_tables *tables,
                    const td_window *window, int key)
{
    td_pair advance;
    const bool is_known =
        window->points - window->first_free <= SHORT_POINTS &&
        td_candidate_advance(&advance, &channel->candidate, &channel->gate, tables, key);
    return td_fit_key(fit, tables, window, key, is_known ? &advance : NULL) &&
           window->start + (int64_t)fit->end > start_of(fit, channel, window);
}

void td_channel_judge(td_sighting *sighting, const td_channel *channel, const td_tables *tables,
                      const td_window *window, bool thorough)
{
    const td_fit *fit = &sighting->fit;
    const int64_t start = start_of(fit, channel, window), end = window->start + (int64_t)fit->end;
    const td_sender sender = sender_at(channel, start);
    td_judge(&sighting->verdict, tables, window, fit, &sender, thorough);
    sighting->verdict.event.start = (uint64_t)start;
    sighting->verdict.event.length = (uint64_t)(end - start);
}

/* Fits and judges a key in the last `steps` steps. False if there is nothing of it. */
static bool look(td_sighting *sighting, const td_channel *channel, const td_tables *tables,
                 int steps, int64_t taken, int key)
{
    td_window window;
    td_channel_window(channel, tables->kernel, steps, taken, &window);
    if (!td_channel_fit(&sighting->fit, channel, tables, &window, key))
        return false;
    td_channel_judge(sighting, channel, tables, &window, false);
    return true;
}

bool td_channel_is_echo(const td_channel *channel, const td_tables *tables,
                        const td_verdict *verdict)
{
    const td_event *last = &channel->last, *next = &verdict->event;
    const float gap_ms = ms_since(channel->last_heard, (int64_t)next->start);
    const float pause_ms = tables->profile.min_pause_ms;
    const bool is_same = next->key == last->key;
    if (!last->key || gap_ms >= td_max(TD_RINGING_MS, pause_ms))
        return false;
    const float break_ms = ms_since(td_event_end(last), (int64_t)next->start);
    if (is_same && (break_ms < SURE_BREAK * pause_ms ||
                    (gap_ms < pause_ms && verdict->rise_db < LEAST_RISE_DB)))
        return true;
    const float drop_db = QUIETER_DB + 3 * verdict->level_error_db + (is_same ? 0 : OTHER_KEY_DB);
    return verdict->power_rise_db < QUIETER_RISE_DB &&
           next->level_dbm0 < last->level_dbm0 - drop_db;
}

static const td_event *press(td_channel *channel, const td_sighting *sighting)
{
    const td_event *key = &sighting->verdict.event;
    channel->sender = sender_at(channel, (int64_t)key->start);
    td_sender_learn(&channel->sender, key, sighting->fit.error_pct);
    channel->candidate.opened = 0;
    channel->candidate.debt = 0;
    channel->gate.wake = channel->gate.steps + 1;
    channel->is_down = true;
    channel->last = *key;
    channel->last.type = TD_KEY_DOWN;
    td_tracker_start(
        &channel->tracker, &sighting->fit, sighting->verdict.point_snr_db,
        td_key_pair(&channel->candidate.low.newest, &channel->gate.high.newest, sighting->fit.key));
    return &channel->last;
}

static float next_keys_credit_db(const td_channel *channel)
{
    const td_sender sender = sender_at(channel, td_channel_time(channel));
    if (sender.pause_ms >= TD_SENDER_MEMORY_MS)
        return 0;
    /* A later key is rarer than talk, and the screen would let in too much of that. */
    const float similarity = td_sender_similarity(&sender, sender.dbm0);
    return td_sender_credit_db(&sender, sender.pause_ms < TD_ECHO_MS ? similarity : similarity / 5);
}

static const td_event *examine(td_channel *channel, const td_tables *tables)
{
    td_candidate *candidate = &channel->candidate;
    if (!td_candidate_look(candidate, &channel->gate, channel->history, tables))
        return NULL;
    const float bonus_db = next_keys_credit_db(channel) - tables->profile.voice_margin_db;
    if (!td_candidate_deserves_fit(candidate, &channel->gate, tables, td_max(bonus_db, 0)))
        return NULL;
    td_sighting sighting;
    while (look(&sighting, channel, tables, td_candidate_steps(candidate),
                td_event_end(&channel->last), candidate->key)) {
        const td_verdict *verdict = &sighting.verdict;
        const bool is_key = verdict->event.rule == TD_RULE_NONE;
        const bool may_go_on =
            verdict->event.key == channel->last.key && verdict->above_noise_db > CLEAR_DB;
        if ((is_key || may_go_on) && td_channel_is_echo(channel, tables, verdict))
            channel->last_heard = td_event_end(&verdict->event);
        else if (is_key)
            return press(channel, &sighting);
        if (verdict->is_early)
            td_candidate_await(candidate, &channel->gate, tables);
        if (!td_candidate_refuse(candidate, &channel->gate, tables, &sighting.fit,
                                 verdict->best_key))
            break;
    }
    return NULL;
}

static const td_event *release(td_channel *channel, int64_t latest_end)
{
    td_event *key = &channel->last;
    const int64_t tracked = td_channel_time(channel) -
                            (int64_t)(td_tracker_ended_ms(&channel->tracker) * TD_SAMPLES_PER_MS);
    const int64_t end = tracked < latest_end ? tracked : latest_end;
    if (end > td_event_end(key))
        key->length = (uint64_t)end - key->start;
    key->type = TD_KEY_UP;
    channel->last_heard = td_event_end(key);
    channel->is_down = false;
    /* The gate's memory of this key would only ask for fits of nothing. */
    channel->gate.high.coherent = channel->candidate.low.coherent = (td_bins){0};

    channel->gate.wake = 0;
    return key;
}

const td_event *td_channel_release(td_channel *channel)
{
    return channel->is_down ? release(channel, INT64_MAX) : NULL;
}

static int yield(td_event *events, const td_event *event)
{
    if (event)
        *events = *event;
    return event != NULL;
}

/* Whether another key has begun with too short a pause, or none. */
static bool is_displaced(td_sighting *rival, const td_channel *channel, const td_tables *tables)
{
    const int steps = channel->tracker.rival_steps;
    if (steps < RIVAL_STEPS || steps == TD_HISTORY_STEPS)
        return false;
    /* A tone that both keys have would draw the fit back into the old one. */
    const int64_t taken = td_channel_time(channel) - steps * TD_STEP - 3 * TD_SLICE;
    return look(rival, channel, tables, steps + 3, taken, channel->tracker.rival) &&
           rival->verdict.event.rule == TD_RULE_NONE && rival->verdict.event.snr_db >= RIVAL_SNR_DB;
}

static int follow(td_channel *channel, const td_tables *tables, td_event events[2])
{
    td_sighting rival;
    channel->gate.wake++;
    td_candidate_catch_up(&channel->candidate, &channel->gate, channel->history, tables);
    td_tracker_step(&channel->tracker, &channel->candidate, &channel->gate, tables);
    if (is_displaced(&rival, channel, tables)) {
        events[0] = *release(channel, (int64_t)rival.verdict.event.start);
        events[1] = *press(channel, &rival);
        return 2;
    }
    const bool paused = channel->tracker.missing_ms >= tables->profile.min_pause_ms;
    return yield(events, paused ? td_channel_release(channel) : NULL);
}

int td_channel_react(td_channel *channel, const td_tables *tables, td_event events[2])
{
    return channel->is_down ? follow(channel, tables, events)
                            : yield(events, examine(channel, tables));
}
