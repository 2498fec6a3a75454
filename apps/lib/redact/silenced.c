/* A recording's audio with its passages silent, for the writers that encode it anew. */
#include <string.h>
#include <sys/param.h>

#include "apps/lib/redact/writers.h"

static void silence(float *frames, const original *in, uint64_t first, size_t count)
{
    const size_t channels = in->source->channels;
    const uint64_t end = first + count;
    for (const passage *part = passage_after(in->silent, first); part && part->from < end;
         part = passage_after(in->silent, part->to)) {
        const uint64_t from = MAX(part->from, first);
        memset(frames + (from - first) * channels, 0,
               (size_t)(MIN(part->to, end) - from) * channels * sizeof *frames);
    }
}

bool read_silenced(const original *in, frames_handler *handler, void *context, td_error *error)
{
    audio_source *source = in->source;
    audio_block block;
    while (audio_source_read(source, &block, error)) {
        if (!block.count)
            return true;
        float *frames = must(calloc(block.count, source->channels * sizeof *frames));
        td_convert(frames, TD_F32, block.frames, source->encoding, block.count * source->channels);
        silence(frames, in, source->frames_read - block.count, block.count);
        const bool taken = handler(context, frames, block.count, error);
        free(frames);
        if (!taken)
            return false;
    }
    return false;
}
