/* Raw audio and WAV. We write WAV ourselves, as libsndfile cannot write it to a pipe. */
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "apps/lib/audio/kinds.h"
#include "apps/lib/base/replacement.h"
#include "apps/lib/base/report.h"

typedef struct pcm_sink {
    audio_sink sink;
    audio_spec spec;
    replacement out;
    int64_t header_at; /* -1 if it cannot be written again */
    int64_t data_bytes;
} pcm_sink;

static void write_header(pcm_sink *self, int64_t data_bytes)
{
    uint8_t header[WAVE_MAX_HEADER_BYTES];
    fwrite(header, 1, wave_make_header(header, &self->spec, data_bytes), self->out.file);
}

static void write_narrowed(FILE *file, const void *samples, size_t count, audio_encoding encoding)
{
    const size_t bytes = stored_encodings[encoding].bytes;
    const double full_scale = ldexp(1, 8 * (int)bytes - 1);
    for (size_t i = 0; i < count; i++) {
        const double sample = encoding == AUDIO_U8 ? ((const int16_t *)samples)[i] * 0x1p-15
                                                   : ((const float *)samples)[i];
        const double scaled = isnan(sample) ? 0 : rint(sample * full_scale);
        const int32_t stored = (int32_t)MIN(MAX(scaled, -full_scale), full_scale - 1) +
                               (encoding == AUDIO_U8 ? 128 : 0);
        fwrite_unlocked(&stored, bytes, 1, file);
    }
}

static bool write_pcm(audio_sink *sink, const void *frames, size_t count, td_error *error)
{
    pcm_sink *self = (pcm_sink *)sink;
    const audio_encoding encoding = self->spec.encoding;
    const size_t samples = count * sink->channels, bytes = stored_encodings[encoding].bytes;
    if (!count)
        return true;
    if (encoding == AUDIO_U8 || encoding == AUDIO_S24 || encoding == AUDIO_S32)
        write_narrowed(self->out.file, frames, samples, encoding);
    else
        fwrite(frames, bytes, samples, self->out.file);
    self->data_bytes += (int64_t)(samples * bytes);
    return (fflush(self->out.file) == 0 && !ferror(self->out.file)) || fail_errno(error);
}

static void write_true_length(pcm_sink *self)
{
    FILE *file = self->out.file;
    if (self->data_bytes % 2)
        fputc(0, file);
    const off_t end = ftello(file);
    if (fseeko(file, self->header_at, SEEK_SET) == 0) {
        write_header(self, self->data_bytes);
        fseeko(file, end, SEEK_SET);
    }
}

static bool close_pcm(audio_sink *sink, bool keep, td_error *error)
{
    pcm_sink *self = (pcm_sink *)sink;
    if (keep && !self->spec.raw && self->header_at >= 0)
        write_true_length(self);
    const bool kept = keep && replacement_commit(&self->out, error);
    replacement_abandon(&self->out);
    free(self);
    return kept;
}

audio_sink *pcm_sink_open(const audio_spec *spec, td_error *error)
{
    replacement out;
    if (!replacement_open(&out, spec->name, error))
        return NULL;
    const bool appending = fcntl(fileno(out.file), F_GETFL) & O_APPEND;
    pcm_sink *self = must(malloc(sizeof *self));
    *self = (pcm_sink){.sink = {.rate_hz = spec->rate_hz,
                                .channels = spec->channels,
                                .encoding = stored_encodings[spec->encoding].in_memory,
                                .write = write_pcm,
                                .close = close_pcm},
                       .spec = *spec,
                       .out = out,
                       .header_at = appending ? -1 : ftello(out.file)};
    if (!spec->raw)
        write_header(self, WAVE_ENDLESS);
    return &self->sink;
}
