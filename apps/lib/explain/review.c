#include "apps/lib/explain/review.h"

#include <math.h>
#include <sys/param.h>

static const double patience_s = 0.4; /* a near miss comes well within this of its end */
static const double tail_s = 0.04;    /* Q.24's shortest pause */
static const double echo_s = 0.6;     /* there and back over a satellite */
static const double number_s = 2;     /* from one key of a number to the next */

enum {
    TAIL_DB = 4,     /* what is so much weaker, and follows at once, is the key ringing on */
    RINGING_DB = 25, /* the span of Q.24's levels */
    ECHO_DB = 12,    /* keys of one sender lie closer than this */
    CLEAN_DB = 10,   /* of SNR, below which the advice speaks of noise */
};

typedef bool relation(const review *check, const sighting *one, const sighting *other);

/* The latest other sighting that stands to `one` so, and how many do. */
static const sighting *find(const review *check, const sighting *one, relation *holds, int *count)
{
    const sighting *latest = NULL;
    for (uint64_t i = check->count - MIN(check->count, REVIEW_SIGHTINGS); i <= check->count; i++) {
        const sighting *other =
            i < check->count ? &check->ring[i % REVIEW_SIGHTINGS] : &check->down;
        if (other == one || !other->event.key || !holds(check, one, other))
            continue;
        latest = other;
        if (count)
            ++*count;
    }
    return latest;
}

static uint64_t end_of(const td_event *event)
{
    return event->start + event->length;
}

/* From the end of one to the start of the other; less than 0 if they overlap. */
static double apart_s(const review *check, const td_event *one, const td_event *other)
{
    const double gap =
        (double)MAX(one->start, other->start) - (double)MIN(end_of(one), end_of(other));
    return gap / check->seen->rate_hz;
}

static bool is_key(const sighting *one)
{
    return one->event.type == TD_KEY_UP;
}

/* Neighbouring keys touch, and far out of tune two views may differ on the key. */
static bool is_same_sound(const review *check, const sighting *one, const sighting *other)
{
    const double shorter_s =
        (double)MIN(one->event.length, other->event.length) / check->seen->rate_hz;
    return apart_s(check, &one->event, &other->event) <
           (one->event.key == other->event.key ? 0 : -shorter_s / 2);
}

static bool is_its_event(const review *check, const sighting *one, const sighting *other)
{
    return !other->found.key && is_same_sound(check, one, other);
}

static bool is_its_key(const review *check, const sighting *one, const sighting *other)
{
    return is_key(other) && is_same_sound(check, one, other);
}

/* Whether it could be another key of the same number. */
static bool is_its_fellow(const review *check, const sighting *one, const sighting *other)
{
    const double apart = apart_s(check, &one->event, &other->event);
    return !is_same_sound(check, one, other) && apart < number_s &&
           fabsf(one->event.level_dbm0 - other->event.level_dbm0) < ECHO_DB;
}

/* Speech gives a doubtful burst or a stray near miss now and then, but seldom three together. */
static bool has_company(const review *check, const sighting *one)
{
    int count = 0;
    const sighting *fellow = find(check, one, is_its_fellow, &count);
    return count > 2 || (fellow && (is_key(fellow) || fellow->found.sure));
}

static bool is_credible(const review *check, const sighting *one)
{
    const bool is_plain =
        one->found.key ? one->found.sure : !is_stray(&one->event) && one->event.snr_db > 0;
    return is_plain || has_company(check, one);
}

static bool is_its_burst(const review *check, const sighting *one, const sighting *other)
{
    return other->found.key && is_same_sound(check, one, other) && is_credible(check, other);
}

static bool comes_from(const review *check, const sighting *one, const sighting *other,
                       double within_s, float weaker_db)
{
    return other->event.key == one->event.key && other->event.start < one->event.start &&
           apart_s(check, &one->event, &other->event) < within_s &&
           one->event.level_dbm0 < other->event.level_dbm0 - weaker_db;
}

/* A line that is cut off rings on other tones too. */
static bool is_tail_of(const review *check, const sighting *one, const sighting *other)
{
    const bool is_ringing = other->event.key != one->event.key &&
                            other->event.start < one->event.start &&
                            apart_s(check, &one->event, &other->event) < 2 * tail_s &&
                            one->event.level_dbm0 < other->event.level_dbm0 - RINGING_DB;
    return !is_same_sound(check, one, other) &&
           (is_ringing || comes_from(check, one, other, tail_s, TAIL_DB));
}

/* A contact bounces, or a codec takes some frames to find the tones. */
static bool is_start_of(const review *check, const sighting *one, const sighting *other)
{
    return is_key(other) && other->event.key == one->event.key &&
           other->event.start > one->event.start && other->event.length > 2 * one->event.length &&
           apart_s(check, &one->event, &other->event) < 2 * tail_s;
}

static bool is_echo_of(const review *check, const sighting *one, const sighting *other)
{
    return !is_same_sound(check, one, other) && comes_from(check, one, other, echo_s, ECHO_DB);
}

static bool is_part_of_another(const review *check, const sighting *one)
{
    return find(check, one, is_its_key, NULL) || find(check, one, is_tail_of, NULL) ||
           find(check, one, is_start_of, NULL);
}

/* Why a sighting gave no key. `told` is what the detector said of it; it may be NULL. */
static cause cause_of(const review *check, const sighting *one, const td_event *told)
{
    if (check->was_signalled[(int)one->event.key] || find(check, one, is_echo_of, NULL))
        return CAUSE_ECHO;
    /* Beside a burst that is long enough, "too short" speaks of a part of it. */
    td_rule rule = one->event.rule;
    if (!rule && told && (told->rule != TD_RULE_LENGTH || 2 * told->length > one->event.length))
        rule = told->rule;
    switch (rule) {
    case TD_RULE_LOW_FREQUENCY:
    case TD_RULE_HIGH_FREQUENCY:
        return CAUSE_FREQUENCY;
    case TD_RULE_LENGTH:
        return CAUSE_LENGTH;
    case TD_RULE_LEVEL:
        return CAUSE_LEVEL;
    case TD_RULE_TWIST:
        return CAUSE_TWIST;
    default:
        if (is_dc_step(check->seen, &one->found))
            return CAUSE_DC_STEP;
        if (one->found.key && one->event.snr_db >= CLEAN_DB)
            return overshoots(&one->found) ? CAUSE_OVERSHOOT : CAUSE_UNHEARD;
        return rule == TD_RULE_VOICE ? CAUSE_VOICE : CAUSE_NOISE;
    }
}

static void tell_survey(const review *check, const sighting *one)
{
    const sighting *shown = one->found.key ? NULL : find(check, one, is_its_burst, NULL);
    if (is_key(one)) {
        if (!is_signalled(&one->event))
            survey_add_tones(check->seen, &one->event, shown ? &shown->found : NULL);
        return;
    }
    if (shown || is_part_of_another(check, one) || !is_credible(check, one))
        return;
    const sighting *told = one->found.key ? find(check, one, is_its_event, NULL) : NULL;
    const cause why = cause_of(check, one, told ? &told->event : NULL);
    survey_add_refusal(check->seen, why, told && !one->event.rule ? &told->event : &one->event);
    if (why != CAUSE_ECHO)
        survey_add_tones(check->seen, &one->event, one->found.key ? &one->found : NULL);
}

/* Far outside a limit the detector may measure a fragment alone, and measure it badly. */
static bool is_fragment_of(const review *check, const sighting *one, const sighting *other)
{
    return other->found.sure && other->event.rule && other->event.key == one->event.key &&
           other->event.length > 2 * one->event.length && is_same_sound(check, one, other) &&
           !is_part_of_another(check, other);
}

static bool is_its_line(const review *check, const sighting *one, const sighting *other)
{
    return is_its_event(check, one, other) &&
           (other->has_line || !is_fragment_of(check, other, one));
}

static bool needs_line(const review *check, const sighting *one)
{
    if (!one->found.key)
        return !find(check, one, is_fragment_of, NULL);
    return !find(check, one, is_its_line, NULL) && !is_part_of_another(check, one) &&
           is_credible(check, one);
}

static void settle(review *check, sighting *one)
{
    if (!one->settled && (one->has_line = needs_line(check, one)))
        check->on_near_miss(check->context, &one->event, cause_of(check, one, NULL));
    one->settled = true;
}

/* The earliest first, as the detector and the spectrum do not take equally long. */
static void settle_before(review *check, uint64_t time)
{
    for (;;) {
        sighting *first = NULL, *end = check->ring + MIN(check->count, REVIEW_SIGHTINGS);
        for (sighting *one = check->ring; one < end; one++)
            if (!one->settled && end_of(&one->event) <= time &&
                (!first || one->event.start < first->event.start))
                first = one;
        if (!first)
            return;
        settle(check, first);
    }
}

static void conclude(review *check, uint64_t index)
{
    settle(check, &check->ring[index % REVIEW_SIGHTINGS]);
    tell_survey(check, &check->ring[index % REVIEW_SIGHTINGS]);
}

static void add_sighting(review *check, sighting one)
{
    if (check->count >= REVIEW_SIGHTINGS / 2)
        conclude(check, check->count - REVIEW_SIGHTINGS / 2);
    check->ring[check->count++ % REVIEW_SIGHTINGS] = one;
}

static void require_within(td_event *miss, td_rule rule, double measured, float lowest,
                           float highest)
{
    if (miss->rule || (measured >= lowest && measured <= highest))
        return;
    miss->rule = rule;
    miss->measured = (float)measured;
    miss->limit = measured < lowest ? lowest : highest;
}

static void add_burst(void *context, const burst *found)
{
    review *check = context;
    const td_profile *limits = check->profile;
    const uint32_t rate_hz = check->seen->rate_hz;
    const two_tones *tones = &found->tones;
    td_event miss = {
        .size = sizeof miss,
        .type = TD_NEAR_MISS,
        .channel = check->channel,
        .key = found->key,
        .start = found->start * rate_hz / SPECTRUM_RATE_HZ,
        .length = (found->end - found->start) * rate_hz / SPECTRUM_RATE_HZ,
        .time = check->seen->samples,
        .low_hz = tones->hz[0],
        .high_hz = tones->hz[1],
        .low_dbm0 = tones->dbm0[0],
        .high_dbm0 = tones->dbm0[1],
        .level_dbm0 = fmaxf(tones->dbm0[0], tones->dbm0[1]),
        .twist_db = tones->dbm0[1] - tones->dbm0[0],
        .snr_db = tones->snr_db,
    };
    double low_pct, high_pct;
    tone_errors(&miss, &low_pct, &high_pct);
    const float off = limits->max_frequency_error_pct;
    require_within(&miss, TD_RULE_LOW_FREQUENCY, low_pct, -off, off);
    require_within(&miss, TD_RULE_HIGH_FREQUENCY, high_pct, -off, off);
    require_within(&miss, TD_RULE_TWIST, miss.twist_db, -limits->max_low_twist_db,
                   limits->max_high_twist_db);
    require_within(&miss, TD_RULE_LEVEL, miss.level_dbm0, limits->min_level_dbm0, INFINITY);
    require_within(&miss, TD_RULE_LENGTH, 1000.0 * (double)miss.length / rate_hz,
                   limits->min_tone_ms, INFINITY);
    add_sighting(check, (sighting){miss, .found = *found});
}

void review_start(review *check)
{
    check->finder = bursts_create(add_burst, check);
}

void review_stop(review *check)
{
    bursts_destroy(check->finder);
}

/* The detector may refuse a long key under other sound piece by piece. */
static bool extends_near_miss(review *check, const td_event *next)
{
    if (next->rule != TD_RULE_VOICE && next->rule != TD_RULE_NOISE)
        return false;
    for (size_t i = 0; i < MIN(check->count, REVIEW_SIGHTINGS); i++) {
        sighting *one = &check->ring[i];
        if (!one->settled && !one->found.key && one->event.key == next->key &&
            one->event.rule == next->rule && one->event.start <= next->start &&
            apart_s(check, &one->event, next) < tail_s / 2) {
            one->event.length = MAX(one->event.length, end_of(next) - one->event.start);
            return true;
        }
    }
    return false;
}

void review_add_event(review *check, const td_event *event)
{
    const bool is_taken = event->type != TD_NEAR_MISS;
    sighting heard = {.event = *event, .settled = is_taken, .has_line = is_taken};
    if (event->type == TD_KEY_DOWN) {
        check->was_signalled[(int)event->key] |= is_signalled(event);
        heard.event.type = TD_KEY_UP;
        heard.event.length = UINT32_MAX;
        check->down = heard;
    } else if (is_taken || !extends_near_miss(check, event)) {
        add_sighting(check, heard);
    }
    if (event->type == TD_KEY_UP)
        check->down.event.key = 0;
    if (is_taken)
        settle_before(check, event->start);
}

void review_advance(review *check, uint64_t time)
{
    const uint64_t patience = (uint64_t)(patience_s * check->seen->rate_hz);
    settle_before(check, time - MIN(time, patience));
}

void review_finish(review *check)
{
    bursts_finish(check->finder);
    settle_before(check, UINT64_MAX);
    for (uint64_t i = check->count - MIN(check->count, REVIEW_SIGHTINGS / 2); i < check->count; i++)
        conclude(check, i);
}
