/* Feeding audio to a detector in memory, ours or spandsp's, 20 ms a call. */
#ifndef BENCH_FEED_H
#define BENCH_FEED_H

#include "bench/clip.h"
#include "bench/race.h"

enum { CALLS_A_SECOND = 50, CALL_SAMPLES = CLIP_RATE_HZ / CALLS_A_SECOND };

/* How the audio reaches us. spandsp always gets each channel apart, as 16 bits at 8 kHz: what it
 * would cost to make that is not counted. Fields that are 0 are the same for us. */
typedef struct delivery {
    uint32_t channels;
    uint32_t rate_hz;
    td_encoding encoding;
    bool interleaved;
} delivery;

/* Each channel hears its own window of one clip. The channels take turns, a call each. */
typedef struct feed {
    const clip *audio;
    delivery how;
    size_t calls;   /* for each channel */
    size_t *starts; /* of the windows */
    void *samples;  /* the clip as we get it */
    double *call_s; /* NULL, or the least time so far for each call, which laps update */
} feed;

feed feed_prepare(const clip *audio, delivery how, double seconds_a_channel);
void feed_free(feed *work);

/* Entrants for a feed. Ours needs its kernel. */
entrant tonedial_hearing(const feed *work);
entrant spandsp_hearing(const feed *work);

/* The keys that spandsp hears in samples at 8 kHz, to free. */
char *spandsp_keys(const int16_t *samples, size_t count);

#endif
