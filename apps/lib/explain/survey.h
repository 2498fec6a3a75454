/* What one channel of a recording is like as a whole, in fixed memory. */
#ifndef APPS_LIB_EXPLAIN_SURVEY_H
#define APPS_LIB_EXPLAIN_SURVEY_H

#include <tonedial/event.h>

#include "apps/lib/explain/access_tones.h"
#include "apps/lib/explain/hum.h"
#include "apps/lib/explain/median.h"
#include "apps/lib/spectrum/bursts.h"

enum { SURVEY_KEYS = 120 };

/* Why tones gave no key. */
typedef enum cause {
    CAUSE_NONE,
    CAUSE_FREQUENCY,
    CAUSE_LENGTH,
    CAUSE_LEVEL,
    CAUSE_TWIST,
    CAUSE_NOISE,
    CAUSE_VOICE,
    CAUSE_DC_STEP,
    CAUSE_OVERSHOOT,
    CAUSE_UNHEARD, /* they are clean and within the limits */
    CAUSE_ECHO,    /* rightly */
    CAUSES,
} cause;

typedef struct refusal {
    uint64_t count;
    td_event first;
} refusal;

typedef struct survey {
    uint32_t rate_hz;
    const uint64_t *origin; /* what makes its times a capture's; it grows with each long hold */
    bool lacks_audio;       /* it is a stream of events alone, or of audio that was not heard */
    uint64_t samples;
    uint64_t clipped; /* samples at full scale */
    double sum;
    float lowest, highest, last;
    hum_finder hum;      /* to be fed apart, as it has its own rate */
    access_tones access; /* likewise */

    char keys[SURVEY_KEYS + 1]; /* the first ones */
    uint64_t key_count, near_misses;
    refusal refused[CAUSES];
    uint64_t overshoots;
    float overshoot_db, step; /* the largest; a DC step is a share of full scale */
    double loudest_key;       /* the peak that its two tones must reach together */
    /* Of the keys that were sent, whether they were taken or not. */
    median level_dbm0, twist_db, snr_db;
    median slope_db;  /* the twist, for each octave between the tones */
    median error_pct; /* the frequency error that both tones share */
} survey;

void survey_start(survey *seen, uint32_t rate_hz, const uint64_t *origin);
void survey_stop(survey *seen);
void survey_add_samples(survey *seen, const float *samples, size_t count);

/* Counts a key or a near miss that gets a line. */
void survey_add_event(survey *seen, const td_event *event);

/* Once for each key that was sent, which may have had several lines. `shown` is how the spectrum
 * shows it, or NULL. */
void survey_add_tones(survey *seen, const td_event *event, const burst *shown);
void survey_add_refusal(survey *seen, cause why, const td_event *miss);

bool overshoots(const burst *shown);
bool is_dc_step(const survey *seen, const burst *shown);

/* Whether a near miss is more likely to be speech, music or noise than someone's key. */
bool is_stray(const td_event *event);

/* Whether a key came as a telephone event, and so has no tones. */
bool is_signalled(const td_event *event);

/* How far an event's tones are from those of its key. */
void tone_errors(const td_event *event, double *low_pct, double *high_pct);

/* advice.c */
typedef struct advice {
    const char *topic; /* for programs */
    const char *title;
    char text[600];
    double measured; /* NAN if no one figure decided */
    const char *unit;
    uint64_t refused; /* the keys that this cost */
} advice;

enum { MAX_ADVICE = 16 };

/* What is wrong with the channel, the gravest first. Returns how many things. */
size_t advise(const survey *seen, advice list[MAX_ADVICE]);

/* What to say in place of advice. Only a channel with no near miss is called fine. */
const char *no_advice(const survey *seen);

#endif
