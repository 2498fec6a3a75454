#include "apps/lib/audio/sink.h"

#include <sndfile.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/audio/card.h"
#include "apps/lib/audio/kinds.h"
#include "apps/lib/base/report.h"

static audio_sink *open_file_or_pipe(const audio_spec *stated, td_error *error)
{
    const char *extension = path_extension(stated->name);
    const file_format *format = file_format_find(*extension ? extension : "wav");
    if (stated->raw && !(format && format->headerless))
        format = file_format_find("raw");
    if (!format) {
        fail(error, "cannot write .%s; use .wav, .flac, .ogg, .opus, .mp3 or .raw", extension);
        return NULL;
    }
    if (format->rate_hz && stated->rate_hz && stated->rate_hz != format->rate_hz) {
        fail(error, "a .%s file is at %u Hz, not %u", extension, format->rate_hz, stated->rate_hz);
        return NULL;
    }
    audio_spec spec = spec_completed(*stated, format);
    spec.raw = format->headerless;
    spec.encoding = format->encoding ? format->encoding : spec.encoding;
    return format->sndfile && format->sndfile != SF_FORMAT_WAV
               ? codec_sink_open(&spec, format, error)
               : pcm_sink_open(&spec, error);
}

audio_sink *audio_sink_open(const audio_spec *spec, td_error *error)
{
    if (spec->channels > AUDIO_MAX_CHANNELS) {
        fail(error, "%u channels is too many: the limit is %d", spec->channels, AUDIO_MAX_CHANNELS);
        return NULL;
    }
    return (spec->device ? card_sink_open : open_file_or_pipe)(spec, error);
}

bool audio_sink_write(audio_sink *sink, const void *frames, size_t count, td_encoding encoding,
                      td_error *error)
{
    if (encoding == sink->encoding)
        return sink->write(sink, frames, count, error);
    float converted[8 * AUDIO_MAX_CHANNELS];
    const size_t room = sizeof converted / sizeof *converted / sink->channels;
    const size_t frame_bytes = sink->channels * td_encoding_bytes(encoding);
    for (size_t done = 0; done < count; done += room) {
        const size_t piece = MIN(room, count - done);
        td_convert(converted, sink->encoding, (const char *)frames + done * frame_bytes, encoding,
                   piece * sink->channels);
        if (!sink->write(sink, converted, piece, error))
            return false;
    }
    return true;
}

bool audio_sink_finish(audio_sink *sink, td_error *error)
{
    return sink->close(sink, true, error);
}

void audio_sink_abandon(audio_sink *sink)
{
    if (sink)
        sink->close(sink, false, NULL);
}

const char *audio_sink_name(const audio_spec *spec)
{
    return !spec->device && strcmp(spec->name, "-") == 0 ? "standard output" : spec->name;
}
