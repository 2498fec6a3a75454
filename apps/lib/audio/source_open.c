/* Finds out what an input is, and opens the kind of source that reads it. */
#include <string.h>

#include "apps/lib/audio/card.h"
#include "apps/lib/audio/kinds.h"
#include "apps/lib/base/report.h"

enum { MAX_MP3_FRAME_BYTES = 1441 };

static bool is_in_range(uint32_t rate_hz, uint32_t channels, td_error *error)
{
    if (rate_hz < TD_MIN_RATE_HZ || rate_hz > TD_MAX_RATE_HZ)
        return fail(error, "a sample rate of %u Hz is out of range: it must be %d to %d", rate_hz,
                    TD_MIN_RATE_HZ, TD_MAX_RATE_HZ);
    if (channels < 1 || channels > AUDIO_MAX_CHANNELS)
        return fail(error, "%u channels is out of range: there must be 1 to %d", channels,
                    AUDIO_MAX_CHANNELS);
    return true;
}

static audio_source *open_wave(byte_input *input, td_error *error)
{
    wave_header header;
    if (!wave_read_header(input, &header, error) ||
        !is_in_range(header.rate_hz, header.channels, error))
        return NULL;
    if (foreign_wave_find(header.tag))
        return ffmpeg_source_open(input, foreign_wave_find(header.tag), error);
    const audio_spec spec = {
        .rate_hz = header.rate_hz, .channels = header.channels, .encoding = header.encoding};
    input->position = header.data_at;
    audio_source *source = header.encoding ? pcm_source_open(input, &spec, header.data_bytes)
                                           : codec_source_open(input, &header, NULL, NULL, error);
    if (source && header.warning)
        source_warn(source, header.warning);
    return source;
}

static audio_source *open_raw(byte_input *input, const audio_spec *stated,
                              const file_format *format, td_error *error)
{
    const audio_spec spec = spec_completed(*stated, format);
    if (!is_in_range(spec.rate_hz, spec.channels, error))
        return NULL;
    input->position = 0;
    audio_source *source = format && format->sndfile
                               ? codec_source_open(input, NULL, format, &spec, error)
                               : pcm_source_open(input, &spec, WAVE_ENDLESS);
    if (!source)
        return NULL;
    source->raw = true;
    /* G.711 and the telephone codecs are nearly always at 8 kHz. Plain samples are not. */
    const bool is_linear =
        source->stored && spec.encoding != AUDIO_ULAW && spec.encoding != AUDIO_ALAW;
    if (format && !format->rate_hz && !stated->rate_hz && is_linear)
        source_warn(source, "raw audio does not state its rate, so 8000 Hz is assumed; give -r");
    return source;
}

/* A piece cut from an MP3 stream starts inside a frame, where libsndfile does not know it. */
static void skip_to_mp3_frame(byte_input *input)
{
    uint8_t bytes[MAX_MP3_FRAME_BYTES + 3];
    const size_t size = bytes_read_at(input, 0, bytes, sizeof bytes);
    for (size_t at = 0; at + 3 <= size; at++) {
        const bool layer_3 = bytes[at] == 0xff && (bytes[at + 1] & 0xe6) == 0xe2;
        const bool has_bit_rate = bytes[at + 2] >= 0x10 && bytes[at + 2] < 0xf0;
        if (layer_3 && has_bit_rate) {
            input->origin += (int64_t)at;
            input->size -= (int64_t)at;
            return;
        }
    }
}

static audio_source *open_bytes(byte_input *input, const audio_spec *spec, td_error *error)
{
    uint8_t start[SIGNATURE_BYTES] = {0};
    if (!bytes_read(input, start, sizeof start)) {
        fail(error, "is empty");
        return NULL;
    }
    if (wave_has_signature(start))
        return open_wave(input, error);
    if (capture_has_signature(start)) {
        fail(error, "is a packet capture, and audio is needed here");
        return NULL;
    }
    const char *unreadable = unreadable_kind(start, path_extension(spec->name));
    if (unreadable) {
        fail(error, "is %s", unreadable);
        return NULL;
    }
    const file_format *format = file_format_find(path_extension(spec->name));
    const foreign_format *named = foreign_format_find(path_extension(spec->name));
    const bool maybe_raw =
        format ? format->headerless : named || spec->rate_hz || spec->channels || spec->encoding;
    const signature *known = signature_find(start, maybe_raw);
    const foreign_format *foreign = known ? &known->foreign : named;
    if (foreign && foreign->name)
        return ffmpeg_source_open(input, foreign, error);
    if (!known && !input->is_pipe && format && format == file_format_find("mp3"))
        skip_to_mp3_frame(input);
    return !known && maybe_raw ? open_raw(input, spec, format, error)
                               : codec_source_open(input, NULL, NULL, NULL, error);
}

static audio_source *checked(audio_source *source, const audio_spec *spec, td_error *error)
{
    if (!source)
        return NULL;
    source->name = audio_source_name(spec);
    if (is_in_range(source->rate_hz, source->channels, error))
        return source;
    audio_source_close(source);
    return NULL;
}

audio_source *audio_source_adopt(byte_input *input, const audio_spec *spec, td_error *error)
{
    audio_source *source = open_bytes(input, spec, error);
    if (!source) {
        bytes_check(input, error); /* a failed read is the true cause */
        bytes_close(input);
        return NULL;
    }
    input->keeping = false;
    source->input = input;
    source->live = input->is_pipe;
    return checked(source, spec, error);
}

audio_source *audio_source_open(const audio_spec *spec, td_error *error)
{
    if (spec->device)
        return checked(card_source_open(spec, error), spec, error);
    byte_input *input = bytes_open(spec->name, error);
    return input ? audio_source_adopt(input, spec, error) : NULL;
}
