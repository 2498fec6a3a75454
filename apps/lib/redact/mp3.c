/* MPEG audio layer III (ISO 11172-3, 13818-3). A frame is a header, side information, and a slot
 * for the stream of main data. A frame's own main data may begin in earlier frames' slots. A frame
 * whose side information is all zeros is silent, and its main data are then wiped wherever they
 * lie. */
#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "apps/lib/audio/formats.h"
#include "apps/lib/audio/wave.h"
#include "apps/lib/redact/writers.h"

enum {
    HEADER_BYTES = 4,
    ID3_HEADER_BYTES = 10,
    RESERVOIR_BYTES = 2048, /* the largest slot, and the 511 bytes that a frame may borrow */
    /* What a decoder drops at the start, if the first frame is an encoder's note of the length. */
    GAPLESS_DELAY = 1105,
    /* A frame sounds on after its time: its last transform overlaps the next, and then come the 480
     * samples of the filter bank. */
    OVERHANG = 576 + 480,
};

typedef struct frame {
    uint8_t *start;
    size_t size; /* 0 if there is no frame here */
    size_t side_at, slot_at;
    unsigned samples;
    bool mpeg_1, mono, has_crc;
} frame;

static frame frame_at(const original *in, size_t at)
{
    static const uint16_t kbps[2][16] = {
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}};
    static const unsigned rates_hz[4] = {44100, 48000, 32000}, divisors[4] = {4, 0, 2, 1};
    if (at + HEADER_BYTES > in->size)
        return (frame){0};
    uint8_t *start = in->bytes + at;
    const unsigned divisor = divisors[start[1] >> 3 & 3], rate_hz = in->source->rate_hz;
    if (start[0] != 0xff || (start[1] & 0xe6) != 0xe2 ||
        rates_hz[start[2] >> 2 & 3] != divisor * rate_hz || !divisor ||
        !kbps[divisor == 1][start[2] >> 4])
        return (frame){0};
    frame found = {start, .mpeg_1 = divisor == 1, .mono = start[3] >> 6 == 3,
                   .has_crc = !(start[1] & 1)};
    found.samples = found.mpeg_1 ? 1152 : 576;
    found.size =
        found.samples * 125 * kbps[found.mpeg_1][start[2] >> 4] / rate_hz + (start[2] >> 1 & 1);
    found.size = MIN(found.size, in->size - at);
    found.side_at = HEADER_BYTES + 2 * found.has_crc;
    found.slot_at = found.side_at + (found.mpeg_1 ? (found.mono ? 17 : 32) : (found.mono ? 9 : 17));
    return found.size >= found.slot_at ? found : (frame){0};
}

/* The next frame from `at`, past tags and rubbish. There, only two frames in a row are believed. */
static frame next_frame(const original *in, size_t at)
{
    for (bool lost = at == 0; at < in->size; lost = true) {
        const uint8_t *bytes = in->bytes + at;
        const frame found = frame_at(in, at);
        if (found.size && (!lost || frame_at(in, at + found.size).size))
            return found;
        if (at + ID3_HEADER_BYTES <= in->size && !memcmp(bytes, "ID3", 3))
            at += ID3_HEADER_BYTES - 1 +
                  ((bytes[6] & 127u) << 21 | (bytes[7] & 127u) << 14 | (bytes[8] & 127u) << 7 |
                   (bytes[9] & 127u));
        at++;
    }
    return (frame){0};
}

static frame frame_after(const original *in, frame last)
{
    return next_frame(in, (size_t)(last.start - in->bytes) + last.size);
}

/* Other formats have what looks like a frame here and there, but start with a signature. */
bool is_mp3(const original *in)
{
    const bool is_named = !strcasecmp(path_extension(in->source->name), "mp3");
    const bool is_other = in->size < SIGNATURE_BYTES || wave_has_signature(in->bytes) ||
                          (signature_find(in->bytes, false) && memcmp(in->bytes, "ID3", 3) != 0);
    return !is_other && (is_named || frame_at(in, 0).size || !memcmp(in->bytes, "ID3", 3)) &&
           !in->source->stored;
}

/* How far before its slot the frame's main data begin. */
static size_t borrowed_bytes(frame one)
{
    const uint8_t *side = one.start + one.side_at;
    return one.mpeg_1 ? 2u * side[0] + (side[1] >> 7) : side[0];
}

static void renew_crc(frame one)
{
    uint16_t crc = 0xffff;
    for (size_t at = 2; at < one.slot_at; at += at == 3 ? 3 : 1)
        for (int bit = 7; bit >= 0; bit--)
            crc = (uint16_t)(crc << 1 ^ ((crc >> 15 ^ one.start[at] >> bit) & 1 ? 0x8005 : 0));
    one.start[4] = (uint8_t)(crc >> 8);
    one.start[5] = (uint8_t)crc;
}

/* Some decoders keep no more of the stream than a frame says that it borrows, so that stays. */
static void blank(frame one)
{
    uint8_t *side = one.start + one.side_at;
    side[1] &= one.mpeg_1 ? 0x80 : 0;
    memset(side + 2, 0, one.slot_at - one.side_at - 2);
    if (one.has_crc)
        renew_crc(one);
}

/* The stream of main data. */
typedef struct reservoir {
    uint8_t *places[RESERVOIR_BYTES]; /* of its latest bytes in the file, as a ring */
    size_t count;
    size_t begun; /* where the latest frame's main data begin */
    bool wipe;    /* that frame is blank */
} reservoir;

/* The latest frame's main data end here. */
static void end_main_data(reservoir *stream, size_t end)
{
    for (; stream->begun < end; stream->begun++)
        if (stream->wipe)
            *stream->places[stream->begun % RESERVOIR_BYTES] = 0;
}

static void add_frame(reservoir *stream, frame one, bool wipe)
{
    end_main_data(stream, stream->count - MIN(stream->count, borrowed_bytes(one)));
    for (size_t at = one.slot_at; at < one.size; at++)
        stream->places[stream->count++ % RESERVOIR_BYTES] = one.start + at;
    stream->wipe = wipe;
    if (wipe)
        blank(one);
}

static bool is_encoders_note(frame one)
{
    if (one.size < one.slot_at + 4)
        return false;
    const uint8_t *slot = one.start + one.slot_at - 2 * one.has_crc;
    return !memcmp(slot, "Xing", 4) || !memcmp(slot, "Info", 4);
}

/* The decoder stops at damage or at the end of the first of two joined files, and skips frames of a
 * free bit rate. Other players go on. */
bool check_mp3_heard(const original *in, td_error *error)
{
    const uint64_t slack = 4 * 1152; /* more than delay and padding */
    uint64_t samples = 0;
    for (frame one = next_frame(in, 0); one.size; one = frame_after(in, one))
        samples += one.samples;
    return (samples <= in->frames + slack && samples > 0) ||
           fail(error,
                "has audio after %.1f s that cannot be searched; convert it first: ffmpeg -i FILE "
                "NEW.wav",
                (double)in->frames / in->source->rate_hz);
}

bool write_mp3(const original *in, FILE *out, td_error *error)
{
    frame one = next_frame(in, 0);
    const uint64_t delay = is_encoders_note(one) ? GAPLESS_DELAY : 0;
    if (delay)
        one = frame_after(in, one);
    reservoir stream = {0};
    uint64_t time = 0;
    for (; one.size; time += one.samples, one = frame_after(in, one))
        add_frame(&stream, one,
                  passages_touch(in->silent, time - MIN(time, delay),
                                 time + one.samples + OVERHANG - delay));
    end_main_data(&stream, stream.count);
    fwrite(in->bytes, 1, in->size, out);
    return !ferror(out) || fail_errno(error);
}
