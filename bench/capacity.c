/* Rows: what limits the number of channels, and the longest that one call takes. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <tonedial/detector.h>

#include "apps/lib/base/report.h"
#include "bench/feed.h"

static void ignore(void *context, const td_event *event)
{
    (void)context;
    (void)event;
}

typedef struct detector_shape {
    uint32_t channels, rate_hz;
} detector_shape;

static void measure_bytes(const row *self, result *out)
{
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    const detector_shape *shape = self->detail;
    config.channels = shape->channels;
    config.sample_rate_hz = shape->rate_hz;
    config.on_event = ignore;
    td_detector *detector;
    td_error error;
    if (td_detector_create(&detector, &config, &error) != TD_OK)
        give_up("%s", error.message);
    double bytes = (double)td_detector_bytes(detector) / config.channels;
    result_add(out, true, "tonedial")->value = spread_of(&bytes, 1);
    td_detector_destroy(detector);
}

static void measure_scaling(const row *self, result *out)
{
    (void)self;
    clip audio = make_speech(run_length_s(1200));
    feed few = feed_prepare(&audio, (delivery){.channels = 1000}, run_length_s(4));
    feed many = feed_prepare(&audio, (delivery){.channels = 10000}, run_length_s(4));
    for (size_t i = 0; i < bench.kernel_count; i++) {
        entrant entrants[] = {tonedial_hearing(&few), tonedial_hearing(&many)};
        entrants[0].kernel = entrants[1].kernel = bench.kernels[i];
        snprintf(entrants[0].name, NAME_BYTES, "%s, 1,000", bench.kernels[i]);
        snprintf(entrants[1].name, NAME_BYTES, "%s, 10,000", bench.kernels[i]);
        race(entrants, COUNT(entrants), out);
    }
    feed_free(&few);
    feed_free(&many);
    clip_free(&audio);
}

/* A call does the same work in every round, so its least time is free of interruptions. */
static void time_calls(entrant who, feed *works, size_t count, result *out)
{
    const size_t calls = works[0].calls, total = count * calls;
    double *call_s = must(calloc(total, sizeof *call_s));
    for (size_t i = 0; i < total; i++)
        call_s[i] = INFINITY;
    for (size_t round = 0; round <= bench.rounds; round++)
        for (size_t i = 0; i < count; i++) {
            works[i].call_s = call_s + i * calls;
            who.work = &works[i];
            who.lap(&who, NULL);
        }
    const spread sorted = spread_of(call_s, total);
    double us[] = {1e6 * sorted.median, 1e6 * call_s[total * 999 / 1000], 1e6 * sorted.highest};
    static const char *const names[] = {"median", "99.9%", "slowest"};
    for (size_t i = 0; i < COUNT(us); i++)
        result_add(out, who.ours, "%s, %s", who.name, names[i])->value = spread_of(&us[i], 1);
    free(call_s);
}

static void measure_calls(const row *self, result *out)
{
    static clip_maker *const makers[] = {make_speech,   make_music,      make_keys,
                                         make_off_keys, make_short_keys, make_keys_in_noise};
    const double seconds = run_length_s(120);
    clip clips[COUNT(makers)];
    feed works[COUNT(makers)];
    (void)self;
    for (size_t i = 0; i < COUNT(makers); i++) {
        clips[i] = makers[i](seconds);
        works[i] = feed_prepare(&clips[i], (delivery){0}, seconds);
    }
    entrant entrants[MAX_LINES] = {spandsp_hearing(works)};
    const size_t count = 1 + enter_kernels(entrants + 1, tonedial_hearing(works));
    for (size_t i = 0; i < count; i++)
        time_calls(entrants[i], works, COUNT(works), out);
    for (size_t i = 0; i < COUNT(makers); i++) {
        feed_free(&works[i]);
        clip_free(&clips[i]);
    }
}

const row capacity_rows[] = {
    {"bytes", "Memory of a channel at 8 kHz", measure_bytes, &(const detector_shape){1000, 8000},
     6144, .unit = BYTES},
    {"bytes-48k", "Memory of a channel at 48 kHz", measure_bytes,
     &(const detector_shape){1000, 48000}, 0, .unit = BYTES},
    {"bytes-single", "Memory of a detector for a single channel", measure_bytes,
     &(const detector_shape){1, 8000}, 0, .unit = BYTES},
    {"scaling", "A channel's cost among 10,000, to that among 1,000", measure_scaling, NULL, 2,
     .unit = TIMES_AS_MUCH},
    {"calls", "One call of 20 ms, on speech, music, keys and near-keys", measure_calls, NULL, 0,
     .unit = MICROSECONDS},
    {0},
};
