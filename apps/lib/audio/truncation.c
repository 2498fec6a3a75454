#include "apps/lib/audio/truncation.h"

#include <string.h>

enum {
    MAX_CHUNKS = 1024,            /* before the audio; real files have fewer than ten */
    STREAMING_CLAIM = 0x7f000000, /* what writers that cannot seek back claim, or more */
    FLAC_CRC_POLYNOMIAL = 0x8005,
    FLAC_LAST_BLOCK = 0x80,
};

/* Formats made of chunks, each of which starts with a name of 4 bytes and a big-endian size. */
static const struct chunked_format {
    const char *magic, *audio_chunk;
    int64_t first_chunk_at, alignment;
    size_t size_bytes;
} chunked_formats[] = {
    {"FORM", "SSND", 12, 2, 4},
    {"RIFX", "data", 12, 2, 4},
    {"caff", "data", 8, 1, 8},
};

static uint64_t big_endian(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

static int64_t end_of_audio_chunk(byte_input *input, const struct chunked_format *format)
{
    uint8_t head[12];
    const size_t head_bytes = 4 + format->size_bytes;
    int64_t at = format->first_chunk_at;
    for (int i = 0; i < MAX_CHUNKS && bytes_read_at(input, at, head, head_bytes) == head_bytes;
         i++) {
        const uint64_t size = big_endian(head + 4, format->size_bytes);
        if (size >= STREAMING_CLAIM)
            break;
        at += (int64_t)(head_bytes + size);
        if (!memcmp(head, format->audio_chunk, 4))
            return at;
        at += at % format->alignment;
    }
    return 0;
}

/* FLAC's frames follow its blocks of metadata, each with a byte of flags and 3 of size. */
static int64_t first_flac_frame(byte_input *input)
{
    uint8_t head[4] = {0};
    int64_t at = 4;
    for (int i = 0; i < MAX_CHUNKS && !(head[0] & FLAC_LAST_BLOCK); i++) {
        if (bytes_read_at(input, at, head, sizeof head) < sizeof head)
            break;
        at += (int64_t)(sizeof head + big_endian(head + 1, 3));
    }
    return at;
}

void truncation_start(truncation_check *check, byte_input *input)
{
    enum { AU_OFFSET = 4, AU_SIZE = 8, FLAC_LENGTH = 22 }; /* places in the headers */
    uint8_t start[FLAC_LENGTH + 4] = {0};
    bytes_read_at(input, 0, start, sizeof start);
    *check = (truncation_check){.method = END_BY_HEADER};
    for (size_t i = 0; i < sizeof chunked_formats / sizeof *chunked_formats; i++)
        if (!memcmp(start, chunked_formats[i].magic, 4))
            check->end = end_of_audio_chunk(input, &chunked_formats[i]);
    if (!memcmp(start, ".snd", 4) && big_endian(start + AU_SIZE, 4) < STREAMING_CLAIM)
        check->end = (int64_t)(big_endian(start + AU_OFFSET, 4) + big_endian(start + AU_SIZE, 4));
    /* In a file, the decoders of these two find a cut themselves. */
    if (input->is_pipe && !memcmp(start, "OggS", 4))
        check->method = END_BY_OGG_PAGES;
    if (input->is_pipe && !memcmp(start, "fLaC", 4) && !big_endian(start + FLAC_LENGTH, 4))
        *check = (truncation_check){.method = END_BY_FLAC_FRAMES, .seen = first_flac_frame(input)};
}

/* A page's head ends in the count of its segments, and the size of each. */
static void watch_ogg(truncation_check *check, uint8_t byte)
{
    if (check->seen < check->end)
        return;
    check->head[check->head_bytes++] = byte;
    if (check->head_bytes <= 4 && byte != (uint8_t) "OggS"[check->head_bytes - 1]) {
        check->head_bytes = 0; /* a tag, or damage that the decoder will tell of */
    } else if (check->head_bytes == OGG_HEAD_BYTES + (size_t)check->head[OGG_HEAD_BYTES - 1]) {
        check->end = check->seen + 1;
        for (size_t i = OGG_HEAD_BYTES; i < check->head_bytes; i++)
            check->end += check->head[i];
        check->head_bytes = 0;
    }
}

static void watch_flac(truncation_check *check, uint8_t byte)
{
    unsigned crc = check->crc ^ (unsigned)byte << 8;
    for (int bit = 0; bit < 8; bit++)
        crc = crc << 1 ^ (crc & 0x8000 ? FLAC_CRC_POLYNOMIAL : 0);
    check->crc = (uint16_t)crc;
}

void truncation_watch(truncation_check *check, int64_t at, const uint8_t *bytes, size_t size)
{
    if (check->method == END_BY_HEADER || at > check->seen)
        return;
    for (; check->seen < at + (int64_t)size; check->seen++)
        (check->method == END_BY_OGG_PAGES ? watch_ogg : watch_flac)(check,
                                                                     bytes[check->seen - at]);
}

bool truncation_found(const truncation_check *check, int64_t total_bytes)
{
    const bool inside_frame = check->seen == total_bytes && (check->crc || check->head_bytes);
    return total_bytes < check->end || inside_frame;
}
