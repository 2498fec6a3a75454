/* Uncompressed samples, raw or in a WAV. The library's own encodings go from the kernel's copy
 * straight to the detector. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/audio/kinds.h"
#include "apps/lib/base/report.h"

typedef struct pcm_source {
    audio_source source;
    int64_t left; /* bytes still to come, or WAVE_ENDLESS */
    bool claim_unchecked;
    size_t room;       /* in `stored`: whole frames */
    size_t used, held; /* bytes in `stored` that were handed out, and that are there */
    uint8_t *stored;
    void *widened; /* NULL if the library takes the stored encoding */
} pcm_source;

static void widen(void *to, const uint8_t *from, audio_encoding encoding, size_t count)
{
    int16_t *shorts = to;
    float *floats = to;
    if (encoding == AUDIO_U8) {
        for (size_t i = 0; i < count; i++)
            shorts[i] = (int16_t)((from[i] - 128) * 256);
        return;
    }
    /* Reads four bytes for each sample, and shifts out the one that belongs to the next. */
    const size_t bytes = stored_encodings[encoding].bytes, shift = 8 * (sizeof(uint32_t) - bytes);
    for (size_t i = 0; i < count; i++) {
        uint32_t sample;
        memcpy(&sample, from + i * bytes, sizeof sample);
        floats[i] = (float)(int32_t)(sample << shift) * 0x1p-31f;
    }
}

/* Only at the end that a pipe's header claims can we see whether the claim is true. */
static void look_past_claim(pcm_source *self)
{
    uint8_t *following = self->stored + self->held;
    const size_t got = bytes_read(self->source.input, following, WAVE_FOLLOWING_BYTES);
    self->claim_unchecked = false;
    if (!wave_ends_with(following, got)) {
        self->held += got;
        self->left = WAVE_ENDLESS;
    }
}

static bool read_more(pcm_source *self)
{
    if (!self->left && self->claim_unchecked)
        look_past_claim(self);
    if (!self->left)
        return false;
    const size_t wanted = (size_t)MIN((int64_t)(self->room - self->held), self->left);
    const size_t got = bytes_read_some(self->source.input, self->stored + self->held, wanted);
    self->held += got;
    if (self->left != WAVE_ENDLESS) {
        self->left -= (int64_t)got;
        if (!got)
            source_warn(&self->source, "the audio is shorter than its header says");
    }
    return got > 0;
}

/* A pipe may deliver part of a frame, which waits for the rest. */
static size_t fill(pcm_source *self, size_t frame_bytes)
{
    self->held -= self->used;
    memmove(self->stored, self->stored + self->used, self->held);
    while (self->held < frame_bytes && read_more(self))
        continue;
    self->used = self->held - self->held % frame_bytes;
    return self->used / frame_bytes;
}

static bool read_pcm(audio_source *source, audio_block *block, td_error *error)
{
    pcm_source *self = (pcm_source *)source;
    block->count = fill(self, (size_t)source->channels * stored_encodings[source->stored].bytes);
    block->frames = self->widened ? self->widened : self->stored;
    if (self->widened)
        widen(self->widened, self->stored, source->stored, block->count * source->channels);
    if (source->stored == AUDIO_F32)
        source_check_floats(source, block->frames, block->count * source->channels);
    return bytes_check(source->input, error);
}

static void close_pcm(audio_source *source)
{
    pcm_source *self = (pcm_source *)source;
    free(self->stored);
    free(self->widened);
    free(self);
}

audio_source *pcm_source_open(byte_input *input, const audio_spec *spec, int64_t data_bytes)
{
    const stored_encoding *encoding = &stored_encodings[spec->encoding];
    const size_t frame_bytes = (size_t)spec->channels * encoding->bytes;
    const size_t frames = AUDIO_BLOCK_BYTES / frame_bytes;
    const size_t wide_bytes = td_encoding_bytes(encoding->in_memory);
    const bool as_stored = wide_bytes == encoding->bytes && spec->encoding != AUDIO_S32;
    const int64_t length = input->is_pipe ? 0 : MIN(data_bytes, input->size - input->position);
    pcm_source *self = must(malloc(sizeof *self));
    *self = (pcm_source){
        .source = {.rate_hz = spec->rate_hz,
                   .channels = spec->channels,
                   .encoding = encoding->in_memory,
                   .stored = spec->encoding,
                   .frames = (uint64_t)length / frame_bytes,
                   .read = read_pcm,
                   .close = close_pcm},
        .left = data_bytes,
        .claim_unchecked = input->is_pipe,
        .room = frames * frame_bytes,
        .stored = must(calloc(1, frames * frame_bytes + 1)), /* one more for widen */
        .widened = as_stored ? NULL : must(malloc(frames * spec->channels * wide_bytes)),
    };
    return &self->source;
}
