/* A run begins with a sure trace, or with doubtful ones that keep a pace. It then grows both ways
 * by what matches it: loosely where all is quiet, and closely in a voice. */
#include "apps/lib/redact/runs.h"

#include <stddef.h>
#include <sys/param.h>

static const double same_sound_s = 0.03;  /* between the starts that two searches give it */
static const double fastest_s = 0.05;     /* from start to start */
static const double usual_pace_s = 1.2;   /* for a run of one key */
static const double syllable_s = 0.25;    /* a blip with a voice this near is part of it */
static const double voice_pulse_s = 0.01; /* one beat of a voice rings like two tones */
static const double remnant_s = 0.02;
static const double ringing_s = 0.04;                /* that a room may add */
static const double smeared_s = 0.08;                /* longer keys do not turn into blips */
static const double key_s = 0.04;                    /* Q.24's shortest */
static const float in_tune_pct = 1.5f, true_pct = 1; /* Q.24's limit, and a crystal's keys */

/* In steps of a run's pace. One key may be lost altogether, and a hand is not steady. */
static const double next_key = 1.8, near_reach = 2.5, far_reach = 3, unsteady = 3;

enum {
    CLOSE_DB = 4,
    NEAR_DB = 6,     /* a line's slope and a codec change a level by so much from key to key */
    SMEARED_DB = 10, /* and a room or clipping by so much */
    BROKEN_DB = 20,  /* a codec may leave only a weak piece of a key */
    RECENT_KEYS = 5, /* that describe a run */
    PARTNERS = 5,    /* the next traces that may begin a run with one */
};

static bool is_alone(const trace *one)
{
    return one->voice_s >= ALONE_S;
}

static bool is_within(double one, double other, double factor)
{
    return one < factor * other && other < factor * one;
}

/* ---- One trace for each sound ---- */

static int by_start(const void *one, const void *other)
{
    const trace *a = one, *b = other;
    return a->start_s != b->start_s ? (a->start_s > b->start_s) - (a->start_s < b->start_s)
                                    : (int)a->evidence - (int)b->evidence;
}

/* The detector held on long after the spectrum had lost the tones. */
static bool drags_past(const trace *one, const trace *other)
{
    return one->may_drag && one->end_s > other->end_s + syllable_s;
}

static trace joined(const trace *first, const trace *next)
{
    const trace *weaker = next->evidence > first->evidence ? first : next;
    trace both = *(weaker == first ? next : first);
    both.start_s = first->start_s;
    both.end_s = weaker->evidence < DOUBTFUL ? both.end_s : fmax(first->end_s, next->end_s);
    both.dbm0 = fmaxf(first->dbm0, next->dbm0);
    both.voice_s = fmax(first->voice_s, next->voice_s);
    both.is_blip |= weaker->is_blip;
    both.may_drag &= weaker->may_drag || weaker->evidence < DOUBTFUL;
    both.may_drag |= drags_past(first, next) || drags_past(next, first);
    return both;
}

/* In a room, quick remnants ring on into each other, which passes for a voice. But a voice also
 * sounds outside the keys' band. */
static bool may_be_ringing(const trace *one)
{
    return one->evidence == BLIP && one->is_pure && !one->is_near_wide_sound;
}

static void join_sounds(traces *all)
{
    LIST_SORT(all, by_start);
    size_t kept = 0;
    for (size_t i = 0; i < all->count; i++) {
        trace one = all->item[i];
        if (one.evidence < DOUBTFUL && one.voice_s < syllable_s && !may_be_ringing(&one))
            continue;
        if (one.evidence == SURE && !is_alone(&one) && trace_length_s(&one) < voice_pulse_s)
            one.evidence = DOUBTFUL;
        if (one.evidence == LIKELY)
            one.evidence = is_alone(&one) && one.error_pct < in_tune_pct ? SURE : DOUBTFUL;
        one.is_blip = one.evidence == BLIP && is_alone(&one);
        if (kept && one.start_s - all->item[kept - 1].start_s < same_sound_s)
            one = joined(&all->item[--kept], &one);
        one.counts = one.evidence == SURE;
        all->item[kept++] = one;
    }
    all->count = kept;
}

/* An echo would spoil a run's level and pace. But it may come through a codec better than its key.
 */
static void mark_echoes(traces *all)
{
    for (size_t i = 0; i < all->count; i++) {
        trace *one = &all->item[i];
        for (size_t at = i; at-- && traces_apart_s(one, &all->item[at]) < ECHO_S;) {
            trace *key = &all->item[at];
            if (one->dbm0 < key->dbm0 - SMEARED_DB && (key->counts || is_alone(key))) {
                one->is_echo = true;
                key->counts |= one->counts;
            }
        }
    }
}

/* ---- Runs without a sure key ---- */

/* What may begin a run in one round. */
typedef struct bar {
    bool is_high;  /* else a blip may be faint, or near what passes for a voice */
    double pace_s; /* the slowest */
} bar;

static bool is_near_a_run(const traces *all, const trace *one)
{
    const size_t index = (size_t)(one - all->item);
    for (ptrdiff_t step = -1; step <= 1; step += 2)
        for (size_t at = index + (size_t)step;
             at < all->count && traces_apart_s(one, &all->item[at]) < NUMBER_S; at += (size_t)step)
            if (all->item[at].counts && all->item[at].dbm0 > one->dbm0 - SENDER_DB)
                return true;
    return false;
}

/* Speech deep in noise leaves weak blips too. Beside a run that they do not match, that is the
 * likelier cause. */
static bool may_begin(const traces *all, const trace *one, bar least)
{
    if (one->counts || one->is_echo || (!least.is_high && is_near_a_run(all, one)))
        return false;
    if (one->evidence == DOUBTFUL)
        return one->is_blip || trace_length_s(one) > voice_pulse_s;
    return one->is_blip ||
           (!least.is_high && (is_alone(one) || (one->evidence == BLIP &&
                                                 (one->is_pure || !one->is_near_wide_sound))));
}

static bool are_alike(const trace *one, const trace *other)
{
    const int most_db = MIN(one->evidence, other->evidence) == FAINT_BLIP ? NEAR_DB : SENDER_DB;
    return fabsf(one->dbm0 - other->dbm0) < (float)most_db &&
           is_within(trace_length_s(one) + ringing_s, trace_length_s(other) + ringing_s, 2.5);
}

static bool follows(const trace *one, const trace *next, bar least)
{
    return next->start_s - one->start_s > fastest_s && traces_apart_s(one, next) < least.pace_s;
}

static bool is_clear(const trace *one)
{
    return is_alone(one) &&
           (one->evidence == BLIP ? one->is_pure : one->is_blip || one->error_pct < true_pct);
}

/* Two clear traces of one level begin a run, and so do any three traces that are alike and keep a
 * pace. */
static void begin_run(traces *all, size_t index, bar least)
{
    trace *one = &all->item[index], *later[PARTNERS];
    size_t count = 0;
    for (size_t at = index + 1; at < all->count && count < PARTNERS &&
                                traces_apart_s(one, &all->item[at]) < 2 * least.pace_s;
         at++)
        if (are_alike(one, &all->item[at]) && may_begin(all, &all->item[at], least))
            later[count++] = &all->item[at];
    for (size_t i = 0; i < count; i++) {
        trace *second = later[i];
        if (!follows(one, second, least))
            continue;
        if (is_clear(one) && is_clear(second) && fabsf(one->dbm0 - second->dbm0) < NEAR_DB)
            one->counts = second->counts = true;
        for (size_t k = i + 1; k < count; k++)
            if (follows(second, later[k], least) &&
                is_within(second->start_s - one->start_s, later[k]->start_s - second->start_s,
                          unsteady))
                one->counts = second->counts = later[k]->counts = true;
    }
}

/* ---- Growth ---- */

/* Its latest keys, in the order of the walk. */
typedef struct run {
    const trace *last;
    size_t count;
    double dbm0[RECENT_KEYS], length_s[RECENT_KEYS], step_s[RECENT_KEYS]; /* rings */
} run;

static double median(const double ring[RECENT_KEYS], size_t count)
{
    double sorted[RECENT_KEYS] = {0};
    count = MIN(count, RECENT_KEYS);
    for (size_t i = 0, at; i < count; i++) {
        for (at = i; at && sorted[at - 1] > ring[i]; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = ring[i];
    }
    return (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
}

/* A piece of the last key is no step, and a far louder key is another sender's. */
static void add_key(run *keys, const trace *one)
{
    if (keys->count && traces_apart_s(one, keys->last) < 0)
        return;
    if (keys->count && one->dbm0 > median(keys->dbm0, keys->count) + SENDER_DB)
        keys->count = 0;
    if (keys->count)
        keys->step_s[(keys->count - 1) % RECENT_KEYS] = fabs(one->start_s - keys->last->start_s);
    keys->dbm0[keys->count % RECENT_KEYS] = one->dbm0;
    keys->length_s[keys->count++ % RECENT_KEYS] = trace_length_s(one);
    keys->last = one;
}

/* A far fainter trace may be what a lost packet left of a remnant, or its echo. A room may make
 * one far louder. */
static bool has_level(const trace *one, double above_db, bool is_next_remnant)
{
    if (one->evidence == DOUBTFUL)
        return above_db < SMEARED_DB;
    if (one->evidence == FAINT_BLIP)
        return fabs(above_db) < NEAR_DB;
    return one->is_pure && is_next_remnant ? above_db < SENDER_DB
                                           : above_db > -SENDER_DB && above_db < NEAR_DB;
}

static bool continues(const run *keys, const trace *one)
{
    const double pace_s = keys->count > 1 ? median(keys->step_s, keys->count - 1) : usual_pace_s;
    const double steps = fabs(one->start_s - keys->last->start_s) / pace_s;
    const double above_db = one->dbm0 - median(keys->dbm0, keys->count);
    const double length_s = trace_length_s(one), usual_s = median(keys->length_s, keys->count);
    const bool in_tune = one->error_pct < in_tune_pct;
    /* Where keys come through as sure ones, the next is no faint blip. */
    if (one->evidence == FAINT_BLIP ? steps > near_reach || keys->last->evidence == SURE
                                    : steps > far_reach)
        return false;
    /* Where whole keys are sure and all is quiet, a voice may only hide the next one. And a blip
     * that is neither pure nor of their level is a syllable in noise. */
    if (is_alone(keys->last) && keys->last->evidence == SURE && usual_s > key_s &&
        ((!is_alone(one) && steps > next_key) ||
         (one->evidence == BLIP && !one->is_pure && fabs(above_db) > NEAR_DB)))
        return false;
    if (one->error_pct < true_pct && length_s > key_s && fabs(above_db) < BROKEN_DB)
        return true;
    /* Where whole keys come through as doubtful ones, the rest of a key passes for a voice. */
    if (one->evidence == DOUBTFUL && keys->last->evidence == DOUBTFUL &&
        trace_length_s(keys->last) > smeared_s && steps < next_key && fabs(above_db) < SENDER_DB)
        return true;
    /* Among remnants, a sound that lies only in the keys' band is the ringing of a missed one. */
    const bool rings = keys->last->is_blip && usual_s < key_s && !one->is_near_wide_sound;
    if (is_alone(one) || (one->voice_s > syllable_s && (one->error_pct < true_pct || rings)))
        return (usual_s < smeared_s || keys->last->is_blip || (in_tune && length_s > remnant_s)) &&
               has_level(one, above_db, steps < next_key && usual_s < key_s);
    if (one->evidence == BLIP) /* what passes for a voice may be a codec's noise */
        return one->is_pure && keys->last->is_blip && steps < next_key && fabs(above_db) < CLOSE_DB;
    return steps < near_reach && in_tune && fabs(above_db) < CLOSE_DB &&
           length_s > (is_alone(keys->last) ? remnant_s : voice_pulse_s) &&
           is_within(length_s + voice_pulse_s, usual_s + voice_pulse_s, 1.5);
}

static void walk(traces *all, bool forward)
{
    run keys = {0};
    for (size_t i = 0; i < all->count; i++) {
        trace *one = &all->item[forward ? i : all->count - 1 - i];
        if (keys.count && traces_apart_s(one, keys.last) > NUMBER_S)
            keys.count = 0;
        one->counts = one->counts || (keys.count && continues(&keys, one));
        if (one->counts && !one->is_echo)
            add_key(&keys, one);
    }
}

/* Between two keys of a run, any trace of about their level is another. */
static void fill_gaps(traces *all)
{
    trace *before = NULL;
    for (size_t i = 0; i < all->count; i++) {
        trace *after = &all->item[i];
        if (!after->counts || after->is_echo)
            continue;
        for (trace *one = before ? before + 1 : after;
             one < after && traces_apart_s(before, one) < NUMBER_S; one++)
            one->counts |= one->evidence > FAINT_BLIP && traces_apart_s(one, after) < NUMBER_S &&
                           one->dbm0 > fminf(before->dbm0, after->dbm0) - SENDER_DB;
        before = after;
    }
}

/* What one walk adds tells the next more about the run. */
static void grow(traces *all)
{
    for (int i = 0; i < 4; i++) {
        walk(all, i % 2 == 0);
        fill_gaps(all);
    }
}

/* The likeliest runs come first, so that a stray trace beside one is judged by that run. */
void runs_find(traces *all, bool is_redacted)
{
    static const bar rounds[] = {{true, 0.4},  {true, 0.8},  {true, 1.6},  {true, NUMBER_S},
                                 {false, 0.4}, {false, 0.8}, {false, 1.6}, {false, NUMBER_S}};
    join_sounds(all);
    mark_echoes(all);
    grow(all);
    for (size_t round = 0; round < sizeof rounds / sizeof *rounds; round++) {
        if (is_redacted && !rounds[round].is_high)
            break;
        for (size_t i = 0; i < all->count; i++)
            if (may_begin(all, &all->item[i], rounds[round]))
                begin_run(all, i, rounds[round]);
        grow(all);
    }
}
