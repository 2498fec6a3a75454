/* Weighs the traces that a search has found, each among its neighbours. */
#ifndef APPS_LIB_REDACT_TRACES_H
#define APPS_LIB_REDACT_TRACES_H

#include "apps/lib/redact/passages.h"

typedef enum standing { IGNORED, ECHO, KEY } standing;

typedef struct trace {
    passage at;
    float dbm0;
    bool sure;  /* else speech gives the like some times an hour */
    bool alone; /* a blip, with no voice near it */
    double reach_s;
    standing kind; /* once it has been weighed */
} trace;

typedef struct traces {
    uint32_t rate_hz;
    LIST(trace) list;
} traces;

/* Adds a passage for each trace that counts, in a recording of so many frames. */
void traces_find_passages(traces *all, double margin_s, uint64_t frames, passages *found);

#endif
