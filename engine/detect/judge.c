#include "detect/judge.h"

#include "detect/evidence.h"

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

static td_event describe(const td_fit *fit)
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

static void apply_limits(td_event *event, const td_profile *limits, const td_fit *fit)
{
    const float off = limits->max_frequency_error_pct;
    require_within(event, TD_RULE_LOW_FREQUENCY, fit->error_pct[0], -off, off);
    require_within(event, TD_RULE_HIGH_FREQUENCY, fit->error_pct[2], -off, off);
    require_within(event, TD_RULE_TWIST, event->twist_db, -limits->max_low_twist_db,
                   limits->max_high_twist_db);
    require_within(event, TD_RULE_LEVEL, event->level_dbm0, limits->min_level_dbm0, INFINITY);
    require_within(event, TD_RULE_LENGTH, td_fit_ms(fit), limits->min_tone_ms, INFINITY);
}

void td_judge(td_verdict *verdict, const td_tables *tables, const td_window *window,
              const td_fit *fit, const td_sender *sender, bool thorough)
{
    td_event *event = &verdict->event;
    *verdict = (td_verdict){.event = describe(fit)};
    apply_limits(event, &tables->profile, fit);
    if (event->rule && !thorough)
        return;

    td_envelope_evidence envelope;
    td_measure_envelope(&envelope, fit);
    verdict->point_snr_db = -td_db((envelope.wobble[0] + envelope.wobble[2]) / 2);
    verdict->rise_db = -td_db((envelope.before[0] + envelope.before[2]) / 2);
    const float above_noise =
        td_db((float)(fit->last - fit->first) / td_max(envelope.wobble[0], envelope.wobble[2]));
    require_within(event, TD_RULE_NOISE, above_noise, 12 + tables->profile.noise_margin_db,
                   INFINITY);
    if (event->rule && !thorough)
        return;

    td_rest rest;
    td_measure_rest(&rest, tables->kernel, window, fit);
    event->snr_db = -td_db(rest.share);
    const float error_pct = td_max(fabsf(fit->error_pct[0]), fabsf(fit->error_pct[2]));
    const float likeness =
        above_noise + td_min(verdict->rise_db, 25) - 8 * error_pct + 6 * sender->known;
    require_within(event, TD_RULE_VOICE, likeness, 28 + tables->profile.voice_margin_db, INFINITY);
}
