#include "detect/tracker.h"

/* A step counts as all there above the first share of the key's amplitude, as all missing below
 * the second, and in proportion between them. */
#define PRESENT 0.7f
#define ABSENT 0.3f

/* How fast the amplitude follows a sender's or a receiver's gain control, a step. */
#define FOLLOWING 0.15f

/* What another key must hold of a step's power, to be a rival. */
#define RIVAL_SHARE 0.65f

static td_pair newest_bins(const td_gate *gate, int key)
{
    return td_key_pair(&gate->bin_re, &gate->bin_im, key) * (4.0f / (TD_BANK_ONE * TD_STEP));
}

static float to_the_fourth(float x)
{
    return (x * x) * (x * x);
}

void td_tracker_start(td_tracker *tracker, const td_fit *fit, float snr_db, const td_gate *gate)
{
    /* The bank's plain window droops about 2.7 times as many dB as the probes' does. */
    const td_pair power = td_power(fit->mean) * fit->response * fit->response;
    *tracker = (td_tracker){
        .turn = td_times(fit->turn, fit->turn),
        .key = fit->key,
        .steps = 1 + (snr_db < 11) + (snr_db < 7) + (snr_db < 4),
        .heard = 1,
        .amplitude = sqrtf(sqrtf(power[0] * power[2])),
    };
    tracker->bins[0] = newest_bins(gate, tracker->key);
    if (fit->last < fit->points)
        tracker->missing_ms = ((float)(fit->points + 1) * TD_SLICE - fit->end) / TD_SAMPLES_PER_MS;
}

static bool is_outdone(const td_f32x8 *power, int key)
{
    td_pair groups[2];
    uint64_t any[2];
    memcpy(groups, power, sizeof groups);
    const td_pair louder = (td_pair)((groups[0] > (*power)[td_low_tone(key)]) |
                                     (groups[1] > (*power)[td_high_tone(key)]));
    memcpy(any, &louder, sizeof any);
    return any[0] | any[1];
}

/* A neighbour leaks into a key's bin at over half of its amplitude, so the key seems to go on. */
static void note_rival(td_tracker *tracker, const td_gate *gate)
{
    const td_f32x8 power = gate->bin_re * gate->bin_re + gate->bin_im * gate->bin_im;
    if (!is_outdone(&power, tracker->key)) {
        tracker->rival_steps = 0;
        return;
    }
    const int key = td_key_of(td_largest_lane(&power, 0, TD_GROUP_TONES),
                              td_largest_lane(&power, TD_GROUP_TONES, TD_GROUP_TONES));
    const int steps = key == tracker->rival ? tracker->rival_steps : 0;
    tracker->rival = key;
    const float energy = td_sum_of_sizes(td_power(newest_bins(gate, key))) * (TD_STEP / 8.0f);
    tracker->rival_steps =
        energy > RIVAL_SHARE * gate->energy ? steps + (steps < TD_HISTORY_STEPS) : 0;
}

void td_tracker_step(td_tracker *tracker, const td_gate *gate)
{
    note_rival(tracker, gate);
    td_pair sum = newest_bins(gate, tracker->key), newer = sum;
    tracker->heard += tracker->heard < tracker->steps;
    for (int i = 1; i < tracker->heard; i++) {
        const td_pair older = td_times(tracker->bins[i - 1], tracker->turn);
        tracker->bins[i - 1] = newer;
        sum += newer = older;
    }
    tracker->bins[tracker->heard - 1] = newer;

    /* The share's fourth power, as most steps need not wait for its roots. */
    const td_pair power = td_power(sum);
    const float fourth =
        power[0] * power[2] * to_the_fourth(1 / ((float)tracker->heard * tracker->amplitude));
    if (fourth <= to_the_fourth(ABSENT)) {
        tracker->missing_ms += TD_STEP_MS;
        return;
    }
    const float share = sqrtf(sqrtf(fourth));
    if (fourth >= to_the_fourth(PRESENT))
        tracker->missing_ms = 0;
    else
        tracker->missing_ms += (PRESENT - share) * (TD_STEP_MS / (PRESENT - ABSENT));
    if (fourth > to_the_fourth(0.5f))
        tracker->amplitude += FOLLOWING * (td_min(share, 2) - 1) * tracker->amplitude;
}

float td_tracker_ended_ms(const td_tracker *tracker)
{
    return tracker->missing_ms + (float)(tracker->heard - 1) * TD_STEP_MS / 2;
}
