/* A second opinion on one channel. It sets the bursts that the spectrum shows beside the detector's
 * events, so that each gets a line, and tells the survey once of each key: taken, or why not. */
#ifndef APPS_LIB_EXPLAIN_REVIEW_H
#define APPS_LIB_EXPLAIN_REVIEW_H

#include <tonedial/profile.h>

#include "apps/lib/explain/survey.h"
#include "apps/lib/spectrum/bursts.h"

enum { REVIEW_SIGHTINGS = 64 };

typedef struct sighting {
    td_event event; /* for a burst, a near miss by the first limit that it breaks, if any */
    burst found;    /* its key is 0 for an event of the detector */
    bool settled;   /* the detector and the spectrum have had their time to speak of it */
    bool has_line;
} sighting;

/* Gets the detector's near misses, and each burst of which it said nothing or too little. */
typedef void near_miss_handler(void *context, const td_event *miss, cause why);

/* Fill in the first part, and leave the rest 0. */
typedef struct review {
    survey *seen;
    const td_profile *profile;
    uint32_t channel;
    near_miss_handler *on_near_miss;
    void *context;

    burst_finder *finder; /* feed this */
    sighting down;        /* the key that is sounding, as yet without an end; or its key is 0 */
    sighting ring[REVIEW_SIGHTINGS]; /* each goes to the survey when it is in the middle */
    uint64_t count;
    bool was_signalled[128]; /* by key: its tones are then the echo of a phone's own beep */
} review;

void review_start(review *check);
void review_stop(review *check);

/* Call this before a key gets its line, as earlier near misses get theirs. */
void review_add_event(review *check, const td_event *event);

/* The detector's events have all been added up to this time. */
void review_advance(review *check, uint64_t time);

/* At the end of the recording. Only then is the survey whole. */
void review_finish(review *check);

#endif
