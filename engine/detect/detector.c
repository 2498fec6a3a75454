/* The public detector: its life cycle, and the way from a caller's samples to whole steps. */
#include <stdlib.h>
#include <tonedial/detector.h>

#include "common/encoding.h"
#include "common/error.h"
#include "common/sized.h"
#include "detect/planes.h"
#include "detect/profile.h"
#include "detect/resampler.h"
#include "detect/watcher.h"

enum { CACHE_LINE = 64 };

/* A channel and its input. Times are in input samples. */
typedef struct stream {
    uint64_t clock;
    uint32_t filled; /* samples in `pending` */
    uint32_t cycle;  /* the resampler's next step */
    td_channel channel;
    td_watcher watcher;
    uint64_t origin;                /* of the channel's own times: the last flush */
    _Alignas(32) int16_t pending[]; /* the input of a step that is not yet whole */
} stream;

struct td_detector {
    td_tables tables;
    td_detector_config config;
    td_resampler resampler;
    size_t stream_bytes;
    char *streams;
    td_history history;         /* of the first channel */
    const char **continuations; /* where each channel's last samples ended: see prefetch */
};

static size_t rounded_up(size_t bytes)
{
    return (bytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
}

static stream *stream_at(const td_detector *detector, uint32_t index)
{
    return (stream *)(detector->streams + index * detector->stream_bytes);
}

static uint32_t index_of(const td_detector *detector, const stream *self)
{
    return (uint32_t)(((const char *)self - detector->streams) / detector->stream_bytes);
}

static void restart(const td_detector *detector, stream *self, uint64_t clock)
{
    memset(self, 0, detector->stream_bytes);
    td_history history = detector->history;
    history.first += (size_t)index_of(detector, self) * TD_STEP;
    td_channel_start(&self->channel, history);
    self->clock = self->origin = clock;
    self->filled = detector->resampler.lead_in;
}

static uint64_t input_time(const td_detector *detector, const stream *self, uint64_t time)
{
    const uint64_t rate = detector->config.sample_rate_hz;
    const uint64_t input =
        self->origin + time / TD_RATE_HZ * rate + time % TD_RATE_HZ * rate / TD_RATE_HZ;
    return input < self->clock ? input : self->clock;
}

static void report(const td_detector *detector, const stream *self, const td_event *heard)
{
    if (!heard)
        return;
    td_event event = *heard;
    event.channel = index_of(detector, self);
    event.start = input_time(detector, self, heard->start);
    event.length = input_time(detector, self, heard->start + heard->length) - event.start;
    event.time = self->clock;
    detector->config.on_event(detector->config.context, &event);
}

__attribute__((noinline)) static void react(const td_detector *detector, stream *self)
{
    td_channel *channel = &self->channel;
    td_event keys[2], miss;
    const int count =
        td_channel_is_busy(channel) ? td_channel_react(channel, &detector->tables, keys) : 0;
    if (detector->config.near_misses &&
        td_watcher_step(&self->watcher, channel, &detector->tables, &miss))
        report(detector, self, &miss);
    for (int i = 0; i < count; i++)
        report(detector, self, &keys[i]);
}

/* Hears whole steps at 8 kHz, each of which moves the clock by `ticks`. */
__attribute__((always_inline)) static inline void hear(const td_detector *detector, stream *self,
                                                       const int16_t *samples, size_t steps,
                                                       uint64_t ticks)
{
    const td_tables *tables = &detector->tables;
    td_channel *channel = &self->channel;
    const bool watches = detector->config.near_misses;
    while (steps) {
        const size_t done = tables->kernel->listen(
            &channel->gate, channel->history, samples,
            watches || td_channel_is_busy(channel) ? 1 : steps, &tables->bank,
            channel->is_faint ? &tables->faint_gate : &tables->gate);
        self->clock += done * ticks;
        samples += done * TD_STEP;
        steps -= done;
        if (watches || td_channel_is_busy(channel))
            react(detector, self);
    }
}

static void hear_pending(const td_detector *detector, stream *self)
{
    const td_resampler *resampler = &detector->resampler;
    const struct td_resampler_step *step = &resampler->steps[self->cycle];
    self->filled = step->reads - step->consumes;
    if (!resampler->tap_count) {
        hear(detector, self, self->pending, 1, 0);
        return;
    }
    _Alignas(32) int16_t samples[TD_STEP];
    detector->tables.kernel->input->resample(samples, self->pending, step->rows, resampler->taps,
                                             resampler->tap_count, resampler->stride);
    memmove(self->pending, self->pending + step->consumes, self->filled * sizeof(int16_t));
    self->cycle = self->cycle + 1 < resampler->cycle_steps ? self->cycle + 1 : 0;
    hear(detector, self, samples, 1, 0);
}

static size_t lacking(const td_detector *detector, const stream *self)
{
    return detector->resampler.steps[self->cycle].reads - self->filled;
}

static inline void feed(const td_detector *detector, stream *self, const char *samples,
                        size_t count, td_encoding encoding)
{
    const bool is_native = samples && encoding == TD_S16 && !detector->resampler.tap_count;
    while (count) {
        size_t taken;
        if (is_native && !self->filled && count >= TD_STEP) {
            taken = count / TD_STEP * TD_STEP;
            hear(detector, self, (const int16_t *)samples, count / TD_STEP, TD_STEP);
        } else {
            const size_t wanted = lacking(detector, self);
            taken = count < wanted ? count : wanted;
            if (samples)
                detector->tables.kernel->input->decode(self->pending + self->filled, samples,
                                                       encoding, taken);
            else
                memset(self->pending + self->filled, 0, taken * sizeof(int16_t));
            self->filled += (uint32_t)taken;
            self->clock += taken;
            if (taken == wanted)
                hear_pending(detector, self);
        }
        count -= taken;
        if (samples && count)
            samples += taken * td_sample_bytes(encoding);
    }
}

/* Many channels take turns, which is more runs through memory than a CPU can predict. The guess is
 * that they come in order, each going on where its samples ended; a wrong one is harmless. */
static void prefetch(const td_detector *detector, uint32_t channel, const char *samples,
                     size_t bytes)
{
    enum {
        AHEAD = 3,
        BATCH = 8,
        HOT_BYTES = offsetof(stream, channel.candidate.paid_at),
        MOST_BYTES = 4096
    };
    const uint32_t channels = detector->config.channels;
    detector->continuations[channel] = samples + bytes;
    /* Each new page stalls the CPU while it is looked up, but several at once stall it once. */
    if (channel % BATCH == 0 && channel + 2 * BATCH <= channels)
        for (int i = 0; i < BATCH; i++)
            __builtin_prefetch(detector->continuations[channel + BATCH + i]);
    if (channels > AHEAD) {
        channel += channel + AHEAD < channels ? AHEAD : AHEAD - channels;
        for (size_t at = 0; at < HOT_BYTES; at += CACHE_LINE)
            __builtin_prefetch((const char *)stream_at(detector, channel) + at, 1);
    }
    const char *next = detector->continuations[channel];
    for (size_t at = 0; next && at < bytes + CACHE_LINE - 1 && at < MOST_BYTES; at += CACHE_LINE)
        __builtin_prefetch(next + at);
}

__attribute__((always_inline)) static inline void feed_channel(const td_detector *detector,
                                                               uint32_t channel,
                                                               const void *samples, size_t count,
                                                               td_encoding encoding)
{
    if (samples)
        prefetch(detector, channel, samples, count * td_sample_bytes(encoding));
    feed(detector, stream_at(detector, channel), samples, count, encoding);
}

static bool is_encoding(td_encoding encoding)
{
    return (unsigned)encoding <= TD_ALAW;
}

td_status td_detector_feed(td_detector *detector, uint32_t channel, const void *samples,
                           size_t count, td_encoding encoding)
{
    if (!detector || channel >= detector->config.channels || !is_encoding(encoding))
        return TD_ERR_ARGUMENT;
    feed_channel(detector, channel, samples, count, encoding);
    return TD_OK;
}

td_status td_detector_feed_planar(td_detector *detector, const void *const *channels, size_t count,
                                  td_encoding encoding)
{
    if (!detector || !is_encoding(encoding))
        return TD_ERR_ARGUMENT;
    for (uint32_t i = 0; i < detector->config.channels; i++)
        feed_channel(detector, i, channels ? channels[i] : NULL, count, encoding);
    return TD_OK;
}

td_status td_detector_feed_interleaved(td_detector *detector, const void *frames, size_t count,
                                       td_encoding encoding)
{
    if (!detector || !is_encoding(encoding))
        return TD_ERR_ARGUMENT;
    const uint32_t channels = detector->config.channels;
    if (!frames || channels == 1)
        return td_detector_feed_planar(detector, frames ? &frames : NULL, count, encoding);

    const size_t bytes = td_sample_bytes(encoding), frame_bytes = channels * bytes;
    td_planes planes;
    for (size_t done = 0; done < count; done += TD_PLANE_FRAMES) {
        const size_t piece = count - done < TD_PLANE_FRAMES ? count - done : TD_PLANE_FRAMES;
        for (uint32_t first = 0; first < channels; first += TD_PLANES) {
            const uint32_t group = channels - first < TD_PLANES ? channels - first : TD_PLANES;
            td_deinterleave(&planes, (const char *)frames + done * frame_bytes + first * bytes,
                            piece, group, channels, encoding, detector->tables.kernel);
            for (uint32_t i = 0; i < group; i++)
                feed(detector, stream_at(detector, first + i), (const char *)planes.samples[i],
                     piece, TD_S16);
        }
    }
    return TD_OK;
}

static void flush(const td_detector *detector, stream *self)
{
    /* Silence, off the clock, lets the filter run out and a last candidate be judged. */
    for (int step = 0; step < TD_HISTORY_STEPS / 2; step++) {
        memset(self->pending + self->filled, 0, lacking(detector, self) * sizeof(int16_t));
        hear_pending(detector, self);
    }
    td_event miss;
    if (td_watcher_flush(&self->watcher, &miss))
        report(detector, self, &miss);
    report(detector, self, td_channel_release(&self->channel));
    restart(detector, self, self->clock);
}

static void reset(const td_detector *detector, stream *self)
{
    restart(detector, self, 0);
}

static td_status for_channels(const td_detector *detector, uint32_t channel,
                              void (*action)(const td_detector *, stream *))
{
    const bool all = channel == TD_ALL_CHANNELS;
    if (!detector || (!all && channel >= detector->config.channels))
        return TD_ERR_ARGUMENT;
    for (uint32_t i = all ? 0 : channel; i < (all ? detector->config.channels : channel + 1); i++)
        action(detector, stream_at(detector, i));
    return TD_OK;
}

td_status td_detector_flush(td_detector *detector, uint32_t channel)
{
    return for_channels(detector, channel, flush);
}

td_status td_detector_reset(td_detector *detector, uint32_t channel)
{
    return for_channels(detector, channel, reset);
}

uint64_t td_detector_time(const td_detector *detector, uint32_t channel)
{
    return detector && channel < detector->config.channels ? stream_at(detector, channel)->clock
                                                           : 0;
}

uint64_t td_detector_settled(const td_detector *detector, uint32_t channel)
{
    if (!detector || channel >= detector->config.channels)
        return 0;
    /* No fit looks back further than the history. */
    const stream *self = stream_at(detector, channel);
    const uint64_t steps = self->channel.gate.steps + 1;
    return input_time(detector, self, steps > TD_HISTORY_STEPS ? steps * TD_STEP - TD_HISTORY : 0);
}

void td_detector_config_init(td_detector_config *config, size_t size)
{
    const td_detector_config defaults = {.channels = 1, .sample_rate_hz = TD_RATE_HZ};
    td_sized_write(config, size, &defaults, sizeof defaults);
}

static td_status read_config(td_detector_config *ours, const td_detector_config *theirs,
                             td_error *error)
{
    td_detector_config_init(ours, sizeof *ours);
    td_status status = td_sized_read(ours, sizeof *ours, theirs, "td_detector_config", error);
    if (status == TD_OK)
        status = td_check_stream(ours->channels, ours->sample_rate_hz, error);
    if (status != TD_OK)
        return status;
    if (!ours->on_event)
        return td_fail(error, TD_ERR_ARGUMENT, "the detector has no on_event to report to");
    for (size_t i = 0; td_kernel_name(i); i++)
        if (!ours->kernel || strcmp(ours->kernel, td_kernel_name(i)) == 0) {
            ours->kernel = td_kernel_name(i);
            return TD_OK;
        }
    return td_fail(error, TD_ERR_NOT_FOUND, "this CPU has no kernel \"%s\": its best is %s",
                   ours->kernel, td_kernel_name(0));
}

static size_t history_bytes(const td_detector *detector)
{
    return TD_HISTORY_STEPS * detector->history.stride * sizeof(int16_t);
}

static bool allocate_streams(td_detector *detector)
{
    const size_t channels = detector->config.channels;
    size_t bytes;
    detector->stream_bytes =
        rounded_up(sizeof(stream) + detector->resampler.most_samples * sizeof(int16_t));
    /* An odd stride keeps one channel's slots out of each other's way in the cache. */
    detector->history.stride = (channels | 1) * TD_STEP;
    if (__builtin_mul_overflow(detector->stream_bytes + 2 * sizeof(int16_t[TD_HISTORY]), channels,
                               &bytes))
        return false;
    detector->streams = aligned_alloc(CACHE_LINE, channels * detector->stream_bytes);
    detector->history.first = aligned_alloc(CACHE_LINE, history_bytes(detector));
    detector->continuations = calloc(channels, sizeof *detector->continuations);
    return detector->streams && detector->history.first && detector->continuations;
}

td_status td_detector_create(td_detector **detector, const td_detector_config *config,
                             td_error *error)
{
    td_detector_config settings;
    td_profile profile;
    if (!detector)
        return td_fail(error, TD_ERR_ARGUMENT, "there is no place to put the detector");
    *detector = NULL;
    td_status status = read_config(&settings, config, error);
    if (status == TD_OK)
        status = td_profile_read(&profile, settings.profile, error);
    if (status != TD_OK)
        return status;

    td_detector *made = aligned_alloc(CACHE_LINE, rounded_up(sizeof *made));
    if (made)
        *made = (td_detector){.config = settings};
    if (!made || !td_resampler_init(&made->resampler, settings.sample_rate_hz) ||
        !allocate_streams(made)) {
        td_detector_destroy(made);
        return td_fail(error, TD_ERR_MEMORY, "out of memory for %u channels", settings.channels);
    }
    td_tables_init(&made->tables, &profile, td_kernel_named(settings.kernel));
    *detector = made;
    return td_detector_reset(made, TD_ALL_CHANNELS);
}

void td_detector_destroy(td_detector *detector)
{
    if (!detector)
        return;
    td_resampler_free(&detector->resampler);
    free(detector->streams);
    free(detector->history.first);
    free(detector->continuations);
    free(detector);
}

size_t td_detector_bytes(const td_detector *detector)
{
    return detector ? sizeof *detector + detector->resampler.bytes + history_bytes(detector) +
                          detector->config.channels * (detector->stream_bytes + sizeof(char *))
                    : 0;
}

const char *td_detector_kernel(const td_detector *detector)
{
    return detector ? detector->config.kernel : NULL;
}
