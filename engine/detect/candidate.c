#include "detect/candidate.h"

enum {
    FIRST_WAIT = 2,     /* the gate opens 10 to 20 ms into a key, which counts from 30 ms */
    USUAL_WAIT = 2,     /* adds enough to a fit to change its verdict */
    FULL_WAIT = 6,      /* once the candidate fills the history, there is little more to learn */
    MANY_REFUSALS = 16, /* no voice gets this many in a row; waits are doubled from here */
};

/* A held note can ask for fits without end. So each refusal is paid off in 320 ms,
 * and a channel that owes more than speech ever runs up must wait, unless a clean key begins. */
enum { FIT_PRICE_STEPS = 32, MOST_OWED_STEPS = 32 * FIT_PRICE_STEPS };

/* Both tones' shares add up to this after 32 ms of a clean key, however late the gate opened. */
#define RIPE_SHARE 0.49f

/* What noise adds to a tone's share. */
#define NOISE_SHARE 0.01f

int td_strongest_tone(const td_gate *gate, int first, int count)
{
    const td_f32x8 power = gate->share_re * gate->share_re + gate->share_im * gate->share_im;
    return td_largest_lane(&power, first, count);
}

static td_pair shares(const td_gate *gate, int key)
{
    const td_pair power = td_power(td_key_pair(&gate->share_re, &gate->share_im, key));
    return td_both(sqrtf(power[0]), sqrtf(power[2]));
}

/* The angle of a share tells the frequency roughly, which turns away most vowels. */
static bool is_in_tune(const td_gate *gate, const td_tables *tables, int key)
{
    const td_pair along = td_dot(td_key_pair(&gate->share_re, &gate->share_im, key),
                                 td_key_pair(&tables->turn_re, &tables->turn_im, key));
    const td_pair spare =
        along - shares(gate, key) * td_key_pair(&tables->least_cosine, &tables->least_cosine, key);
    return td_min(spare[0], spare[2]) > -NOISE_SHARE;
}

static bool is_ripe(const td_gate *gate, int key)
{
    return td_sum_of_sizes(shares(gate, key)) > RIPE_SHARE;
}

static bool has_credit(const td_candidate *candidate, const td_gate *gate)
{
    return candidate->paid_at <= gate->steps + MOST_OWED_STEPS;
}

static bool deserves_a_fit(const td_candidate *candidate, const td_gate *gate,
                           const td_tables *tables)
{
    return is_in_tune(gate, tables, candidate->key) &&
           (has_credit(candidate, gate) ||
            (candidate->age <= FIRST_WAIT && is_ripe(gate, candidate->key)));
}

static void wait_for(td_candidate *candidate, int steps)
{
    candidate->wait = (uint8_t)(candidate->refusals < MANY_REFUSALS ? steps : 2 * steps);
}

static bool share_a_tone(int key, int other)
{
    return td_low_tone(key) == td_low_tone(other) || td_high_tone(key) == td_high_tone(other);
}

bool td_candidate_step(td_candidate *candidate, const td_gate *gate, const td_tables *tables,
                       bool is_faint)
{
    if (!td_gate_is_open(gate->tones)) { /* a last look, which sees the key's end */
        candidate->wait = candidate->refusals = 0;
        return candidate->age >= FIRST_WAIT && deserves_a_fit(candidate, gate, tables);
    }
    const int key = td_key_of(td_strongest_tone(gate, 0, TD_GROUP_TONES),
                              td_strongest_tone(gate, TD_GROUP_TONES, TD_GROUP_TONES));
    const bool is_same = key == candidate->key || (is_faint && share_a_tone(key, candidate->key));
    candidate->key = (uint8_t)key;
    if (!candidate->wait || !is_same) {
        candidate->age = 0;
        wait_for(candidate, FIRST_WAIT);
        return false;
    }
    candidate->age += candidate->age < TD_HISTORY_STEPS;
    if (candidate->wait == 1 || (candidate->age == 1 && is_ripe(gate, key)))
        return deserves_a_fit(candidate, gate, tables);
    candidate->wait--;
    return false;
}

void td_candidate_refuse(td_candidate *candidate, const td_gate *gate, const td_tables *tables,
                         const td_fit *fit)
{
    if (candidate->paid_at < gate->steps)
        candidate->paid_at = gate->steps;
    if (has_credit(candidate, gate))
        candidate->paid_at += FIT_PRICE_STEPS;
    if (!candidate->wait)
        return;
    const float lacking_ms = tables->profile.min_tone_ms - td_fit_ms(fit);
    candidate->refusals += candidate->refusals < MANY_REFUSALS;
    if (candidate->age >= TD_HISTORY_STEPS)
        wait_for(candidate, FULL_WAIT);
    else if (lacking_ms > 0 && fit->last == fit->points)
        candidate->wait = (uint8_t)(1 + lacking_ms / TD_STEP_MS);
    else
        wait_for(candidate, USUAL_WAIT);
}
