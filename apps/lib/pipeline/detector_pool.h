/* Lends the channels of a few large detectors to many mono streams. A detector's tables are three
 * times the size of a channel and slow to compute, so thousands of streams with a detector each
 * would be slow to start, and would find their tables out of the cache at every packet.
 * A pool, and all that it has lent, serves one thread at a time. */
#ifndef APPS_LIB_PIPELINE_DETECTOR_POOL_H
#define APPS_LIB_PIPELINE_DETECTOR_POOL_H

#include <tonedial/detector.h>

/* Starts as {0}, and holds no memory while nothing is lent. */
typedef struct detector_pool {
    struct shared_detector *first;
} detector_pool;

typedef struct detector_lease {
    td_detector *detector;
    uint32_t channel;
    struct shared_detector *from; /* NULL if the whole detector is the borrower's */
} detector_lease;

/* As td_detector_create. The events are those of a detector of one's own, and so have channel 0.
 * Without a pool, or for several channels, it is such a detector. */
bool detector_borrow(detector_lease *lease, detector_pool *pool, const td_detector_config *config,
                     td_error *error);

/* Also after a failure. */
void detector_return(detector_lease *lease);

#endif
