/* One sample between 16 bits and the other encodings. Branch-free, so that loops vectorise. */
#ifndef TD_COMMON_ENCODING_H
#define TD_COMMON_ENCODING_H

#include <string.h>
#include <tonedial/base.h>

static inline size_t td_sample_bytes(td_encoding encoding)
{
    return encoding == TD_S16 ? 2 : encoding == TD_F32 ? 4 : 1;
}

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

/* value << (segment & 7), by selection, as vector units cannot shift each 16-bit lane apart. */
static inline uint16_t td_shifted(uint16_t value, uint16_t segment)
{
    value = segment & 1 ? (uint16_t)(value << 1) : value;
    value = segment & 2 ? (uint16_t)(value << 2) : value;
    return segment & 4 ? (uint16_t)(value << 4) : value;
}

static inline int16_t td_s16_from_ulaw(uint8_t code)
{
    const uint16_t bits = code ^ 0xff;
    const uint16_t size = td_shifted(((bits & 15) << 3) + TD_ULAW_BIAS, bits >> 4) - TD_ULAW_BIAS;
    return (int16_t)(bits & 0x80 ? -size : size);
}

static inline int16_t td_s16_from_alaw(uint8_t code)
{
    const uint16_t bits = code ^ TD_ALAW_INVERTED, step = ((bits & 15) << 3) + 4;
    const uint16_t size = bits & 0x70 ? td_shifted(step + 0x80, bits >> 4) : 2 * step;
    return (int16_t)(bits & 0x80 ? size : -size);
}

static inline void td_decode(int16_t *restrict to, const void *restrict from, td_encoding encoding,
                             size_t count)
{
    const uint8_t *codes = from;
    if (encoding == TD_F32)
        for (size_t i = 0; i < count; i++)
            to[i] = td_s16_from_f32(((const float *)from)[i]);
    else if (encoding == TD_ULAW)
        for (size_t i = 0; i < count; i++)
            to[i] = td_s16_from_ulaw(codes[i]);
    else if (encoding == TD_ALAW)
        for (size_t i = 0; i < count; i++)
            to[i] = td_s16_from_alaw(codes[i]);
    else
        memcpy(to, from, count * sizeof *to);
}

#endif
