/* Something in a recording that may be a key, or what is left of one. */
#ifndef APPS_LIB_REDACT_TRACE_H
#define APPS_LIB_REDACT_TRACE_H

#include <math.h>
#include <stdbool.h>

#include "apps/lib/base/list.h"

/* From the weakest. */
typedef enum evidence {
    FAINT_BLIP, /* noise gives the like now and then */
    BLIP,
    DOUBTFUL, /* two tones fit it, as they fit a voice some times an hour */
    LIKELY,   /* sure, if no voice is near */
    SURE,
} evidence;

typedef struct trace {
    double start_s, end_s;
    evidence evidence;
    float dbm0;      /* of the louder tone */
    float error_pct; /* how far the worse tone is out of tune; infinite for a blip */
    bool is_pure;    /* of a blip: nearly all of it is in its two humps */
    bool is_blip;    /* it was also found as a blip that is not faint */
    bool may_drag;   /* its end is the detector's, which holds on to a key that sinks into noise */
    double voice_s;  /* to the nearest voice on its channel, up to ALONE_S */
    bool is_echo;    /* a far louder trace came just before it */
    bool counts;
    bool is_near_wide_sound; /* some of that voice lies outside the keys' band */
} trace;

typedef LIST(trace) traces;

/* Longer than a pause between two words. */
#define ALONE_S 0.5

static inline double trace_length_s(const trace *one)
{
    return one->end_s - one->start_s;
}

/* Less than 0 if they overlap. */
static inline double traces_apart_s(const trace *one, const trace *other)
{
    return fmax(one->start_s, other->start_s) - fmin(one->end_s, other->end_s);
}

#endif
