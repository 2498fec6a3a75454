#include "apps/lib/redact/margins.h"

#include <sys/param.h>

#include "apps/lib/redact/runs.h"

static const double remnant_s = 0.03; /* shorter than any key */

enum { ECHO_SHARE = 5 }; /* an echo gets a fifth of the margin, as no key hides behind it */

/* Where it ends if it is the echo of a key; else 0. */
static double end_of_echo_s(const traces *all, size_t index)
{
    const trace *one = &all->item[index];
    for (size_t at = index; at-- && traces_apart_s(one, &all->item[at]) < NUMBER_S;) {
        const trace *key = &all->item[at];
        const double end_s =
            one->may_drag ? fmin(one->end_s, one->start_s + trace_length_s(key)) : one->end_s;
        if (key->counts && one->dbm0 < key->dbm0 - SENDER_DB && end_s - key->end_s < ECHO_S)
            return end_s;
    }
    return 0;
}

/* Where keys are barely found, some between them will have been missed. */
static bool is_faint(const trace *one)
{
    return one->evidence < SURE || trace_length_s(one) < remnant_s;
}

/* A lost packet may leave too little of a short key to find, and yet enough to read. Where nobody
 * speaks, it costs nothing to allow for that. */
static bool may_hide_keys(const trace *last, const trace *next, const lasting_sounds *voices)
{
    const double apart_s = traces_apart_s(last, next);
    if (is_faint(last) && is_faint(next) && apart_s <= NUMBER_S)
        return true;
    return (is_faint(last) || last->is_blip) && (is_faint(next) || next->is_blip) &&
           apart_s <= LOST_KEYS_S && !voices_between(voices, last->end_s, next->start_s);
}

void margins_add(const traces *all, const lasting_sounds *voices, double margin_s, uint32_t rate_hz,
                 uint64_t frames, passages *found)
{
    const trace *last = NULL;
    for (size_t i = 0; i < all->count; i++) {
        const trace *one = &all->item[i];
        const double echo_end_s = end_of_echo_s(all, i);
        double from_s = one->start_s - margin_s, to_s = one->end_s + margin_s;
        if (echo_end_s) {
            from_s = one->start_s - margin_s / ECHO_SHARE;
            to_s = echo_end_s + margin_s / ECHO_SHARE;
        } else if (one->counts) {
            if (last && may_hide_keys(last, one, voices))
                from_s = fmin(from_s, last->end_s);
            last = one;
        } else {
            continue;
        }
        const passage wide = {(uint64_t)llround(fmax(from_s, 0) * rate_hz),
                              MIN((uint64_t)llround(to_s * rate_hz), frames)};
        if (wide.from < wide.to)
            LIST_ADD(found, wide);
    }
}
