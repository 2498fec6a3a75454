/* One sample between 16 bits and the other encodings. Branch-free, so that loops vectorise. */
#ifndef TD_COMMON_ENCODING_H
#define TD_COMMON_ENCODING_H

#include <string.h>
#include <tonedial/base.h>

static inline int16_t td_s16_from_f32(float sample)
{
    float scaled = sample == sample ? sample * 32768.0f : 0; /* NOLINT(misc-redundant-expression) */
    scaled = scaled < -32768.0f ? -32768.0f : scaled;
    scaled = scaled > 32767.0f ? 32767.0f : scaled;
    /* Adding 1.5 * 2^23 leaves the nearest integer in the low bits. */
    const float shifted = scaled + 12582912.0f;
    uint32_t bits;
    memcpy(&bits, &shifted, sizeof bits);
    return (int16_t)(uint16_t)bits;
}

/* ITU-T G.711: a sign, a three-bit segment and a four-bit step, with some bits inverted. */
enum { TD_ULAW_BIAS = 0x84, TD_ALAW_INVERTED = 0x55 };

static inline int16_t td_s16_from_ulaw(uint8_t code)
{
    const int bits = (uint8_t)~code;
    const int size = ((((bits & 15) << 3) + TD_ULAW_BIAS) << (bits >> 4 & 7)) - TD_ULAW_BIAS;
    return (int16_t)(bits & 0x80 ? -size : size);
}

static inline int16_t td_s16_from_alaw(uint8_t code)
{
    const int bits = code ^ TD_ALAW_INVERTED, segment = bits >> 4 & 7;
    const int step = ((bits & 15) << 4) + 8;
    const int size = segment ? ((step + 0x100) << segment) >> 1 : step;
    return (int16_t)(bits & 0x80 ? size : -size);
}

static inline void td_decode(int16_t *restrict to, const void *restrict from, td_encoding encoding,
                             size_t count)
{
    const uint8_t *codes = from;
    for (size_t i = 0; encoding == TD_F32 && i < count; i++)
        to[i] = td_s16_from_f32(((const float *)from)[i]);
    for (size_t i = 0; encoding == TD_ULAW && i < count; i++)
        to[i] = td_s16_from_ulaw(codes[i]);
    for (size_t i = 0; encoding == TD_ALAW && i < count; i++)
        to[i] = td_s16_from_alaw(codes[i]);
    if (encoding == TD_S16)
        memcpy(to, from, count * sizeof *to);
}

#endif
