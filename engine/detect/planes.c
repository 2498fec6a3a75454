#include "detect/planes.h"

#include <string.h>

enum { TILE = 8 };
typedef int16_t tile_row __attribute__((vector_size(2 * TILE)));

/* Three rounds of interleaving the upper half of the rows with the lower transpose a tile. */
static void transpose_tile(int16_t *to, size_t length, const int16_t *from, size_t stride)
{
    tile_row rows[TILE], mixed[TILE];
    for (size_t i = 0; i < TILE; i++)
        memcpy(&rows[i], from + i * stride, sizeof *rows);
    for (int round = 0; round < 3; round++) {
        for (size_t i = 0; i < TILE / 2; i++) {
            const tile_row a = rows[i], b = rows[i + TILE / 2];
            mixed[2 * i] = __builtin_shufflevector(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
            mixed[2 * i + 1] = __builtin_shufflevector(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
        }
        for (size_t i = 0; i < TILE; i++)
            rows[i] = mixed[i];
    }
    for (size_t i = 0; i < TILE; i++)
        memcpy(to + i * length, &rows[i], sizeof *rows);
}

static void transpose(int16_t *restrict to, size_t length, const int16_t *restrict from,
                      size_t frames, size_t planes, size_t stride)
{
    if (!TD_SMALL && stride == 2) { /* a constant stride lets the compiler vectorise stereo */
        for (size_t frame = 0; frame < frames; frame++) {
            to[frame] = from[2 * frame];
            to[length + frame] = from[2 * frame + 1];
        }
        return;
    }
    const size_t tiled_frames = TD_SMALL ? 0 : frames / TILE * TILE,
                 tiled_planes = planes / TILE * TILE;
    for (size_t frame = 0; frame < tiled_frames; frame += TILE)
        for (size_t plane = 0; plane < tiled_planes; plane += TILE)
            transpose_tile(to + plane * length + frame, length, from + frame * stride + plane,
                           stride);
    for (size_t plane = 0; plane < planes; plane++)
        for (size_t frame = plane < tiled_planes ? tiled_frames : 0; frame < frames; frame++)
            to[plane * length + frame] = from[frame * stride + plane];
}

void td_deinterleave(td_planes *to, const void *from, size_t frames, size_t planes, size_t stride,
                     td_encoding encoding, const td_input_kernel *kernel)
{
    if (encoding == TD_S16) {
        transpose(to->samples, to->length, from, frames, planes, stride);
        return;
    }
    int16_t decoded[TD_PLANES_ROOM];
    const size_t frame_bytes = stride * td_encoding_bytes(encoding);
    if (planes == stride)
        kernel->decode(decoded, from, encoding, frames * planes);
    for (size_t frame = 0; planes < stride && frame < frames; frame++)
        kernel->decode(decoded + frame * planes, (const char *)from + frame * frame_bytes, encoding,
                       planes);
    transpose(to->samples, to->length, decoded, frames, planes, planes);
}
