/* The kinds of source and sink behind source.h and sink.h. Each returns NULL on failure. */
#ifndef APPS_LIB_AUDIO_KINDS_H
#define APPS_LIB_AUDIO_KINDS_H

#include "apps/lib/audio/bytes.h"
#include "apps/lib/audio/formats.h"
#include "apps/lib/audio/sink.h"
#include "apps/lib/audio/source.h"
#include "apps/lib/audio/wave.h"

/* A block of this size stays in the cache between its reading and its use. */
enum { AUDIO_BLOCK_BYTES = 1 << 17 };

#define CONVERT_IT "convert it: ffmpeg -i FILE -f wav - | tonedial detect -"

/* Samples as they are stored, from the input's position on: so many bytes, or WAVE_ENDLESS. */
audio_source *pcm_source_open(byte_input *input, const audio_spec *spec, int64_t data_bytes);

/* Whatever libsndfile reads. Give a known header, a headerless format, or neither. */
audio_source *codec_source_open(byte_input *input, const wave_header *header,
                                const file_format *format, const audio_spec *spec, td_error *error);

/* Whatever the ffmpeg program reads. */
audio_source *ffmpeg_source_open(byte_input *input, const foreign_format *format, td_error *error);

/* Raw audio, or WAV. */
audio_sink *pcm_sink_open(const audio_spec *spec, td_error *error);

audio_sink *codec_sink_open(const audio_spec *spec, const file_format *format, td_error *error);

#endif
