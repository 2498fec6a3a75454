/* Takes interleaved frames apart, a few channels at a time. */
#ifndef TD_DETECT_PLANES_H
#define TD_DETECT_PLANES_H

#include "kernels/input.h"

enum { TD_PLANES = 32, TD_PLANE_FRAMES = 2 * TD_STEP }; /* a cache line of each frame, for 20 ms */

typedef struct td_planes {
    _Alignas(64) int16_t samples[TD_PLANES][TD_PLANE_FRAMES];
} td_planes;

/* Decodes the first `planes` samples of each frame; frames are `stride` samples apart. */
void td_deinterleave(td_planes *to, const void *from, size_t frames, size_t planes, size_t stride,
                     td_encoding encoding, const td_kernel *kernel);

#endif
