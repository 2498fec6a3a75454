/* Apart from the rest, as liquid.h and spandsp.h cannot be in one file. */
#include <liquid/liquid.h>
#include <math.h>
#include <stdlib.h>

#include "apps/lib/base/report.h"
#include "bench/clip.h"

enum {
    PIECE = CLIP_RATE_HZ / 100, /* makes whole samples at 44.1 kHz; twice it, at 22.05 */
    HALF_TAPS = 12,
    STOP_BAND_DB = 70,
};

int16_t *clip_resampled(const clip *audio, uint32_t rate_hz)
{
    const unsigned from = 2 * PIECE, to = from * rate_hz / CLIP_RATE_HZ;
    int16_t *samples = must(calloc(audio->count / from + 1, to * sizeof *samples));
    rresamp_rrrf resampler =
        must(rresamp_rrrf_create_kaiser(to, from, HALF_TAPS, 0.5f, STOP_BAND_DB));
    rresamp_rrrf_set_scale(resampler, 1);
    float in[2 * PIECE], out[2 * PIECE * TD_MAX_RATE_HZ / CLIP_RATE_HZ];
    for (size_t piece = 0; piece < audio->count / from; piece++) {
        td_convert(in, TD_F32, audio->samples + piece * from, TD_S16, from);
        rresamp_rrrf_execute(resampler, in, out);
        td_convert(samples + piece * to, TD_S16, out, TD_F32, to);
    }
    rresamp_rrrf_destroy(resampler);
    return samples;
}
