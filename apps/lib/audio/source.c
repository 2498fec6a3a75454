#include "apps/lib/audio/source.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "apps/lib/audio/bytes.h"
#include "apps/lib/base/report.h"

bool audio_source_read(audio_source *source, audio_block *block, td_error *error)
{
    *block = (audio_block){0};
    if (!source->read(source, block, error))
        return false;
    source->frames_read += block->count;
    if (block->count)
        return true;
    if (!source->frames_read) {
        source->warning[0] = '\0';
        return fail(error, "holds no audio");
    }
    return !source->has_nan || fail(error, "some samples are NaN; they were taken as silence");
}

double audio_source_done(const audio_source *source)
{
    const byte_input *input = source->input;
    return input && !input->is_pipe ? (double)input->position / (double)input->size : 0;
}

bool audio_source_stalls(const audio_source *source, int wait_ms)
{
    return source->input && bytes_stall(source->input, wait_ms);
}

void audio_sources_end(void)
{
    bytes_end_pipes();
}

void audio_source_close(audio_source *source)
{
    if (!source)
        return;
    if (*source->warning)
        report("%s: warning: %s", source->name, source->warning);
    byte_input *input = source->input;
    source->close(source);
    bytes_close(input);
}

const char *audio_source_name(const audio_spec *spec)
{
    return !spec->device && strcmp(spec->name, "-") == 0 ? "standard input" : spec->name;
}

void source_warn(audio_source *source, const char *warning)
{
    if (!*source->warning)
        snprintf(source->warning, sizeof source->warning, "%s", warning);
}

void source_check_floats(audio_source *source, const float *samples, size_t count)
{
    const float far_past_full_scale = 4; /* lossy codecs overshoot, but not by 12 dB */
    int nan = 0, huge = 0;
    for (size_t i = 0; i < count; i++) {
        nan |= isnan(samples[i]);
        huge |= fabsf(samples[i]) > far_past_full_scale;
    }
    source->has_nan |= nan;
    if (huge)
        source_warn(source, "some samples are far past full scale (1.0), and were clipped");
}
