#include "apps/cli/listen.h"

#include <sys/param.h>
#include <unistd.h>

#include "apps/cli/interrupt.h"
#include "apps/lib/base/report.h"

static struct {
    uint32_t rate_hz;
    long channels;
    int encoding;
    const char *device;
    const char *profile;
} chosen = {.encoding = -1, .profile = "default"};

const cli_option raw_options[] = {
    {"rate", 'r', "HZ", "sample rate of raw audio or a sound card (raw default 8000)",
     .rate_hz = &chosen.rate_hz},
    {"channels", 'c', "N", "channels of raw audio or a sound card (default 1)",
     .integer = &chosen.channels, .lowest = 1, .highest = AUDIO_MAX_CHANNELS},
    {"encoding", 'e', "NAME", "encoding of raw audio (default s16)", .choice = &chosen.encoding,
     .names = audio_encoding_name},
    {0},
};

const cli_option device_options[] = {
    {"device", 0, "NAME", "listen to this sound card; 'tonedial devices' lists them",
     .text = &chosen.device},
    {0},
};

const cli_option profile_options[] = {
    {"profile", 0, "PROFILE",
     "the limits for a key, as a profile's name, settings or both, such as ntt,min_level_dbm0=-40",
     .text = &chosen.profile, .names = td_profile_name},
    {0},
};

bool listen_profile(td_profile *profile)
{
    td_error error;
    td_profile_init(profile, sizeof *profile);
    return td_profile_parse(profile, chosen.profile, &error) == TD_OK ||
           fail_report("--profile: %s", error.message);
}

const char *listen_profile_text(void)
{
    return chosen.profile;
}

bool listen_input(const char *operand, audio_spec *spec)
{
    if (operand && chosen.device)
        return fail_misuse("give a file or --device, not both");
    if (!operand && !chosen.device && isatty(STDIN_FILENO))
        return fail_misuse("nothing to listen to: name a file, or pipe audio in");
    const char *name = operand ? operand : chosen.device;
    *spec = (audio_spec){.name = name ? name : "-",
                         .device = chosen.device != NULL,
                         .rate_hz = chosen.rate_hz,
                         .channels = (uint32_t)chosen.channels,
                         .encoding = (audio_encoding)(chosen.encoding + 1)};
    return true;
}

bool listener_configure(listener *ear, const char *operand)
{
    ear->show_progress = true;
    return listen_profile(&ear->profile) && listen_input(operand, &ear->input);
}

static void pass_event(void *context, const pipeline_event *event)
{
    listener *ear = context;
    progress_hide(&ear->shown);
    if (ear->on_event)
        ear->on_event(ear->context, event);
}

static void pass_audio(void *context, const void *frames, size_t count)
{
    const listener *ear = context;
    ear->muting.on_audio(ear->context, frames, count);
}

static pipeline_config hearing_of(const listener *ear)
{
    return (pipeline_config){.profile = &ear->profile,
                             .kernel = cli_kernel(),
                             .near_misses = ear->near_misses,
                             .plan = ear->plan,
                             .router = ear->router};
}

static bool open_input(listener *ear, td_error *error)
{
    if (ear->input.device || !ear->takes_captures)
        return (ear->source = audio_source_open(&ear->input, error));
    byte_input *input = bytes_open(ear->input.name, error);
    if (input && is_capture(input))
        ear->capture = input;
    else if (input)
        ear->source = audio_source_adopt(input, &ear->input, error);
    return ear->capture || ear->source;
}

bool listener_open(listener *ear, td_error *error)
{
    ear->capture = NULL;
    ear->source = NULL;
    ear->pipeline = NULL;
    if (!open_input(ear, error))
        return false;
    if (ear->capture)
        return true;
    pipeline_config config = hearing_of(ear);
    config.rate_hz = ear->source->rate_hz;
    config.channels = ear->source->channels;
    config.on_event = pass_event;
    config.context = ear;
    config.muting = ear->muting;
    config.muting.encoding = ear->source->encoding;
    config.muting.on_audio = ear->muting.on_audio ? pass_audio : NULL;
    if (!(ear->pipeline = pipeline_create(&config, error)))
        listener_close(ear);
    return ear->pipeline;
}

/* False if on_block stops it. */
static bool hear(listener *ear, audio_block rest)
{
    const audio_source *source = ear->source;
    const size_t frame_bytes = source->channels * td_encoding_bytes(source->encoding);
    if (rest.near_loss && source->channels == 1)
        pipeline_take(ear->pipeline, &(media){.kind = MEDIA_LOSS});
    while (rest.count) {
        const audio_block block = {.frames = rest.frames,
                                   ear->max_frames ? MIN(rest.count, ear->max_frames) : rest.count};
        if (ear->before_block)
            ear->before_block(ear->context, &block);
        pipeline_feed(ear->pipeline, block.frames, block.count, source->encoding);
        if (ear->on_block && !ear->on_block(ear->context, &block))
            return false;
        rest = (audio_block){.frames = (const char *)rest.frames + block.count * frame_bytes,
                             rest.count - block.count};
    }
    return true;
}

bool listener_run(listener *ear, td_error *error)
{
    audio_source *source = ear->source;
    ear->shown = progress_start(source, ear->show_progress);
    bool readable = true, wanted = true;
    if (source->live)
        interrupt_catch();
    audio_block block;
    while (wanted && !(ear->input.device && interrupted()) &&
           (readable = audio_source_read(source, &block, error)) && block.count) {
        wanted = hear(ear, block);
        progress_show(&ear->shown, &block);
    }
    progress_hide(&ear->shown);
    if (wanted) {
        pipeline_finish(ear->pipeline);
        wanted = !ear->on_block || ear->on_block(ear->context, &(audio_block){0});
    }
    if (readable && !wanted)
        *error = (td_error){0};
    return readable && wanted;
}

bool listener_run_capture(listener *ear, capture_config handlers, td_error *error)
{
    handlers.hearing = hearing_of(ear);
    if (ear->capture->is_pipe)
        interrupt_catch();
    return capture_read(ear->capture, &handlers, error);
}

void listener_close(listener *ear)
{
    bytes_close(ear->capture);
    ear->capture = NULL;
    pipeline_destroy(ear->pipeline);
    audio_source_close(ear->source);
    ear->pipeline = NULL;
    ear->source = NULL;
}

int listener_report(const listener *ear, const td_error *error)
{
    return *error->message ? report_error(audio_source_name(&ear->input), error) : EXIT_ERROR;
}
