#include "apps/lib/explain/explain_file.h"

#include <string.h>
#include <sys/param.h>

#include "apps/lib/audio/source.h"
#include "apps/lib/explain/account.h"

static void add_event(void *story, const pipeline_event *event)
{
    account_add_event(story, event);
}

static bool hear(account *story, pipeline *line, audio_source *source, td_error *error)
{
    const size_t frame_bytes = td_encoding_bytes(source->encoding) * source->channels;
    audio_block block;
    while (audio_source_read(source, &block, error)) {
        for (size_t done = 0; done < block.count; done += ACCOUNT_PIECE) {
            const char *frames = (const char *)block.frames + done * frame_bytes;
            const size_t count = MIN(block.count - done, ACCOUNT_PIECE);
            account_add_audio(story, frames, count, source->encoding);
            pipeline_feed(line, frames, count, source->encoding);
        }
        if (!block.count) {
            pipeline_finish(line);
            account_finish(story);
            return true;
        }
    }
    return false;
}

bool explain_file(const char *path, const td_profile *profile, const td_plan *plan, FILE *page,
                  td_error *error)
{
    audio_source *source = audio_source_open(&(audio_spec){.name = path}, error);
    if (!source)
        return false;
    const char *slash = strrchr(path, '/');
    account story = {.name = slash ? slash + 1 : path,
                     .file = path,
                     .rate_hz = source->rate_hz,
                     .channel_count = source->channels,
                     .profile = *profile,
                     .plan = plan,
                     .for_page = true};
    const pipeline_config config = {.rate_hz = source->rate_hz,
                                    .channels = source->channels,
                                    .profile = profile,
                                    .near_misses = true,
                                    .plan = plan,
                                    .on_event = add_event,
                                    .context = &story};
    account_open(&story);
    pipeline *line = pipeline_create(&config, error);
    const bool whole = line && hear(&story, line, source, error);
    if (whole)
        write_page(page, &story);
    pipeline_destroy(line);
    account_close(&story);
    audio_source_close(source);
    return whole;
}
