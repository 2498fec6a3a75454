#include "apps/lib/audio/sink.h"

#include <string.h>
#include <sys/param.h>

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
