/* Opens the kind of sink that a name asks for. */
#include <sndfile.h>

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
