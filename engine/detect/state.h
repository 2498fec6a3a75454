/* What the detector's setup and its feeding share. It is not named detector.h, as the ABI check
 * takes any header with the name of a public one for public. */
#ifndef TD_DETECT_STATE_H
#define TD_DETECT_STATE_H

#include <tonedial/detector.h>

#include "detect/resampler.h"
#include "detect/watcher.h"

enum { BATCH_STEPS = 4 }; /* made ready for one call of the kernel */

/* A channel and its input. Times are in input samples. */
typedef struct stream {
    uint64_t clock;
    uint32_t filled; /* samples of a step that is not yet whole */
    uint32_t cycle;  /* the resampler's next step */
    td_channel channel;
    td_watcher watcher;
    uint64_t origin;             /* of the channel's own times: the last flush */
    _Alignas(32) int16_t line[]; /* what the filter has kept, and then those */
} stream;

struct td_detector {
    td_tables tables;
    td_detector_config config;
    td_resampler resampler;
    td_input_kernel input;
    size_t longest_packet; /* in samples, for the quick way in; 0 if that is shut */
    size_t stream_bytes;
    char *streams;
    td_history history;       /* of the first channel */
    uintptr_t *continuations; /* where each channel's last samples ended: see prefetch */
    bool is_hinted;           /* by td_detector_prefetch, so it need not guess */
    size_t bytes;
    void *allocation; /* NULL in the caller's memory */
};

#endif
