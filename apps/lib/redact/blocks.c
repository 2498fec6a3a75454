/* Audio in blocks of one size that can each be replaced: uncompressed frames, and GSM 06.10. */
#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "apps/lib/audio/formats.h"
#include "apps/lib/audio/truncation.h"
#include "apps/lib/audio/wave.h"
#include "apps/lib/redact/writers.h"

enum { WAVE_GSM = 0x31, GSM_FRAMES = 160 };

/* What a GSM encoder makes of silence: one frame, and two as a WAV packs them. */
static const char gsm_silence[33] =
    "\xd8\x20\xa2\xe1\x5a\x50\x00\x49\x24\x92\x49\x24\x50\x00\x49\x24"
    "\x92\x49\x24\x50\x00\x49\x24\x92\x49\x24\x50\x00\x49\x24\x92\x49\x24";
static const char wave_gsm_silence[65] =
    "\x20\x48\x17\xd6\x84\x02\x80\x24\x49\x92\x24\x89\x02\x80\x24\x49\x92\x24\x89\x02\x80\x24"
    "\x49\x92\x24\x89\x02\x80\x24\x49\x92\x24\x09\x82\x74\x61\x4d\x28\x00\x48\x92\x24\x49\x92"
    "\x28\x00\x48\x92\x24\x49\x92\x28\x00\x48\x92\x24\x49\x92\x28\x00\x48\x92\x24\x49\x92";

typedef struct layout {
    size_t at;           /* of the first block */
    size_t bytes;        /* in a block; 0 if the audio is not in such blocks */
    size_t frames;       /* in a block */
    const char *silence; /* a block of it; or NULL, and then it is */
    uint8_t fill;        /* this byte throughout */
} layout;

static bool starts_with(const original *in, const char *magic)
{
    return in->size >= strlen(magic) && !memcmp(in->bytes, magic, strlen(magic));
}

static layout layout_of(const original *in)
{
    static const uint8_t fills[AUDIO_ENCODINGS] = {
        [AUDIO_U8] = 0x80, [AUDIO_ULAW] = 0xff, [AUDIO_ALAW] = 0xd5};
    const audio_source *source = in->source;
    byte_input file = *source->input;
    file.position = 0;
    wave_header wave = {0};
    if (in->size >= WAVE_SIGNATURE_BYTES && wave_has_signature(in->bytes))
        wave_read_header(&file, &wave, NULL);
    if (wave.tag == WAVE_GSM)
        return (layout){(size_t)wave.data_at, sizeof wave_gsm_silence, 2 * GSM_FRAMES,
                        .silence = wave_gsm_silence};
    if (source->raw && !strcasecmp(path_extension(source->name), "gsm"))
        return (layout){0, sizeof gsm_silence, GSM_FRAMES, .silence = gsm_silence};
    const bool is_plain = source->raw || wave.encoding || starts_with(in, "FORM") ||
                          starts_with(in, ".snd") || starts_with(in, "caff");
    if (!is_plain || !source->stored)
        return (layout){0};
    /* A source that has just been opened stands at its first sample. */
    return (layout){(size_t)source->input->position,
                    stored_encodings[source->stored].bytes * source->channels, 1,
                    .fill = fills[source->stored]};
}

bool has_plain_blocks(const original *in)
{
    return layout_of(in).bytes;
}

/* Only chunks of tags may follow the audio, and an AU has none. A recorder that stopped before it
 * wrote the length leaves more. A WAV's source reads that by itself. */
bool check_blocks_heard(const original *in, td_error *error)
{
    enum { NAME_BYTES = 4, CHUNK_HEAD_BYTES = 8 };
    byte_input file = *in->source->input;
    truncation_check claim;
    truncation_start(&claim, &file);
    if (!claim.end || in->source->raw || (int64_t)in->size - claim.end <= CHUNK_HEAD_BYTES)
        return true;
    const uint8_t *name = in->bytes + claim.end + !in->bytes[claim.end]; /* past any padding */
    bool is_chunk = !starts_with(in, ".snd") && memcmp(name, in->bytes, NAME_BYTES) != 0;
    for (size_t i = 0; i < NAME_BYTES; i++)
        is_chunk &= name[i] >= ' ' && name[i] <= '~';
    return is_chunk || !memcmp(name, "ID3", 3) || !memcmp(name, "TAG", 3) ||
           fail(error, "has more audio than its header says, which cannot be searched; mend it "
                       "first: sox --ignore-length FILE NEW.wav");
}

bool write_blocks(const original *in, FILE *out, td_error *error)
{
    const layout blocks = layout_of(in);
    size_t written = 0;
    for (size_t i = 0; i < in->silent->count; i++) {
        const passage part = in->silent->item[i];
        const uint64_t from = MAX(blocks.at + part.from / blocks.frames * blocks.bytes, written);
        const uint64_t to =
            MIN(blocks.at + howmany(part.to, blocks.frames) * blocks.bytes, in->size);
        if (from >= to)
            continue;
        fwrite(in->bytes + written, 1, (size_t)from - written, out);
        for (written = (size_t)from; written < to; written++)
            putc_unlocked(blocks.silence ? blocks.silence[(written - blocks.at) % blocks.bytes]
                                         : blocks.fill,
                          out);
    }
    fwrite(in->bytes + written, 1, in->size - written, out);
    return !ferror(out) || fail_errno(error);
}
