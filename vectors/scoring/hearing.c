#include "vectors/scoring/hearing.h"

#include <math.h>
#include <sys/param.h>

#include "apps/lib/audio/source.h"
#include "apps/lib/capture/capture.h"

typedef struct playback {
    const char *path;
    hearing *result;
    uint32_t rate_hz;
} playback;

static void on_event(void *context, const pipeline_event *event)
{
    const playback *played = context;
    if (event->type == PIPELINE_DECISION) {
        LIST_ADD(&played->result->decisions, event->call->decision);
    } else if (event->type == PIPELINE_KEY && event->key->type == TD_KEY_UP) {
        const td_event *key = event->key;
        LIST_ADD(&played->result->keys,
                 ((heard_key){key->channel, key->key, (double)key->start / played->rate_hz}));
    }
}

static void on_stream_event(void *context, capture_stream *stream, const pipeline_event *event)
{
    (void)stream;
    on_event(context, event);
}

static void on_stream_end(void *context, capture_stream *stream)
{
    hearing *result = ((playback *)context)->result;
    result->channels = MAX(result->channels, stream->channel + 1);
}

static void on_warning(void *context, const char *message)
{
    report("%s: %s", ((playback *)context)->path, message);
}

static bool hear_capture(playback *played, byte_input *input, pipeline_config config,
                         td_error *error)
{
    played->rate_hz = CAPTURE_RATE_HZ;
    const capture_config reading = {.hearing = config,
                                    .on_event = on_stream_event,
                                    .on_end = on_stream_end,
                                    .on_warning = on_warning,
                                    .context = played};
    const bool whole = capture_read(input, &reading, error);
    bytes_close(input);
    return whole;
}

static bool hear_audio(playback *played, audio_source *source, pipeline_config config,
                       td_error *error)
{
    config.rate_hz = played->rate_hz = source->rate_hz;
    config.channels = played->result->channels = source->channels;
    config.on_event = on_event;
    config.context = played;
    pipeline *line = pipeline_create(&config, error);
    audio_block block;
    bool whole = line != NULL;
    while (whole && (whole = audio_source_read(source, &block, error)) && block.count)
        pipeline_feed(line, block.frames, block.count, source->encoding);
    if (whole)
        pipeline_finish(line);
    pipeline_destroy(line);
    audio_source_close(source);
    return whole;
}

static bool hear_by_command(hearing *result, decoder *tested, const char *path, td_error *error)
{
    heard *keys = decoder_run_on_file(tested, path, error);
    if (!keys)
        return false;
    result->channels = AUDIO_MAX_CHANNELS;
    for (uint32_t channel = 0; channel < result->channels; channel++)
        for (const char *key = heard_on(keys, channel); *key; key++)
            LIST_ADD(&result->keys, ((heard_key){channel, *key, NAN}));
    heard_destroy(keys);
    return true;
}

bool hear_recording(hearing *result, decoder *tested, const char *path, const td_profile *profile,
                    const td_plan *plan, td_error *error)
{
    if (tested->command && !hear_by_command(result, tested, path, error))
        return false;
    if (result->keys.count)
        return true;
    byte_input *input = bytes_open(path, error);
    if (!input)
        return false;
    /* Some decoders say nothing of a bad file, which must not pass for one with no keys. */
    playback played = {.path = path, .result = result};
    const pipeline_config config = {.profile = profile, .kernel = tested->kernel, .plan = plan};
    if (is_capture(input) && !tested->command)
        return hear_capture(&played, input, config, error);
    if (is_capture(input)) {
        bytes_close(input);
        return true;
    }
    audio_spec spec = tested->raw;
    spec.name = path;
    audio_source *source = audio_source_adopt(input, &spec, error);
    if (source && !tested->command)
        return hear_audio(&played, source, config, error);
    const bool is_audio = source != NULL;
    audio_source_close(source);
    return is_audio;
}

void hearing_free(hearing *result)
{
    free(result->keys.item);
    free(result->decisions.item);
}
