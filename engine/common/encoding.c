#include "common/encoding.h"

#include <tonedial/base.h>

/* The G.711 segment of a magnitude below 2^15. */
static int segment_of(int size)
{
    return 24 - __builtin_clz((unsigned)size | 0xff);
}

static uint8_t ulaw_from_s16(int sample)
{
    const int biased = (sample < 0 ? -sample : sample) + TD_ULAW_BIAS;
    const int size = biased > INT16_MAX ? INT16_MAX : biased, segment = segment_of(size);
    return (uint8_t) ~((sample < 0 ? 0x80 : 0) | segment << 4 | (size >> (segment + 3) & 15));
}

static uint8_t alaw_from_s16(int sample)
{
    const int size = sample < 0 ? ~sample : sample, segment = segment_of(size);
    const int step = size >> (segment ? segment + 3 : 4) & 15;
    return (uint8_t)(((sample < 0 ? 0 : 0x80) | segment << 4 | step) ^ TD_ALAW_INVERTED);
}

static void encode(void *to, td_encoding encoding, const int16_t *from, size_t count)
{
    uint8_t *codes = to;
    for (size_t i = 0; encoding == TD_F32 && i < count; i++)
        ((float *)to)[i] = from[i] / 32768.0f;
    for (size_t i = 0; encoding == TD_ULAW && i < count; i++)
        codes[i] = ulaw_from_s16(from[i]);
    for (size_t i = 0; encoding == TD_ALAW && i < count; i++)
        codes[i] = alaw_from_s16(from[i]);
    if (encoding == TD_S16)
        memcpy(to, from, count * sizeof *from);
}

size_t td_encoding_bytes(td_encoding encoding)
{
    return (unsigned)encoding <= TD_ALAW ? td_sample_bytes(encoding) : 0;
}

td_status td_convert(void *to, td_encoding to_encoding, const void *from, td_encoding from_encoding,
                     size_t count)
{
    enum { PIECE = 512 };
    const size_t to_bytes = td_encoding_bytes(to_encoding);
    const size_t from_bytes = td_encoding_bytes(from_encoding);
    if (!to_bytes || !from_bytes || (count && (!to || !from)))
        return TD_ERR_ARGUMENT;
    if (count && to_encoding == from_encoding) {
        memcpy(to, from, count * to_bytes);
        return TD_OK;
    }
    for (size_t done = 0; done < count; done += PIECE) {
        int16_t linear[PIECE];
        const size_t piece = count - done < PIECE ? count - done : PIECE;
        td_decode(linear, (const char *)from + done * from_bytes, from_encoding, piece);
        encode((char *)to + done * to_bytes, to_encoding, linear, piece);
    }
    return TD_OK;
}
