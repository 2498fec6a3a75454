#include "bench/feed.h"

#include <math.h>
#include <spandsp.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/detector.h>

#include "apps/lib/base/report.h"
#include "apps/lib/dialling/heard.h"

/* Where one of spandsp's receivers puts its keys, as its callback is told no channel. */
typedef struct ear {
    heard *keys;
    uint32_t channel;
} ear;

static size_t at_rate(const feed *work, size_t samples)
{
    return (size_t)((uint64_t)samples * work->how.rate_hz / CLIP_RATE_HZ);
}

static void *interleave(const feed *work, const char *samples)
{
    const size_t bytes = td_encoding_bytes(work->how.encoding);
    const size_t frames = at_rate(work, work->calls * CALL_SAMPLES);
    char *mixed = must(calloc(frames * work->how.channels, bytes)), *to = mixed;
    for (size_t frame = 0; frame < frames; frame++)
        for (uint32_t channel = 0; channel < work->how.channels; channel++)
            to = mempcpy(to, samples + (at_rate(work, work->starts[channel]) + frame) * bytes,
                         bytes);
    return mixed;
}

feed feed_prepare(const clip *audio, delivery how, double seconds_a_channel)
{
    how.channels = how.channels ? how.channels : 1;
    how.rate_hz = how.rate_hz ? how.rate_hz : CLIP_RATE_HZ;
    feed work = {.audio = audio,
                 .how = how,
                 .calls = (size_t)(seconds_a_channel * CALLS_A_SECOND),
                 .starts = must(calloc(how.channels, sizeof(size_t)))};
    /* Steps of the golden ratio keep neighbours far apart, and no two alike. */
    for (uint32_t channel = 0; channel < how.channels; channel++)
        work.starts[channel] =
            clip_window(audio, (size_t)(fmod(channel * 0.6180339887, 1) * (double)audio->count),
                        work.calls * CALL_SAMPLES);

    const size_t count = at_rate(&work, audio->count);
    int16_t *resampled = how.rate_hz == CLIP_RATE_HZ ? NULL : clip_resampled(audio, how.rate_hz);
    work.samples = must(calloc(count, td_encoding_bytes(how.encoding)));
    td_convert(work.samples, how.encoding, resampled ? resampled : audio->samples, TD_S16, count);
    free(resampled);
    if (how.interleaved) {
        void *apart = work.samples;
        work.samples = interleave(&work, apart);
        free(apart);
    }
    return work;
}

void feed_free(feed *work)
{
    free(work->starts);
    free(work->samples);
}

static void settle(const feed *work, heard *got, tally *keys)
{
    for (uint32_t channel = 0; channel < work->how.channels; channel++) {
        const char *sent;
        const size_t count =
            clip_keys_in(work->audio, work->starts[channel], work->calls * CALL_SAMPLES, &sent);
        if (keys)
            tally_add(keys, sent, count, heard_on(got, channel), strlen(heard_on(got, channel)));
    }
    heard_destroy(got);
}

/* Notes the time since the last call ended, and returns the present. */
static double time_call(const feed *work, size_t call, double began_s)
{
    const double now_s = seconds_on(CLOCK_MONOTONIC);
    work->call_s[call] = fmin(work->call_s[call], now_s - began_s);
    return now_s;
}

static void on_our_event(void *got, const td_event *event)
{
    if (event->type == TD_KEY_DOWN)
        heard_add(got, event->channel, event->key);
}

static td_detector *make_detector(const entrant *self, heard *got)
{
    const feed *work = self->work;
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.channels = work->how.channels;
    config.sample_rate_hz = work->how.rate_hz;
    config.kernel = self->kernel;
    config.on_event = on_our_event;
    config.context = got;
    td_detector *detector;
    td_error error;
    if (td_detector_create(&detector, &config, &error) != TD_OK)
        give_up("%s", error.message);
    return detector;
}

static double our_lap(const entrant *self, tally *keys)
{
    const feed *work = self->work;
    const delivery how = work->how;
    const size_t bytes = td_encoding_bytes(how.encoding), count = at_rate(work, CALL_SAMPLES);
    heard *got = heard_create(how.channels);
    td_detector *detector = make_detector(self, got);
    const char **windows = must(calloc(how.channels, sizeof *windows));
    for (uint32_t channel = 0; channel < how.channels; channel++)
        windows[channel] =
            (const char *)work->samples + at_rate(work, work->starts[channel]) * bytes;

    const double began_s = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    double call_began_s = seconds_on(CLOCK_MONOTONIC);
    for (size_t call = 0, at = 0; call < work->calls; call++, at += count * bytes) {
        if (how.interleaved)
            td_detector_feed_interleaved(detector, (const char *)work->samples + at * how.channels,
                                         count, how.encoding);
        else
            for (uint32_t channel = 0; channel < how.channels; channel++)
                td_detector_feed(detector, channel, windows[channel] + at, count, how.encoding);
        if (work->call_s)
            call_began_s = time_call(work, call, call_began_s);
    }
    const double seconds = seconds_on(CLOCK_THREAD_CPUTIME_ID) - began_s;

    td_detector_flush(detector, TD_ALL_CHANNELS);
    td_detector_destroy(detector);
    free(windows);
    settle(work, got, keys);
    return seconds;
}

static void on_their_keys(void *context, const char *keys, int count)
{
    const ear *to = context;
    for (int i = 0; i < count; i++)
        heard_add(to->keys, to->channel, keys[i]);
}

static double their_lap(const entrant *self, tally *keys)
{
    const feed *work = self->work;
    const uint32_t channels = work->how.channels;
    heard *got = heard_create(channels);
    ear *ears = must(calloc(channels, sizeof *ears));
    dtmf_rx_state_t **receivers = must(calloc(channels, sizeof(dtmf_rx_state_t *)));
    for (uint32_t channel = 0; channel < channels; channel++) {
        ears[channel] = (ear){got, channel};
        receivers[channel] = must(dtmf_rx_init(NULL, on_their_keys, &ears[channel]));
    }

    const double began_s = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    double call_began_s = seconds_on(CLOCK_MONOTONIC);
    for (size_t call = 0; call < work->calls; call++) {
        const int16_t *samples = work->audio->samples + call * CALL_SAMPLES;
        for (uint32_t channel = 0; channel < channels; channel++)
            dtmf_rx(receivers[channel], samples + work->starts[channel], CALL_SAMPLES);
        if (work->call_s)
            call_began_s = time_call(work, call, call_began_s);
    }
    const double seconds = seconds_on(CLOCK_THREAD_CPUTIME_ID) - began_s;

    for (uint32_t channel = 0; channel < channels; channel++)
        dtmf_rx_free(receivers[channel]);
    free(receivers);
    free(ears);
    settle(work, got, keys);
    return seconds;
}

static double samples_in(const feed *work)
{
    return (double)work->calls * CALL_SAMPLES * work->how.channels;
}

entrant tonedial_hearing(const feed *work)
{
    return (entrant){.ours = true, .lap = our_lap, .work = work, .samples = samples_in(work)};
}

entrant spandsp_hearing(const feed *work)
{
    return (entrant){"spandsp", .lap = their_lap, .work = work, .samples = samples_in(work)};
}

char *spandsp_keys(const int16_t *samples, size_t count)
{
    ear only = {.keys = heard_create(1)};
    dtmf_rx_state_t *receiver = must(dtmf_rx_init(NULL, on_their_keys, &only));
    dtmf_rx(receiver, samples, (int)count);
    dtmf_rx_free(receiver);
    char *keys = heard_text(only.keys);
    heard_destroy(only.keys);
    return keys;
}
