/* What one channel of a recording is like as a whole, in fixed memory. */
#ifndef APPS_LIB_EXPLAIN_SURVEY_H
#define APPS_LIB_EXPLAIN_SURVEY_H

#include <tonedial/event.h>

#include "apps/lib/explain/hum.h"
#include "apps/lib/explain/median.h"

enum { SURVEY_KEYS = 120 };

typedef struct survey {
    uint32_t rate_hz;
    uint64_t samples;
    uint64_t clipped; /* samples at full scale */
    double sum;
    float lowest, highest, last;
    hum_finder hum; /* to be fed apart, as it has its own rate */

    char keys[SURVEY_KEYS + 1]; /* the first ones */
    uint64_t key_count, near_misses;
    uint64_t too_short, off_tune;
    double loudest_key; /* the peak that its two tones must reach together */
    /* Of the keys, and the near misses that are not put down to a voice, noise or an echo. */
    median level_dbm0, twist_db, snr_db;
    median slope_db;  /* the twist, for each octave between the tones */
    median error_pct; /* the frequency error that both tones share */
} survey;

void survey_start(survey *seen, uint32_t rate_hz);
void survey_stop(survey *seen);
void survey_add_samples(survey *seen, const float *samples, size_t count);
void survey_add_event(survey *seen, const td_event *event);

/* Whether a near miss is more likely to be speech, music or noise than someone's key. */
bool is_stray(const td_event *event);

/* How far an event's tones are from those of its key. */
void tone_errors(const td_event *event, double *low_pct, double *high_pct);

/* advice.c */
typedef struct advice {
    const char *topic; /* for programs */
    const char *title;
    char text[400];
    double measured; /* NAN if no one figure decided */
    const char *unit;
} advice;

enum { MAX_ADVICE = 10 };
#define NO_ADVICE "Nothing is wrong with the recording as a whole."

/* What is wrong with the channel, the gravest first. Returns how many things. */
size_t advise(const survey *seen, advice list[MAX_ADVICE]);

#endif
