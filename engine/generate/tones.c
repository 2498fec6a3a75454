#include "generate/tones.h"

#include <math.h>

#include "common/elementary.h"
#include "common/error.h"

uint32_t td_samples_in(float ms, uint32_t sample_rate_hz)
{
    return (uint32_t)lround((double)ms * sample_rate_hz / 1000);
}

static float peak_of(double level_dbm0)
{
    return (float)td_pow(10, (level_dbm0 - TD_FULL_SCALE_DBM0) / 20);
}

td_status td_tones_init(td_tones *tones, const td_generator_config *config, td_error *error)
{
    for (int tone = 0; tone < TD_TONES; tone++) {
        const double pct = tone < TD_GROUP_TONES ? config->low_error_pct : config->high_error_pct;
        const double hz = td_tone_hz[tone] * (1 + pct / 100);
        tones->step[tone] = (uint32_t)llround(hz / config->sample_rate_hz * 0x1p32);
    }
    tones->low_peak = peak_of(config->level_dbm0 - fmaxf(config->twist_db, 0));
    tones->high_peak = peak_of(config->level_dbm0 + fminf(config->twist_db, 0));
    tones->length = td_samples_in(config->on_ms, config->sample_rate_hz);
    tones->ramp = td_samples_in(fminf(config->ramp_ms, config->on_ms / 2), config->sample_rate_hz);
    tones->encoding = config->encoding;

    const double excess_db =
        20 / M_LN10 * td_log((tones->low_peak + tones->high_peak) * 32768.0 / INT16_MAX);
    if (excess_db > 0)
        return td_fail(error, TD_ERR_ARGUMENT,
                       "a level of %g dBm0 would clip: with a twist of %g dB it may be up to %.1f",
                       config->level_dbm0, config->twist_db,
                       floor((config->level_dbm0 - excess_db) * 10) / 10);
    return TD_OK;
}

/* Right to 2e-7. Ours, as libm's differs between machines and does not vectorise. */
static inline float sine(uint32_t phase)
{
    /* The second and third quarters are mirrored onto the others; with a mask, to have no branch.
     */
    const uint32_t falling = -((phase ^ phase << 1) >> 31), mirrored = (1u << 31) - phase;
    const int32_t angle = (int32_t)((mirrored & falling) | (phase & ~falling));
    const float x = (float)angle * (float)(M_PI * 0x1p-31);
    const float s = x * x;
    /* Taylor's series, to the eleventh power. */
    const float tail = -1.0f / 5040 + s * (1.0f / 362880 + s * (-1.0f / 39916800));
    return x + x * s * (-1.0f / 6 + s * (1.0f / 120 + s * tail));
}

/* A raised cosine at each end keeps a key from clicking. */
static void apply_ramps(const td_tones *tones, uint32_t first, uint32_t count, float *wave)
{
    if (first >= tones->ramp && first + count + tones->ramp <= tones->length)
        return;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t before = first + i, after = tones->length - 1 - before;
        const uint32_t edge = before < after ? before : after;
        if (edge < tones->ramp) {
            const float root = sine((uint32_t)((((uint64_t)edge * 2 + 1) << 29) / tones->ramp));
            wave[i] *= root * root;
        }
    }
}

void td_tones_render(const td_tones *tones, int index, uint32_t first, size_t count, void *samples)
{
    enum { PIECE = 256 };
    const uint32_t low_step = tones->step[td_low_tone(index)];
    const uint32_t high_step = tones->step[td_high_tone(index)];
    const size_t bytes = td_encoding_bytes(tones->encoding);
    for (size_t done = 0; done < count; done += PIECE) {
        const uint32_t piece = count - done < PIECE ? count - done : PIECE, at = first + done;
        float wave[PIECE];
        for (uint32_t i = 0; i < piece; i++)
            wave[i] = tones->low_peak * sine((at + i) * low_step) +
                      tones->high_peak * sine((at + i) * high_step);
        apply_ramps(tones, at, piece, wave);
        td_convert((char *)samples + done * bytes, tones->encoding, wave, TD_F32, piece);
    }
}
