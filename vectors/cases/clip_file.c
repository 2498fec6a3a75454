#include "vectors/cases/clip_file.h"

#include <stdio.h>
#include <stdlib.h>

#include "apps/lib/audio/wave.h"
#include "apps/lib/base/report.h"

static bool fits(const audio_source *source, uint64_t frames, td_error *error)
{
    if (frames > (uint64_t)CLIP_MAX_MINUTES * 60 * source->rate_hz)
        return fail(error, "it is longer than %d minutes: cut it into parts", CLIP_MAX_MINUTES);
    return frames * source->channels <= CLIP_MAX_SAMPLES ||
           fail(error, "it has more than %d million samples: cut it into parts",
                CLIP_MAX_SAMPLES / 1000000);
}

static void add_block(clip *channels, const audio_source *source, const audio_block *block)
{
    const size_t width = source->channels;
    float *frames = must(calloc(block->count * width, sizeof *frames));
    td_convert(frames, TD_F32, block->frames, source->encoding, block->count * width);
    for (size_t channel = 0; channel < width; channel++) {
        float *samples = clip_extend(&channels[channel], block->count);
        for (size_t n = 0; n < block->count; n++)
            samples[n] = frames[n * width + channel];
    }
    free(frames);
}

clip *clips_read(audio_source *source, td_error *error)
{
    clip *channels = must(calloc(source->channels, sizeof *channels));
    for (size_t i = 0; i < source->channels; i++)
        channels[i].rate_hz = source->rate_hz;
    audio_block block;
    while (audio_source_read(source, &block, error) &&
           fits(source, channels->length + block.count, error)) {
        if (!block.count)
            return channels;
        add_block(channels, source, &block);
    }
    clips_free(channels, source->channels);
    return NULL;
}

void clips_free(clip *channels, size_t count)
{
    for (size_t i = 0; channels && i < count; i++)
        clip_free(&channels[i]);
    free(channels);
}

/* Not by audio_sink, which waits for the disk: these files are many, and can be made again. */
bool clip_save(const clip *audio, const char *path, td_error *error)
{
    FILE *file = fopen(path, "we");
    if (!file)
        return fail_errno(error);
    const audio_spec spec = {.rate_hz = audio->rate_hz, .channels = 1, .encoding = AUDIO_S16};
    int16_t *pcm = clip_pcm(audio);
    const size_t bytes = audio->length * sizeof *pcm;
    uint8_t header[WAVE_MAX_HEADER_BYTES];
    const bool written = fwrite(header, wave_make_header(header, &spec, (int64_t)bytes), 1, file) &&
                         fwrite(pcm, 1, bytes, file) == bytes;
    free(pcm);
    return (fclose(file) == 0 && written) || fail_errno(error);
}
