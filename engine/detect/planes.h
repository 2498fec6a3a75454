/* Takes interleaved frames apart, a few channels at a time. */
#ifndef TD_DETECT_PLANES_H
#define TD_DETECT_PLANES_H

#include "kernels/input.h"

/* At most a cache line of each frame; there is room for 20 ms of that at 8 kHz. */
enum { TD_MOST_PLANES = 32, TD_PLANES_ROOM = TD_MOST_PLANES * 2 * TD_STEP };

typedef struct td_planes {
    size_t length; /* of each; so many of them lie one after another as there is room for */
    _Alignas(64) int16_t samples[TD_PLANES_ROOM];
} td_planes;

/* Decodes the first `planes` samples of each frame; frames are `stride` samples apart. */
void td_deinterleave(td_planes *to, const void *from, size_t frames, size_t planes, size_t stride,
                     td_encoding encoding, const td_input_kernel *kernel);

#endif
