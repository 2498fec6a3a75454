#include "detect/judge.h"

#include "detect/chord.h"
#include "detect/odds.h"

/* Two tones that hold all but this much of the power are a key. In hundreds of hours of voices and
 * music, no pair came within 2 dB of it. */
#define PURE_REST_DB (-20.0f)

/* The least that the weaker tone, summed over its length, must stand above the noise beside it.
 * While there is more of it to come, the bar is higher: haste would take a neighbour for it. */
#define ABOVE_NOISE_DB 8.0f
#define HASTE_DB 3.0f
#define HASTE_MS 100.0f

/* Q.24's keys span 25 dB. One that follows another closely and lies further below is its echo. */
#define ECHO_BELOW_DB 30.0f

/* Notes the first rule that is broken. */
static void require(td_event *event, td_rule rule, bool holds, float measured, float limit)
{
    if (holds || event->rule != TD_RULE_NONE)
        return;
    event->rule = rule;
    event->measured = measured;
    event->limit = limit;
}

static void require_within(td_event *event, td_rule rule, float measured, float lowest,
                           float highest)
{
    require(event, rule, measured >= lowest, measured, lowest);
    require(event, rule, measured <= highest, measured, highest);
}

td_event td_describe(const td_fit *fit)
{
    const td_pair power = td_fit_power(fit) / (32768.0f * 32768.0f);
    const float low_dbm0 = td_db(power[0]) + TD_FULL_SCALE_DBM0;
    const float high_dbm0 = td_db(power[2]) + TD_FULL_SCALE_DBM0;
    return (td_event){
        .size = sizeof(td_event),
        .key = TD_KEYS[fit->key],
        .low_hz = fit->hz[0],
        .high_hz = fit->hz[2],
        .low_dbm0 = low_dbm0,
        .high_dbm0 = high_dbm0,
        .level_dbm0 = td_max(low_dbm0, high_dbm0),
        .twist_db = high_dbm0 - low_dbm0,
    };
}

static void apply_limits(td_event *event, const td_profile *limits, const td_fit *fit,
                         const td_sender *sender)
{
    const float off = limits->max_frequency_error_pct;
    require_within(event, TD_RULE_LOW_FREQUENCY, fit->error_pct[0], -off, off);
    require_within(event, TD_RULE_HIGH_FREQUENCY, fit->error_pct[2], -off, off);
    require_within(event, TD_RULE_TWIST, event->twist_db, -limits->max_low_twist_db,
                   limits->max_high_twist_db);
    require_within(event, TD_RULE_LEVEL, event->level_dbm0, limits->min_level_dbm0, INFINITY);
    if (sender->pause_ms < TD_ECHO_MS)
        require_within(event, TD_RULE_LEVEL, event->level_dbm0,
                       td_max(sender->dbm0[0], sender->dbm0[2]) - ECHO_BELOW_DB, INFINITY);
    require_within(event, TD_RULE_LENGTH, td_fit_ms(fit), limits->min_tone_ms, INFINITY);
}

static void note_fit(td_evidence *evidence, const td_event *event, const td_fit *fit,
                     const td_sender *sender, float kinship)
{
    /* A sender that was off a moment ago is expected to be off again. */
    const float nominal = td_sum_of_sizes(fit->error_pct);
    const float as_before = td_sum_of_sizes(fit->error_pct - sender->error_pct);
    float *clue = memset(evidence->clue, 0, sizeof evidence->clue);
    clue[TD_LENGTH] = td_db(td_fit_ms(fit) / TD_SLICE_MS);
    if (event->rule != TD_RULE_LENGTH)
        clue[TD_SHORTNESS] = td_max(45 - td_fit_ms(fit), 0);
    if (event->rule != TD_RULE_LOW_FREQUENCY && event->rule != TD_RULE_HIGH_FREQUENCY)
        clue[TD_ERROR] = nominal - kinship * td_max(nominal - as_before, 0);
    if (event->rule != TD_RULE_TWIST)
        clue[TD_TWIST] = fabsf(event->twist_db);
}

/* The better of both odds, or something below `needed_db` once that is out of reach. */
static float weigh_rest(td_evidence *evidence, const td_tables *tables, const td_fit *fit,
                        float needed_db, bool follows_kin, bool thorough)
{
    /* Each further clue can only lower the odds. */
    if (!thorough && td_odds_steady(evidence) < needed_db &&
        td_odds_alone_at_best(evidence) < needed_db)
        return -INFINITY;
    td_examine_pitch(evidence, tables->kernel, fit);
    float steady_db = td_odds_steady(evidence);
    if (steady_db >= needed_db && !follows_kin && td_is_chord(evidence, tables, fit))
        steady_db = -INFINITY;
    if (steady_db >= needed_db || (!thorough && td_odds_alone_at_best(evidence) < needed_db))
        return steady_db;
    td_examine_spectrum(evidence, tables, fit);
    return td_max(steady_db, td_odds_alone(evidence));
}

void td_judge(td_verdict *verdict, const td_tables *tables, const td_window *window,
              const td_fit *fit, const td_sender *sender, bool thorough)
{
    td_event *event = &verdict->event;
    *verdict = (td_verdict){.event = td_describe(fit)};
    apply_limits(event, &tables->profile, fit, sender);
    if (event->rule && !thorough)
        return;

    td_evidence evidence;
    const float kinship = td_sender_kinship(sender, td_both(event->low_dbm0, event->high_dbm0));
    note_fit(&evidence, event, fit, sender, kinship);
    td_examine_envelope(&evidence, fit);
    verdict->point_snr_db = evidence.point_snr_db;
    verdict->above_noise_db = evidence.clue[TD_LENGTH] - evidence.clue[TD_WOBBLE];
    verdict->rise_db = -evidence.clue[TD_LEAD];
    const float haste_db = td_fit_is_sounding(fit) && td_fit_ms(fit) < HASTE_MS ? HASTE_DB : 0;
    require_within(event, TD_RULE_NOISE, verdict->above_noise_db,
                   ABOVE_NOISE_DB + haste_db + tables->profile.noise_margin_db, INFINITY);
    if (event->rule && !thorough)
        return;

    td_take_out_tones(&evidence, tables->kernel, window, fit);
    event->snr_db = -evidence.rest_db;
    const float margin_db = tables->profile.voice_margin_db;
    const float credit_db = kinship * td_sender_credit_db(sender);
    /* The next key of a number need not show again that it is no chord. */
    const bool follows_kin = kinship > 0.5f && sender->pause_ms < TD_ECHO_MS;
    verdict->odds_db = evidence.rest_db < PURE_REST_DB - td_max(margin_db, 0)
                           ? INFINITY
                           : credit_db + weigh_rest(&evidence, tables, fit, margin_db - credit_db,
                                                    follows_kin, thorough);
    require_within(event, TD_RULE_VOICE, verdict->odds_db, margin_db, INFINITY);
}
