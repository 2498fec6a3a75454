#include "apps/cli/listen.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "apps/cli/interrupt.h"
#include "apps/cli/progress.h"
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
    {"device", 0, "NAME", "listen to a sound card, as 'tonedial devices' names it",
     .text = &chosen.device},
    {0},
};

const cli_option profile_options[] = {
    {"profile", 0, "PROFILE",
     "the limits for a key: a profile's name, settings, or both, as in ntt,min_level_dbm0=-40",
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

/* One block's events. Sorting must keep a channel's own order where times are equal. */
typedef struct queued_event {
    td_event event;
    size_t order;
} queued_event;

struct event_queue {
    queued_event *events;
    size_t count, room, taken;
};

static void enqueue(void *context, const td_event *event)
{
    struct event_queue *queue = context;
    if (queue->count == queue->room) {
        queue->room = 2 * queue->room + 16;
        queue->events = must(reallocarray(queue->events, queue->room, sizeof *queue->events));
    }
    queue->events[queue->count] = (queued_event){*event, queue->count};
    queue->count++;
}

static int by_time_and_channel(const void *left, const void *right)
{
    const queued_event *a = left, *b = right;
    if (a->event.time != b->event.time)
        return a->event.time < b->event.time ? -1 : 1;
    if (a->event.channel != b->event.channel)
        return a->event.channel < b->event.channel ? -1 : 1;
    return a->order < b->order ? -1 : 1;
}

const td_event *listener_next(listener *ear, uint64_t time)
{
    struct event_queue *queue = ear->queue;
    const bool due = queue->taken < queue->count && queue->events[queue->taken].event.time <= time;
    return due ? &queue->events[queue->taken++].event : NULL;
}

/* Hands over the queued events, and then the block that they came from. */
static bool deliver(listener *ear, const audio_block *block, progress *shown)
{
    struct event_queue *queue = ear->queue;
    if (queue->count > 1)
        qsort(queue->events, queue->count, sizeof *queue->events, by_time_and_channel);
    if (queue->count)
        progress_hide(shown);
    for (const td_event *event; ear->on_event && (event = listener_next(ear, UINT64_MAX));)
        ear->on_event(ear->context, event);
    const bool wanted = !ear->on_block || ear->on_block(ear->context, block);
    queue->count = queue->taken = 0;
    return wanted;
}

bool listener_open(listener *ear, td_error *error)
{
    ear->detector = NULL;
    if (!(ear->source = audio_source_open(&ear->input, error)))
        return false;
    ear->queue = must(calloc(1, sizeof *ear->queue));
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.channels = ear->source->channels;
    config.sample_rate_hz = ear->source->rate_hz;
    config.near_misses = ear->near_misses;
    config.profile = &ear->profile;
    config.kernel = cli_kernel();
    config.on_event = enqueue;
    config.context = ear->queue;
    if (td_detector_create(&ear->detector, &config, error) == TD_OK)
        return true;
    listener_close(ear);
    return false;
}

bool listener_run(listener *ear, td_error *error)
{
    audio_source *source = ear->source;
    progress shown = progress_start(source, ear->show_progress);
    bool readable = true, wanted = true;
    if (source->live)
        interrupt_catch();
    audio_block block;
    while (wanted && !(ear->input.device && interrupted()) &&
           (readable = audio_source_read(source, &block, error)) && block.count) {
        td_detector_feed_interleaved(ear->detector, block.frames, block.count, source->encoding);
        wanted = deliver(ear, &block, &shown);
        progress_show(&shown, &block);
    }
    progress_hide(&shown);
    if (wanted) {
        td_detector_flush(ear->detector, TD_ALL_CHANNELS);
        wanted = deliver(ear, &(audio_block){0}, &shown);
    }
    if (readable && !wanted)
        *error = (td_error){0};
    return readable && wanted;
}

void listener_close(listener *ear)
{
    td_detector_destroy(ear->detector);
    audio_source_close(ear->source);
    if (ear->queue)
        free(ear->queue->events);
    free(ear->queue);
    ear->detector = NULL;
    ear->source = NULL;
    ear->queue = NULL;
}

int listener_report(const listener *ear, const td_error *error)
{
    return *error->message ? report_error(audio_source_name(&ear->input), error) : EXIT_ERROR;
}
