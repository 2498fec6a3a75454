#include "apps/lib/redact/traces.h"

#include <math.h>
#include <stddef.h>
#include <sys/param.h>

static const double number_s = 3;         /* from one key of a number to the next, by a slow hand */
static const double echo_s = 0.6;         /* there and back over a satellite */
static const double voice_pulse_s = 0.01; /* one beat of a voice rings like two tones */
static const double remnant_s = 0.03;     /* shorter than any key */

enum {
    ECHO_DB = 12,   /* keys of one sender lie closer than this */
    ECHO_SHARE = 5, /* an echo gets a fifth of the margin, as no key hides behind it */
    COMPANY = 2,    /* the other doubtful traces that make one count */
};

static int by_start(const void *one, const void *other)
{
    const trace *a = one, *b = other;
    return (a->at.from > b->at.from) - (a->at.from < b->at.from);
}

static double seconds_long(const traces *all, const trace *one)
{
    return (double)(one->at.to - one->at.from) / all->rate_hz;
}

/* Less than 0 if they overlap. */
static double seconds_apart(const traces *all, const trace *one, const trace *other)
{
    return ((double)MAX(one->at.from, other->at.from) - (double)MIN(one->at.to, other->at.to)) /
           all->rate_hz;
}

static bool are_as_loud(const trace *one, const trace *other)
{
    return fabsf(one->dbm0 - other->dbm0) < ECHO_DB;
}

/* One hand on one telephone sends keys of about one level and length. */
static bool are_alike(const traces *all, const trace *one, const trace *other)
{
    const double ringing_s = 0.04; /* that a room may add */
    const double ratio =
        (seconds_long(all, one) + ringing_s) / (seconds_long(all, other) + ringing_s);
    return are_as_loud(one, other) && ratio > 1 / 2.5 && ratio < 2.5;
}

/* To the nearest trace as loud as it that is no voice, looking one way. 0 if there is none. */
static double pause_s(const traces *all, size_t index, ptrdiff_t step)
{
    const trace *one = &all->list.item[index];
    for (size_t at = index + (size_t)step; at < all->list.count; at += (size_t)step) {
        const trace *other = &all->list.item[at];
        const double apart_s = seconds_apart(all, one, other);
        if (apart_s > number_s)
            break;
        if ((other->sure || other->alone) && apart_s > remnant_s && are_as_loud(one, other))
            return apart_s;
    }
    return 0;
}

/* How far off another key of its number is sought among voices. A hand keeps roughly to its pace.
 */
static double reach_s(const traces *all, size_t index)
{
    const double pace_s = fmax(pause_s(all, index, -1), pause_s(all, index, 1));
    return pace_s ? fmin(1 + 2 * pace_s, number_s) : number_s;
}

/* How much company `other` is. Blips come only among remnants. One that keeps their pace may be far
 * fainter: what a lost packet left of the next key, or that key's echo. */
static int support(const traces *all, const trace *one, const trace *other)
{
    const double apart_s = seconds_apart(all, one, other);
    const bool in_pace = apart_s <= other->reach_s, alike = are_alike(all, one, other);
    if (apart_s <= 0 || apart_s > number_s || other->kind == ECHO)
        return 0;
    if (one->alone ? seconds_long(all, other) > remnant_s : seconds_long(all, one) < voice_pulse_s)
        return 0;
    if (one->alone && (other->sure || other->kind == KEY))
        return in_pace || alike ? COMPANY : 0;
    return !alike || !(in_pace || one->alone) ? 0 : other->sure ? COMPANY : 1;
}

/* A doubtful trace counts among others that are like it: a sure one, or two more doubtful ones. No
 * trace before `first` is near it. */
static standing weigh(const traces *all, const trace *first, const trace *one)
{
    const trace *end = all->list.item + all->list.count, *counted = one;
    int company = one->sure ? COMPANY : 0;
    for (const trace *other = first; other < end; other++) {
        const double apart_s = seconds_apart(all, one, other);
        if (apart_s > number_s && other > one)
            break;
        if ((other->sure || other->kind == KEY) && other < one &&
            one->dbm0 < other->dbm0 - ECHO_DB && apart_s + seconds_long(all, one) < echo_s)
            return ECHO;
        const int more = support(all, one, other);
        if (more == COMPANY || (more && seconds_apart(all, counted, other) > 0)) {
            company += more;
            counted = other;
        }
    }
    return company >= COMPANY ? KEY : IGNORED;
}

/* Where keys are barely found, some between them will have been missed. */
static bool is_faint(const traces *all, const trace *one)
{
    return !one->sure || seconds_long(all, one) < remnant_s;
}

void traces_find_passages(traces *all, double margin_s, uint64_t frames, passages *found)
{
    LIST_SORT(&all->list, by_start);
    for (size_t i = 0; i < all->list.count; i++)
        all->list.item[i].reach_s = reach_s(all, i);
    const trace *first = all->list.item, *last = NULL;
    for (size_t i = 0; i < all->list.count; i++) {
        trace *one = &all->list.item[i];
        while (seconds_apart(all, first, one) > number_s)
            first++;
        const standing kind = one->kind = weigh(all, first, one);
        if (kind == IGNORED)
            continue;
        const uint64_t margin =
            (uint64_t)(margin_s * all->rate_hz) / (kind == ECHO ? ECHO_SHARE : 1);
        passage wide = {one->at.from - MIN(one->at.from, margin), MIN(one->at.to + margin, frames)};
        if (kind == KEY && last && is_faint(all, last) && is_faint(all, one) &&
            seconds_apart(all, last, one) <= number_s)
            wide.from = MIN(wide.from, last->at.to);
        if (wide.from < wide.to)
            LIST_ADD(found, wide);
        last = kind == KEY ? one : last;
    }
}
