#include "detect/tracker.h"

/* A step counts as all there above the first share of the key's amplitude, as all missing below
 * the second, and in proportion between them. */
#define PRESENT 0.7f
#define ABSENT 0.3f

/* A tone counts for this share at most, or a voice in its bin could stand in for the other. Above
 * the second share something louder lies on the key, and more steps are added up from then on. */
#define MOST_SHARE 1.5f
#define MASKED_SHARE 2.0f

/* How fast the amplitude follows a sender's or a receiver's gain control, a step. */
#define FOLLOWING 0.1f

/* It follows no further down than this, -26 dB, nor to within this factor of the noise, which would
 * then hold the key for ever. */
#define DEEPEST_FADE 0.05f
#define ABOVE_NOISE 2.5f

/* What another key must hold of the gate's noise in a step, to be a rival. */
#define RIVAL_PURITY 0.65f

void td_tracker_start(td_tracker *tracker, const td_fit *fit, float snr_db, td_pair bins)
{
    /* The bank's plain window droops about 2.7 times as many dB as the probes' does. */
    const td_pair amplitude = td_roots(td_power(fit->mean)) * fit->response;
    *tracker = (td_tracker){
        .turn = td_times(fit->turn, fit->turn),
        .amplitude = amplitude,
        .key = fit->key,
        .steps = 1 + (snr_db < 11) + (snr_db < 7) + (snr_db < 4),
        .heard = 1,
    };
    const float noise = sqrtf(td_sum_of_sizes(td_wobble(fit)) / 2 / (float)tracker->steps);
    tracker->least_amplitude = amplitude * td_clamp(ABOVE_NOISE * noise, DEEPEST_FADE, 1);
    tracker->bins[0] = bins;
    if (fit->last < fit->points) { /* in noise, the fit's end is less to be trusted */
        const float ended = (float)(fit->points + 1) * TD_SLICE - fit->end;
        tracker->missing_ms = ended / TD_SAMPLES_PER_MS / (tracker->steps > 2 ? 2.0f : 1.0f);
    }
}

/* A neighbour leaks into a key's bin at over half of its amplitude, so the key seems to go on. */
static void note_rival(td_tracker *tracker, const td_candidate *candidate, const td_gate *gate,
                       const td_tables *tables)
{
    const int key = td_candidate_loudest_key(candidate, gate);
    const int steps = key == tracker->rival ? tracker->rival_steps : 0;
    tracker->rival = key;
    const bool is_rival =
        key != tracker->key && td_candidate_purity(candidate, gate, tables, key) > RIVAL_PURITY;
    tracker->rival_steps = is_rival ? steps + (steps < TD_HISTORY_STEPS) : 0;
}

void td_tracker_step(td_tracker *tracker, const td_candidate *candidate, const td_gate *gate,
                     const td_tables *tables)
{
    note_rival(tracker, candidate, gate, tables);
    td_pair sum = td_key_pair(&candidate->low.newest, &gate->high.newest, tracker->key),
            newer = sum;
    tracker->heard += tracker->heard < tracker->steps;
    for (int i = 1; i < tracker->heard; i++) {
        const td_pair older = td_times(tracker->bins[i - 1], tracker->turn);
        tracker->bins[i - 1] = newer;
        sum += newer = older;
    }
    tracker->bins[tracker->heard - 1] = newer;

    const td_pair found = td_roots(td_power(sum)) / ((float)tracker->heard * tracker->amplitude);
    const td_pair shares = td_minima(found, td_all(MOST_SHARE));
    const float share = sqrtf(shares[TD_LOW] * shares[TD_HIGH]);
    if (share >= PRESENT)
        tracker->missing_ms = 0;
    else /* a sum that lacks steps is noisier, and counts for less */
        tracker->missing_ms += td_min((PRESENT - share) / (PRESENT - ABSENT), 1) * TD_STEP_MS *
                               (float)tracker->heard / (float)tracker->steps;
    if (share > 0.5f)
        tracker->amplitude = td_maxima(tracker->amplitude * (1 + FOLLOWING * (shares - 1)),
                                       tracker->least_amplitude);
    if (td_larger_of(found) > MASKED_SHARE)
        tracker->steps = TD_TRACKER_MOST_STEPS;
}

float td_tracker_ended_ms(const td_tracker *tracker)
{
    return tracker->missing_ms + (float)(tracker->heard - 1) * TD_STEP_MS / 2;
}
