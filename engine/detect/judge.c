#include "detect/judge.h"

#include "detect/backdrop.h"
#include "detect/budget.h"
#include "detect/rivals.h"

/* Two tones that stand this far above all else, are each as steady as the second figure, and
 * of which one has just risen by the third, are a key without any weighing. */
#define PURE_SNR_DB 23.0f
#define PURE_WOBBLE_DB (-20.0f)
#define PURE_RISE_DB 10.0f

/* These will do if both have risen, and have the levels and the tuning of the key just before. That
 * halves the cost of a number in moderate noise. */
#define FAMILIAR_SNR_DB 6.0f
#define FAMILIAR_WOBBLE_DB (-15.0f)

/* The least that the weaker tone, summed over its length, must stand above the noise beside it.
 * Less will do soon after a key, when another is likely. */
#define ABOVE_NOISE_DB 8.0f
#define NEXT_ABOVE_NOISE_DB 6.0f

/* Q.24's keys span 25 dB. One that follows another closely and lies further below is its echo. */
#define ECHO_BELOW_DB 26.5f

/* However good its odds, a key that stands less than this above the noise may be a neighbour that
 * noise has raised. So its lead over the other tones must stand above the noise too. */
#define FAINT_DB 14.5f
#define LEAD_DB 3.0f

/* The lead must be higher while a key is shorter than this, and may go on: it is worth waiting for.
 * In such noise an end is only sure after 15 ms. */
#define HASTY_LEAD_DB 9.0f
#define HASTY_MS 100.0f
enum { SURE_END_POINTS = 3 };

/* If the gate has seen a clear lead, the key need only stand this far above the noise for that. It
 * spares a quarter of a faint key's cost. */
#define HASTY_ABOVE_NOISE_DB 11.5f

/* A burst that is too short is weighed as one of Q.24's shortest keys. */
#define FORGIVEN_MS 40.0f

/* Part of a sender's credit lowers the bar of the envelope's network too. */
#define EARLY_BONUS 0.5f

/* A key that is this much like the sender's needs no spectrum, which is most of its cost, if it
 * lies in the same noise. Nor does it with such odds from the envelope's network, which talk
 * reaches a tenth as often as it passes the final network with that credit. */
#define LIKE_SENDER 0.5f
#define SURE_EARLY_DB 55.0f

/* A channel is busy after some dozens of hard keys in quick succession. Tones that follow within
 * this pause are then so likely to be the next that they need no spectrum either. If their level is
 * not the sender's, they must be louder than all else and have better odds. */
#define RUN_PAUSE_MS 150.0f
#define UNLIKE_SNR_DB 3.0f
#define UNLIKE_EARLY_DB 20.0f

/* Two short bursts and the pause between them fit like one key in noise, with this wobble or more.
 */
#define BROKEN_WOBBLE 0.5f

/* Where a key ends, two lines of mains buzz can seem to begin. So tones of which neither has
 * risen by this much get no credit from the sender, if they follow this soon or are this much
 * quieter than its keys. */
#define UNCOVERED_RISE_DB 1.0f
#define UNCOVERED_MS 80.0f
#define UNCOVERED_BELOW_DB 4.0f

/* Keys in buzz or in a room fall short by up to this much, and few notes come so near. */
#define NEARLY_DB (-15.0f)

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

void td_describe(td_event *event, const td_fit *fit)
{
    const td_pair dbm0 = td_dbs(td_fit_power(fit) / (32768.0f * 32768.0f)) + TD_FULL_SCALE_DBM0;
    const float low_dbm0 = dbm0[TD_LOW], high_dbm0 = dbm0[TD_HIGH];
    *event = (td_event){
        .size = sizeof(td_event),
        .key = TD_KEYS[fit->key],
        .low_hz = fit->hz[TD_LOW],
        .high_hz = fit->hz[TD_HIGH],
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
    require_within(event, TD_RULE_LOW_FREQUENCY, fit->error_pct[TD_LOW], -off, off);
    require_within(event, TD_RULE_HIGH_FREQUENCY, fit->error_pct[TD_HIGH], -off, off);
    require_within(event, TD_RULE_TWIST, event->twist_db, -limits->max_low_twist_db,
                   limits->max_high_twist_db);
    require_within(event, TD_RULE_LEVEL, event->level_dbm0, limits->min_level_dbm0, INFINITY);
    if (sender->pause_ms < TD_ECHO_MS)
        require_within(event, TD_RULE_LEVEL, event->level_dbm0,
                       td_larger_of(sender->dbm0) - ECHO_BELOW_DB, INFINITY);
    require_within(event, TD_RULE_LENGTH, td_fit_ms(fit), limits->min_tone_ms, INFINITY);
}

/* How steady and how new two tones are. */
typedef struct steadiness {
    float wobble_db; /* of the less steady one */
    float rise_db;   /* of the one that rose more; 0 if their start is out of sight */
} steadiness;

/* Measures the tones against the noise beside them. */
static steadiness apply_noise_limit(td_verdict *verdict, const td_profile *limits,
                                    const td_fit *fit, const td_sender *sender)
{
    const td_pair wobble = td_wobble(fit);
    const td_f32x4 before = fit->onset > 1 ? td_before_lead(fit) : td_all(0);
    const td_f32x4 rises_db = fit->onset > 1 ? -td_dbs(before) : td_all(0);
    verdict->before = td_both(before[2], before[3]);
    const float slices = td_fit_ms(fit) / TD_SLICE_MS;
    const td_f32x4 db = td_dbs((td_f32x4){td_larger_of(wobble), slices, 1, 1});
    const float wobble_db = td_clamp(db[0], -35, 9);
    verdict->wobble = td_sum_of_sizes(wobble) / 2;
    verdict->above_noise_db = db[1] - wobble_db;
    /* Half of the noise is in phase, and points overlap by half: 8.7 dB times its deviation. */
    verdict->level_error_db = 7.5f * sqrtf(td_min(wobble[TD_LOW], wobble[TD_HIGH]) / slices);
    verdict->power_rise_db = td_min(rises_db[0], rises_db[1]);
    verdict->rise_db = td_min(rises_db[2], rises_db[3]);
    require_within(&verdict->event, TD_RULE_NOISE, verdict->above_noise_db,
                   (sender->pause_ms < TD_ECHO_MS ? NEXT_ABOVE_NOISE_DB : ABOVE_NOISE_DB) +
                       limits->noise_margin_db,
                   INFINITY);
    return (steadiness){wobble_db, td_max(rises_db[0], rises_db[1])};
}

/* The SNR from which these tones are a key without any weighing; infinite if they never are. */
static float sure_snr_db(const td_verdict *verdict, steadiness tones, const td_fit *fit,
                         const td_sender *sender, float margin_db)
{
    /* With no pause, the last key leaks into the probes and hides the rise. */
    if (tones.rise_db <= PURE_RISE_DB && sender->pause_ms > 0)
        return INFINITY;
    const td_pair dbm0 = td_both(verdict->event.low_dbm0, verdict->event.high_dbm0);
    if (margin_db <= 0 && tones.wobble_db < FAMILIAR_WOBBLE_DB &&
        (verdict->power_rise_db > PURE_RISE_DB || !sender->pause_ms) &&
        td_sender_is_same(sender, dbm0, fit->error_pct))
        return FAMILIAR_SNR_DB;
    return tones.wobble_db < PURE_WOBBLE_DB ? PURE_SNR_DB + td_max(margin_db, 0) : INFINITY;
}

/* Takes out of the clues what is no sign of a voice here: a frequency error that the sender had a
 * moment ago, and whatever a limit has refused already. */
static void make_allowances(td_envelope_clues *clues, td_rule rule, const td_fit *fit,
                            const td_sender *sender, float similarity)
{
    const td_pair again = fit->error_pct - sender->error_pct;
    td_pair error = fit->error_pct;
    if (rule == TD_RULE_LOW_FREQUENCY || rule == TD_RULE_HIGH_FREQUENCY)
        error = td_both(0, 0);
    else if (td_sum_of_sizes(again) < td_sum_of_sizes(error))
        error += similarity * (again - error);
    td_note_errors(clues, error);
    if (rule == TD_RULE_TWIST)
        clues->twist = 1;
    if (rule == TD_RULE_LENGTH)
        clues->length = td_max(clues->length, FORGIVEN_MS / TD_STEP_MS);
}

static bool is_hasty(const td_fit *fit)
{
    return td_fit_ms(fit) < HASTY_MS && fit->points - td_last_of_either_tone(fit) < SURE_END_POINTS;
}

/* Whether these tones come next in a run that owes more than that work. */
static bool is_in_run(const td_context *context, int work)
{
    return context->owed > work && context->sender.pause_ms < RUN_PAUSE_MS;
}

/* With no `residual`, it is only rough, and so at most what the last key's noise would give. */
static void measure_snr(td_verdict *verdict, td_residual *residual, const td_kernel *kernel,
                        const td_window *window, const td_fit *fit, const td_sender *sender)
{
    td_event *event = &verdict->event;
    if (residual) {
        td_take_out_tones(residual, kernel, window, fit);
        verdict->work += TD_RESIDUAL_WORK;
    }
    event->snr_db =
        -td_db(residual ? residual->share : td_rough_share(kernel, window, fit, verdict->wobble));
    if (!residual && event->snr_db > TD_ROUGH_SNR_DB)
        event->snr_db = td_clamp(td_sender_snr_db(sender, event), TD_ROUGH_SNR_DB, event->snr_db);
}

/* The odds from the envelope's network that spare a key the spectrum. */
static float sure_early_db(const td_verdict *verdict, const td_context *context, float similarity)
{
    const td_sender *sender = &context->sender;
    const td_event *event = &verdict->event;
    if (similarity <= LIKE_SENDER)
        return is_in_run(context, TD_BUSY_WORK) && event->snr_db > UNLIKE_SNR_DB &&
                       !td_sender_echo_db(sender, event)
                   ? UNLIKE_EARLY_DB
                   : INFINITY;
    const bool is_clear = context->leads || verdict->above_noise_db >= FAINT_DB;
    return is_in_run(context, TD_BUSY_WORK) || (is_clear && td_sender_has_same_noise(sender, event))
               ? 0
               : SURE_EARLY_DB;
}

/* The rules on noise, voices and music. */
static void weigh(td_verdict *verdict, const td_tables *tables, const td_window *window,
                  const td_fit *fit, const td_context *context, bool thorough)
{
    const td_kernel *kernel = tables->kernel;
    const td_sender *sender = &context->sender;
    td_event *event = &verdict->event;
    const steadiness tones = apply_noise_limit(verdict, &tables->profile, fit, sender);
    if (event->rule && !thorough)
        return;

    const float margin_db = tables->profile.voice_margin_db;
    td_residual residual;
    const float sure_db = sure_snr_db(verdict, tones, fit, sender, margin_db);
    const bool is_measured = thorough || sure_db < INFINITY;
    /* A rough SNR saves a sixth of a clean key's time, but cannot show that tones are pure. */
    const bool is_rough = is_in_run(context, TD_EXACT_WORK) && !thorough &&
                          (!is_measured || sure_db == FAMILIAR_SNR_DB);
    if (is_measured) {
        measure_snr(verdict, is_rough ? NULL : &residual, kernel, window, fit, sender);
        if (event->snr_db > sure_db)
            return;
    }
    verdict->work += TD_ENVELOPE_WORK;
    td_evidence evidence;
    const bool is_uncovered = tones.rise_db < UNCOVERED_RISE_DB && sender->pause_ms > 0 &&
                              (sender->pause_ms < UNCOVERED_MS ||
                               event->level_dbm0 < td_larger_of(sender->dbm0) - UNCOVERED_BELOW_DB);
    const float similarity =
        is_uncovered ? 0 : td_sender_similarity(sender, td_both(event->low_dbm0, event->high_dbm0));
    const float credit_db =
        td_sender_credit_db(sender, similarity) - td_sender_echo_db(sender, event);
    td_examine_envelope(&evidence.envelope, fit, context->open_steps);
    make_allowances(&evidence.envelope, event->rule, fit, sender, similarity);
    const float early_db = kernel->weigh(&tables->networks[TD_ENVELOPE], evidence.clues) +
                           EARLY_BONUS * td_max(credit_db - margin_db, 0);
    if (early_db < 0 && !thorough) {
        require_within(event, TD_RULE_VOICE, margin_db + early_db, margin_db, INFINITY);
        return;
    }
    const float unhasty_db = HASTY_ABOVE_NOISE_DB + tables->profile.noise_margin_db;
    if (context->leads && verdict->above_noise_db < unhasty_db && !thorough && is_hasty(fit)) {
        require_within(event, TD_RULE_NOISE, verdict->above_noise_db, unhasty_db, INFINITY);
        verdict->is_early = true;
        return;
    }
    if (!is_measured)
        measure_snr(verdict, is_rough ? NULL : &residual, kernel, window, fit, sender);
    if (margin_db <= 0 && early_db >= sure_early_db(verdict, context, similarity))
        return;
    if (is_rough)
        measure_snr(verdict, &residual, kernel, window, fit, sender);
    verdict->work += TD_SPECTRUM_WORK;
    td_examine_residual(&evidence.residual, &residual, tables, window, fit);
    verdict->odds_db = kernel->weigh(&tables->networks[TD_FINAL], evidence.clues) + credit_db;
    verdict->is_nearly = verdict->odds_db > NEARLY_DB;
    verdict->odds_db -= (1 - similarity) * td_backdrop_db(context->backdrop);
    if (early_db < 0)
        verdict->odds_db = td_min(verdict->odds_db, margin_db + early_db);
    require_within(event, TD_RULE_VOICE, verdict->odds_db, margin_db, INFINITY);
}

/* Tones with a pause in them are two bursts, and those must be long enough. */
static void apply_pause_limit(td_event *event, const td_profile *limits, const td_fit *fit)
{
    const float silence_ms = td_longest_silence_ms(fit);
    if (silence_ms >= limits->min_pause_ms)
        require_within(event, TD_RULE_LENGTH, (td_fit_ms(fit) - silence_ms) / 2,
                       limits->min_tone_ms, INFINITY);
}

static void apply_rival_limit(td_verdict *verdict, const td_tables *tables, const td_window *window,
                              const td_fit *fit)
{
    td_event *event = &verdict->event;
    const td_rivals rivals = td_find_rivals(fit, tables, window);
    const float lead_db = td_db(td_max(rivals.lead, 0.1f));
    const bool hasty = is_hasty(fit);
    const float least_db = (hasty ? HASTY_LEAD_DB : LEAD_DB) + tables->profile.noise_margin_db;
    verdict->is_early = !event->rule && hasty && lead_db < least_db;
    require_within(event, TD_RULE_NOISE, lead_db, least_db, INFINITY);
    verdict->work += TD_RIVALS_WORK;
    verdict->best_key = rivals.best_key;
}

void td_judge(td_verdict *verdict, const td_tables *tables, const td_window *window,
              const td_fit *fit, const td_context *context, bool thorough)
{
    const td_sender *sender = &context->sender;
    /* Field by field, as clearing it all first takes as long as the limits do. */
    td_describe(&verdict->event, fit);
    verdict->wobble = verdict->above_noise_db = verdict->level_error_db = 0;
    verdict->rise_db = verdict->power_rise_db = 0;
    verdict->odds_db = INFINITY;
    verdict->best_key = fit->key;
    verdict->is_nearly = verdict->is_early = false;
    verdict->work = 0;
    apply_limits(&verdict->event, &tables->profile, fit, sender);
    if (verdict->event.rule && !thorough)
        return;
    weigh(verdict, tables, window, fit, context, thorough);
    if (!verdict->event.rule && verdict->wobble > BROKEN_WOBBLE)
        apply_pause_limit(&verdict->event, &tables->profile, fit);
    if (verdict->above_noise_db >= FAINT_DB || context->leads)
        return;
    const td_pair dbm0 = td_both(verdict->event.low_dbm0, verdict->event.high_dbm0);
    /* After a key like this one, some key is likely there even if this is refused. */
    if (!verdict->event.rule ||
        (!thorough && context->owed <= TD_BUSY_WORK && td_sender_similarity(sender, dbm0) > 0))
        apply_rival_limit(verdict, tables, window, fit);
}

bool td_gather_evidence(td_evidence *evidence, bool *pure, const td_tables *tables,
                        const td_window *window, const td_fit *fit, int open_steps)
{
    td_verdict verdict;
    td_describe(&verdict.event, fit);
    const td_sender nobody = {.pause_ms = INFINITY};
    apply_limits(&verdict.event, &tables->profile, fit, &nobody);
    const steadiness tones = apply_noise_limit(&verdict, &tables->profile, fit, &nobody);
    if (verdict.event.rule)
        return false;
    td_residual residual;
    td_take_out_tones(&residual, tables->kernel, window, fit);
    *pure = -td_db(residual.share) > sure_snr_db(&verdict, tones, fit, &nobody, 0);
    td_examine_envelope(&evidence->envelope, fit, open_steps);
    td_examine_residual(&evidence->residual, &residual, tables, window, fit);
    return true;
}
