#include "apps/lib/audio/wave.h"

#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "apps/lib/audio/formats.h"
#include "apps/lib/base/report.h"

enum {
    MAX_CHUNKS = 1024, /* before the audio; real files have fewer than ten */
    /* Writers that cannot seek claim about 2 or 4 GiB: sox 0x7ffff000, arecord 0x80000000 and
     * ffmpeg 0xffffffff. Some round that down to whole frames. */
    STREAMING_CLAIM = 0x7fff0000,
    /* Places in the "fmt " chunk. */
    FORMAT_TAG = 0,
    FORMAT_CHANNELS = 2,
    FORMAT_RATE = 4,
    FORMAT_FRAME_BYTES = 12,
    FORMAT_BITS = 14,
    FORMAT_BYTES = 16,
    FORMAT_EXTENDED_TAG = 24,
    MAX_CHUNK_HEAD_BYTES = 24,
    MAX_TAG_BYTES = 1 << 24,
};

/* Wave64 has 16-byte names that start like WAV's, and sizes that count the chunk's head. */
typedef struct layout {
    int64_t first_chunk_at, alignment;
    size_t name_bytes, size_bytes, head_counted;
} layout;

static const layout wav_layout = {12, 2, 4, 4, 0}, wave64_layout = {40, 8, 16, 8, 24};

typedef struct chunk {
    char name[5];
    int64_t body_at, bytes;
} chunk;

static uint64_t little_endian(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    memcpy(&value, bytes, size);
    return value;
}

/* Keeps sums of sizes and places from overflowing. */
static int64_t bounded(uint64_t size)
{
    return (int64_t)MIN(size, (uint64_t)INT64_MAX / (4 * MAX_CHUNKS));
}

bool wave_has_signature(const uint8_t start[WAVE_SIGNATURE_BYTES])
{
    const bool riff =
        !memcmp(start, "RIFF", 4) || !memcmp(start, "RF64", 4) || !memcmp(start, "BW64", 4);
    return (riff && !memcmp(start + 8, "WAVE", 4)) || !memcmp(start, "riff\x2e\x91\xcf\x11", 8);
}

static bool read_chunk(byte_input *input, const layout *shape, int64_t at, chunk *found)
{
    uint8_t head[MAX_CHUNK_HEAD_BYTES];
    const size_t head_bytes = shape->name_bytes + shape->size_bytes;
    if (bytes_read_at(input, at, head, head_bytes) < head_bytes)
        return false;
    const uint64_t size = little_endian(head + shape->name_bytes, shape->size_bytes);
    *found = (chunk){.body_at = at + (int64_t)head_bytes,
                     .bytes = bounded(size - MIN(size, shape->head_counted))};
    memcpy(found->name, head, 4);
    return true;
}

static int64_t next_chunk_at(const layout *shape, const chunk *last)
{
    return roundup(last->body_at + last->bytes, shape->alignment);
}

static bool read_format(byte_input *input, const chunk *found, wave_header *header)
{
    uint8_t format[FORMAT_EXTENDED_TAG + 2] = {0};
    if (bytes_read(input, format, (size_t)MIN(found->bytes, (int64_t)sizeof format)) < FORMAT_BYTES)
        return false;
    uint64_t tag = little_endian(format + FORMAT_TAG, 2);
    if (tag == WAVE_EXTENSIBLE)
        tag = little_endian(format + FORMAT_EXTENDED_TAG, 2);
    header->tag = (uint16_t)tag;
    header->channels = (uint32_t)little_endian(format + FORMAT_CHANNELS, 2);
    header->rate_hz = (uint32_t)little_endian(format + FORMAT_RATE, 4);
    for (audio_encoding encoding = AUDIO_S16; encoding < (int)AUDIO_ENCODINGS; encoding++) {
        const stored_encoding *row = &stored_encodings[encoding];
        if (tag == row->wave_tag && little_endian(format + FORMAT_BITS, 2) == 8 * row->bytes &&
            little_endian(format + FORMAT_FRAME_BYTES, 2) == header->channels * row->bytes)
            header->encoding = encoding;
    }
    return true;
}

static bool starts_tags(const uint8_t *head)
{
    bool printable = true;
    for (size_t i = 0; i < 4; i++)
        printable &= head[i] >= ' ' && head[i] <= '~';
    /* A second header has more audio behind it. */
    const bool is_chunk = printable && strncasecmp((const char *)head, "riff", 4) != 0;
    const bool is_wave64_chunk = !memcmp(head + 4, "\xf3\xac\xd3\x11", 4) || /* most */
                                 !memcmp(head + 4, "\x2f\x91\xcf\x11", 4);   /* "list" */
    return (is_chunk && (little_endian(head + 4, 4) < MAX_TAG_BYTES || is_wave64_chunk)) ||
           !memcmp(head, "ID3", 3) || !memcmp(head, "TAG", 3);
}

bool wave_ends_with(const uint8_t *following, size_t size)
{
    if (size < WAVE_FOLLOWING_BYTES)
        return true;
    size_t padding = 0;
    while (padding < (size_t)wave64_layout.alignment - 1 && !following[padding])
        padding++;
    return starts_tags(following + padding);
}

static bool ends_as_claimed(byte_input *input, const chunk *data)
{
    uint8_t following[WAVE_FOLLOWING_BYTES];
    return wave_ends_with(
        following, bytes_read_at(input, data->body_at + data->bytes, following, sizeof following));
}

static void find_end(byte_input *input, const chunk *data, wave_header *header)
{
    const int64_t present = input->size - data->body_at;
    const bool streamed = data->bytes >= STREAMING_CLAIM;
    header->data_at = data->body_at;
    header->data_bytes = data->bytes;
    if (input->is_pipe) {
        if (streamed || !data->bytes)
            header->data_bytes = WAVE_ENDLESS;
    } else if (data->bytes > present) {
        header->data_bytes = present;
        if (!streamed)
            header->warning = "the file is cut short; reading the audio that is there";
    } else if (!ends_as_claimed(input, data)) {
        header->data_bytes = present;
        if (!streamed)
            header->warning = "there is more audio than the header says; reading all of it";
    }
}

bool wave_read_header(byte_input *input, wave_header *header, td_error *error)
{
    char first = 0;
    bytes_read_at(input, 0, &first, 1);
    const layout *shape = first == 'r' ? &wave64_layout : &wav_layout;
    *header = (wave_header){0};
    bool has_format = false;
    int64_t at = shape->first_chunk_at, rf64_bytes = -1;
    chunk found;
    for (int i = 0; i < MAX_CHUNKS && read_chunk(input, shape, at, &found); i++) {
        uint8_t sizes[16]; /* of the file and of its audio */
        if (!strcmp(found.name, "fmt "))
            has_format = read_format(input, &found, header);
        else if (!strcmp(found.name, "ds64") && bytes_read(input, sizes, 16) == 16)
            rf64_bytes = bounded(little_endian(sizes + 8, 8));
        else if (!strcmp(found.name, "data") && has_format) {
            if (rf64_bytes >= 0)
                found.bytes = rf64_bytes;
            else if (shape == &wav_layout)
                header->size_at = found.body_at - 4;
            find_end(input, &found, header);
            return true;
        }
        at = next_chunk_at(shape, &found);
    }
    return fail(error, "the WAV header is damaged or cut short");
}

static uint8_t *put(uint8_t *to, uint64_t value, size_t size)
{
    return mempcpy(to, &value, size);
}

size_t wave_make_header(uint8_t to[WAVE_MAX_HEADER_BYTES], const audio_spec *spec,
                        int64_t data_bytes)
{
    const stored_encoding *encoding = &stored_encodings[spec->encoding];
    const uint32_t frame_bytes = spec->channels * encoding->bytes;
    const bool pcm = encoding->wave_tag == WAVE_PCM; /* the others need two more fields */
    const size_t header_bytes = pcm ? 44 : WAVE_MAX_HEADER_BYTES;
    const bool fits = data_bytes < UINT32_MAX - WAVE_MAX_HEADER_BYTES;
    const uint64_t size = (uint64_t)data_bytes;

    uint8_t *at = mempcpy(to, "RIFF", 4);
    at = put(at, fits ? header_bytes - 8 + roundup(size, 2) : UINT32_MAX, 4);
    at = mempcpy(at, "WAVEfmt ", 8);
    at = put(at, FORMAT_BYTES + (pcm ? 0 : 2), 4);
    at = put(at, encoding->wave_tag, 2);
    at = put(at, spec->channels, 2);
    at = put(at, spec->rate_hz, 4);
    at = put(at, (uint64_t)spec->rate_hz * frame_bytes, 4);
    at = put(at, frame_bytes, 2);
    at = put(at, 8 * encoding->bytes, 2);
    if (!pcm) {
        at = put(mempcpy(put(at, 0, 2), "fact", 4), 4, 4);
        at = put(at, fits ? size / frame_bytes : UINT32_MAX, 4);
    }
    put(mempcpy(at, "data", 4), fits ? size : UINT32_MAX, 4);
    return header_bytes;
}
