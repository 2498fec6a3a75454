/* A sink for audio: a file, a pipe or a sound card. */
#ifndef APPS_LIB_AUDIO_SINK_H
#define APPS_LIB_AUDIO_SINK_H

#include "apps/lib/audio/audio.h"

typedef struct audio_sink audio_sink;

/* Each kind of sink is a struct that starts with this one. Its open function fills it in. */
struct audio_sink {
    uint32_t rate_hz, channels;
    td_encoding encoding; /* what `write` takes; audio_sink_write converts to it */

    bool (*write)(audio_sink *sink, const void *frames, size_t count, td_error *error);
    bool (*close)(audio_sink *sink, bool keep, td_error *error); /* frees it */
};

/* A file's format goes by its extension: .wav, .flac, .ogg, .opus, .mp3, .raw, .sln, .ulaw and
 * more. "-" and a name with no extension get WAV, unless the spec is raw. The encoding is used if
 * the format can hold it. What is unstated is the format's own, or 8000 Hz, one channel and s16:
 * read the sink's rate_hz and channels. NULL on failure. */
audio_sink *audio_sink_open(const audio_spec *spec, td_error *error);

/* Writes interleaved frames. A pipe gets them at once. */
bool audio_sink_write(audio_sink *sink, const void *frames, size_t count, td_encoding encoding,
                      td_error *error);

/* Either one ends the sink. Only when it is finished does a file take the place of an older one,
 * and a sound card play to its end. Abandon allows NULL. */
bool audio_sink_finish(audio_sink *sink, td_error *error);
void audio_sink_abandon(audio_sink *sink);

/* The name that messages give to a sink. */
const char *audio_sink_name(const audio_spec *spec);

#endif
