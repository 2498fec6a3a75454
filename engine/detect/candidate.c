#include "detect/candidate.h"

#include "detect/evidence.h"

enum {
    LOOK_STEPS = 2,          /* between looks: enough new audio to change a verdict */
    CATCH_UP_STEPS = 8,      /* hold 90% of a group's running mean */
    BEFORE_SUDDEN_STEPS = 2, /* in which a sudden tone may have begun, before the gate opened */
    LEAD_STEPS = 6,          /* that a fit of a clean key sees from before the gate opened */
    OLDEST_STEPS = 32,
};

/* A clean key's tones make up this much of the gate's noise, even when they are off by 1.5%, and
 * its low tone this much of its group's power. */
#define CLEAN_PURITY 0.75f
#define CLEAN_DOMINANCE 0.65f

/* Of a steady tone's power, from step to step: 1 dB. */
#define STEADY_CHANGE 0.25f

/* What a bin's reading of the twist may exceed the limit by, as a power ratio: 3 dB. */
#define TWIST_SLACK 2.0f

/* A tone with this SNR in one bin is no noise, so its onset can be timed. */
#define SUDDEN_SNR 3.0f

/* With this SNR its key is loud enough to be told from the steps since that onset alone. */
#define LOUD_SNR 6.0f

/* Of its power, a tone had this much before a key's start if it is old, and less than the second
 * figure if it is new. A runner-up with less merit than the third part of an old tone's is a leak.
 */
#define OLD_SHARE 0.15f
#define NEW_SHARE 0.08f
#define RUNNER_UP_SHARE 0.15f

/* A tone with this much more merit than the others of its group leads them over its whole length
 * too: that held for each of 1,500 faint keys. */
#define CLEAR_LEAD 3.0f

/* With this much, its running mean gives its frequency well enough for a short fit to start from.
 */
#define FAIR_LEAD 2.2f

/* A look that is this far below the screen's bar doubles the wait for the next, and that one is
 * spared if the gate has shut by then: a quarter of all looks at speech. A profile for very short
 * keys does not wait, as a whole key would fit in between. */
#define HOPELESS_DB (-10.0f)

/* A held note could ask for fits without end. So each refused one is a debt, which time pays off:
 * slowly while the gate stays open, fast once it shuts. Beyond what speech runs up, each fit that
 * is owed raises the screen's bar, so that the best looks are still fitted. */
#define FREE_FITS 12.0f
#define PAID_WHILE_OPEN (1 / 32.0f) /* fits a step */
#define PAID_WHILE_SHUT 0.5f
#define DEBT_DB 2.0f

static void catch_up(td_gate *gate, const td_tables *tables, uint64_t most_steps)
{
    if (gate->steps - gate->low_steps > most_steps) {
        gate->low.newest = gate->low.coherent = (td_bins){0};
        gate->low.noise = 0;
        gate->low_steps = gate->steps - most_steps;
    }
    tables->kernel->catch_up(gate, &tables->gate);
}

/* How steady and strong each tone has been. One that is in tune counts up to twice. */
static td_f32x4 merits(const td_group *group, td_bins advance)
{
    const td_bins mean = group->coherent;
    return 3 * td_roots(td_bins_power(mean)) + (mean.re * advance.re + mean.im * advance.im);
}

static int best_tone(const td_group *group, td_bins advance)
{
    return td_largest_lane(merits(group, advance));
}

static bool is_leader(td_f32x4 merit, int tone, float lead)
{
    return td_all_hold((lead * merit < merit[tone]) | ((td_i32x4){0, 1, 2, 3} == tone));
}

static bool leads_by(float lead, const td_gate *gate, const td_tables *tables, int key)
{
    return is_leader(merits(&gate->low, tables->low_advance), td_key_row(key), lead) &&
           is_leader(merits(&gate->high, tables->high_advance), td_key_column(key), lead);
}

bool td_gate_leads(const td_gate *gate, const td_tables *tables, int key)
{
    return leads_by(CLEAR_LEAD, gate, tables, key);
}

/* No key of the shortest length may fall between two looks. */
static unsigned steps_between_looks(const td_tables *tables)
{
    return tables->profile.min_tone_ms < LOOK_STEPS * TD_STEP_MS ? 1 : LOOK_STEPS;
}

/* The steps until a key that has just opened the gate is long enough to count. Its running mean
 * has by then reached a part of its power that tells its age: a tenth at 12 ms, a half at 32. */
static int steps_to_wait(const td_gate *gate, const td_tables *tables)
{
    const td_group *high = &gate->high;
    const td_f32x4 power = td_bins_power(high->newest) / high->noise;
    const td_f32x4 age_ms = 7.5f + 50 * td_roots(td_bins_power(high->coherent)) / (power + 1e-9f);
    const td_f32x4 lacking_ms = tables->profile.min_tone_ms + TD_UNSEEN_MS - age_ms;
    const td_f32x4 steps =
        td_minima(td_maxima(lacking_ms / TD_STEP_MS + 0.95f, td_all(0)), td_all(LOOK_STEPS + 1));
    /* For all four tones, which is quicker than a branch that no CPU can predict. */
    return (int)td_either(power < SUDDEN_SNR, td_all((float)steps_between_looks(tables)),
                          steps)[td_largest_lane(power)];
}

static void pay_debt(td_candidate *candidate, const td_gate *gate, float rate, float least)
{
    const float paid = rate * td_elapsed((int64_t)(gate->steps - candidate->looked));
    candidate->debt = td_min(td_max(candidate->debt - paid, least), candidate->debt);
}

static inline bool is_clean(const td_gate *gate, const td_tables *tables, int key)
{
    const td_pair power = td_power(td_key_pair(&gate->low.newest, &gate->high.newest, key));
    const float purity = td_gate_purity(gate, tables, key);
    return td_all_hold((td_f32x4){purity, power[TD_LOW], power[TD_HIGH] * TWIST_SLACK,
                                  TWIST_SLACK * tables->most_twist * power[TD_LOW]} >
                       (td_f32x4){CLEAN_PURITY, CLEAN_DOMINANCE * TD_GROUP_TONES * gate->low.noise,
                                  tables->least_twist * power[TD_LOW], power[TD_HIGH]});
}

/* From the last two steps, if the key was clean and steady in them. */
static bool newest_advance(td_pair *advance, const td_gate *gate, const td_tables *tables, int key)
{
    if (td_gate_purity(gate, tables, key) <= CLEAN_PURITY)
        return false;
    const td_pair newest = td_key_pair(&gate->low.newest, &gate->high.newest, key);
    const td_pair older = td_key_pair(&gate->low.older, &gate->high.older, key);
    const td_pair power = td_power(newest), change = power - td_power(older);
    const td_pair room = STEADY_CHANGE * STEADY_CHANGE * power * power - change * change;
    *advance = td_times(newest, td_conjugate(older));
    return td_min(room[TD_LOW], room[TD_HIGH]) > 0 &&
           power[TD_LOW] > CLEAN_DOMINANCE * TD_GROUP_TONES * gate->low.noise;
}

bool td_candidate_advance(td_pair *advance, const td_candidate *candidate, const td_gate *gate,
                          const td_tables *tables, int key)
{
    if (gate->low_steps != gate->steps)
        return false;
    if (newest_advance(advance, gate, tables, key))
        return true;
    *advance = td_key_pair(&gate->low.coherent, &gate->high.coherent, key);
    return candidate->looked == gate->steps && leads_by(FAIR_LEAD, gate, tables, key);
}

/* Whether the tone on which the gate has shut again was over 45 degrees a step out of tune, which
 * is 1%. Most of what noise opens it for is so, and this spares the low group and the screen. */
static bool is_blip(const td_gate *gate, const td_tables *tables)
{
    const td_bins mean = gate->high.coherent, advance = tables->high_advance;
    const int tone = best_tone(&gate->high, advance);
    const float in_tune = mean.re[tone] * advance.re[tone] + mean.im[tone] * advance.im[tone];
    return 2 * in_tune * fabsf(in_tune) < td_bins_power(mean)[tone];
}

/* After a quiet step, the click of a key's edge can mislead the running means for a while. So a key
 * that is clean goes before them, at this look and at the next. */
static void choose_key(td_candidate *candidate, const td_gate *gate, const td_tables *tables)
{
    const bool was_clean = candidate->is_clean && candidate->looked >= candidate->opened;
    const int loudest = td_gate_loudest_key(gate);
    candidate->is_clean = is_clean(gate, tables, loudest);
    candidate->is_second = false;
    if (candidate->is_clean)
        candidate->key = loudest;
    else if (!was_clean && candidate->awaited != gate->steps)
        candidate->key = td_key_of(best_tone(&gate->low, tables->low_advance),
                                   TD_GROUP_TONES + best_tone(&gate->high, tables->high_advance));
}

bool td_candidate_look(td_candidate *candidate, td_gate *gate, const td_tables *tables)
{
    if (!candidate->opened) {
        candidate->opened = gate->steps;
        pay_debt(candidate, gate, PAID_WHILE_SHUT, FREE_FITS);
        gate->wake += (uint64_t)steps_to_wait(gate, tables);
        if (gate->wake > gate->steps)
            return false;
    }
    if (!gate->is_open &&
        (candidate->looked < candidate->opened ? is_blip(gate, tables) : candidate->was_hopeless)) {
        gate->wake = candidate->opened = 0;
        return false;
    }
    pay_debt(candidate, gate, PAID_WHILE_OPEN, 0);
    const uint64_t age = gate->steps - candidate->opened, since = age + BEFORE_SUDDEN_STEPS;
    const bool is_loud = td_largest(td_bins_power(gate->high.newest)) > LOUD_SNR * gate->high.noise;
    catch_up(gate, tables, is_loud && since < CATCH_UP_STEPS ? since : CATCH_UP_STEPS);
    candidate->was_hopeless = false;
    candidate->age = age < OLDEST_STEPS ? (int)age : OLDEST_STEPS;
    choose_key(candidate, gate, tables);
    const bool is_new = candidate->looked < candidate->opened;
    td_backdrop_note(&candidate->backdrop, gate,
                     is_new ? LOOK_STEPS : (int)(gate->steps - candidate->looked), is_new);
    candidate->looked = gate->steps;
    /* The look after the gate has shut is the last. It sees the key's end. */
    gate->wake = gate->is_open * (gate->steps + steps_between_looks(tables));
    candidate->opened *= gate->is_open;
    return true;
}

int td_candidate_steps(const td_candidate *candidate, const td_gate *gate)
{
    /* A dozing gate may have opened long after the key began. */
    return candidate->is_clean && gate->steps >= gate->calm ? candidate->age + LEAD_STEPS
                                                            : TD_HISTORY_STEPS;
}

/* The power of a group's other steady tones, over this one's. */
static float others(const td_group *group, int tone)
{
    const td_f32x4 snr = td_roots(td_bins_power(group->coherent)) + 1e-3f;
    return ((snr[0] + snr[1]) + (snr[2] + snr[3])) / snr[tone] - 0.99f;
}

void td_candidate_clues(float clues[TD_SCREEN_CLUES], const td_candidate *candidate,
                        const td_gate *gate, const td_tables *tables)
{
    const td_group *low = &gate->low, *high = &gate->high;
    const int key = candidate->key, row = td_key_row(key), column = td_key_column(key);
    const td_pair tiny = td_both(1e-3f, 1e-3f);
    const td_pair mean = td_key_pair(&low->coherent, &high->coherent, key);
    const td_pair snr = td_roots(td_power(mean)) + tiny;
    const td_pair newest = td_key_pair(&low->newest, &high->newest, key);
    const td_pair older = td_key_pair(&low->older, &high->older, key);
    const td_pair power = td_power(newest) + tiny, older_power = td_power(older) + tiny;
    const td_pair advance = td_key_pair(&tables->low_advance, &tables->high_advance, key);
    const td_pair newest_advance = td_times(newest, td_conjugate(older));
    const float least = 1.002f; /* keeps 1 - cos above 0 */

    const td_pair off_tune = least - td_dot(mean, advance) / snr;
    const td_pair glide =
        least - td_dot(mean, newest_advance) / (snr * td_roots(power * older_power));
    const td_pair newest_snr = power / td_both(low->noise, high->noise);
    const td_pair swell = power / older_power;
    const td_f32x4 rows[TD_SCREEN_CLUES / 4] = {
        td_reals(snr, off_tune),
        {glide[TD_LOW], glide[TD_HIGH], others(low, row), others(high, column)},
        td_reals(newest_snr, swell),
        {(power[TD_HIGH] + older_power[TD_HIGH]) / (power[TD_LOW] + older_power[TD_LOW]),
         low->noise / high->noise, td_max(1.05f - td_gate_purity(gate, tables, key), 0.02f),
         (float)(1 + candidate->age)},
    };
    memcpy(clues, rows, sizeof rows);
}

bool td_candidate_deserves_fit(td_candidate *candidate, td_gate *gate, const td_tables *tables,
                               float bonus_db)
{
    const float owed = td_max(candidate->debt - FREE_FITS, 0);
    if (candidate->awaited == gate->steps)
        return true;
    /* However the networks were trained, a clean key is fitted as soon as it is long enough. */
    if (candidate->is_clean &&
        (float)candidate->age * TD_STEP_MS <= tables->profile.min_tone_ms + TD_STEP_MS)
        return true;
    float clues[TD_SCREEN_CLUES];
    td_candidate_clues(clues, candidate, gate, tables);
    const float odds_db =
        tables->kernel->weigh(&tables->networks[TD_SCREEN], clues) + bonus_db - DEBT_DB * owed;
    candidate->was_hopeless = odds_db < HOPELESS_DB;
    /* With no branch on the screen's result, the CPU goes on with the next step meanwhile. */
    const bool may_wait = (gate->wake != 0) & (steps_between_looks(tables) == LOOK_STEPS);
    gate->wake += (uint64_t)(candidate->was_hopeless & may_wait) * LOOK_STEPS;
    return odds_db >= 0;
}

void td_candidate_await(td_candidate *candidate, td_gate *gate, const td_tables *tables)
{
    candidate->awaited = gate->wake = gate->steps + steps_between_looks(tables);
    candidate->opened = gate->steps - (uint64_t)candidate->age; /* even if the gate has shut */
}

/* A tone that was there before while the other has just begun is a note or a voice. The key's own
 * tone may be the next best of that group. */
static bool reconsider(td_candidate *candidate, const td_gate *gate, const td_tables *tables,
                       const td_fit *fit)
{
    const td_f32x4 before = td_before_lead(fit);
    const bool is_low_old = before[0] > before[1];
    if (td_max(before[0], before[1]) < OLD_SHARE || td_min(before[0], before[1]) > NEW_SHARE)
        return false;
    int row = td_key_row(candidate->key), column = td_key_column(candidate->key);
    int *tone = is_low_old ? &row : &column;
    td_f32x4 merit = is_low_old ? merits(&gate->low, tables->low_advance)
                                : merits(&gate->high, tables->high_advance);
    const float least = RUNNER_UP_SHARE * merit[*tone];
    merit[*tone] = 0;
    *tone = td_largest_lane(merit);
    if (merit[*tone] < least)
        return false;
    candidate->key = td_key_of(row, TD_GROUP_TONES + column);
    return candidate->is_second = true;
}

bool td_candidate_refuse(td_candidate *candidate, td_gate *gate, const td_tables *tables,
                         const td_fit *fit, int best_key)
{
    candidate->debt++;
    const float lacking_ms = tables->profile.min_tone_ms - td_fit_ms(fit);
    if (gate->wake && lacking_ms > 0 && fit->last == fit->points)
        gate->wake = gate->steps + 1 + (unsigned)(lacking_ms / TD_STEP_MS);
    if (candidate->is_clean || candidate->is_second)
        return false;
    if (best_key == candidate->key)
        return candidate->awaited <= gate->steps && reconsider(candidate, gate, tables, fit);
    candidate->key = best_key;
    return candidate->is_second = true;
}
