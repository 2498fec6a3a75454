/* A detector that keeps the events of one of its channels. */
#ifndef TESTS_DETECT_LISTENER_H
#define TESTS_DETECT_LISTENER_H

#include <tonedial/detector.h>

#include "detect/scene.h"
#include "support/suite.h"

enum { MOST_EVENTS = 400 };

typedef struct heard {
    uint32_t channel;
    int count;
    td_event events[MOST_EVENTS];
    char keys[MOST_EVENTS + 1]; /* that went down */
} heard;

static inline void keep_event(void *context, const td_event *event)
{
    heard *log = context;
    if (event->channel != log->channel)
        return;
    ck_assert_int_lt(log->count, MOST_EVENTS);
    log->events[log->count] = *event;
    log->events[log->count++].channel = 0;
    if (event->type == TD_KEY_DOWN)
        log->keys[strlen(log->keys)] = event->key;
}

/* The fields that are left 0 keep their defaults. */
typedef struct settings {
    uint32_t channels, channel;
    const char *profile, *kernel;
    bool near_misses;
} settings;

static inline td_detector *listen_into(heard *log, uint32_t rate_hz, settings with)
{
    td_profile profile;
    td_profile_init(&profile, sizeof profile);
    if (with.profile)
        ck_assert_int_eq(td_profile_parse(&profile, with.profile, NULL), TD_OK);
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.channels = with.channels ? with.channels : 1;
    config.sample_rate_hz = rate_hz;
    config.profile = &profile;
    config.kernel = with.kernel;
    config.near_misses = with.near_misses;
    config.on_event = keep_event;
    config.context = log;
    *log = (heard){.channel = with.channel};
    td_detector *detector;
    ck_assert_int_eq(td_detector_create(&detector, &config, NULL), TD_OK);
    return detector;
}

static inline void finish(td_detector *detector)
{
    td_detector_flush(detector, TD_ALL_CHANNELS);
    td_detector_destroy(detector);
}

static inline void hear(heard *log, const scene *audio, settings with)
{
    td_detector *detector = listen_into(log, audio->rate_hz, with);
    td_detector_feed(detector, with.channel, audio->samples, audio->count, TD_F32);
    finish(detector);
}

/* Frees the audio. */
static inline void assert_hears(scene audio, const char *profile, const char *keys)
{
    heard log;
    hear(&log, &audio, (settings){.profile = profile});
    free(audio.samples);
    ck_assert_str_eq(log.keys, keys);
}

static inline void assert_same_events(const heard *a, const heard *b)
{
    ck_assert_str_eq(a->keys, b->keys);
    ck_assert_int_eq(a->count, b->count);
    for (int i = 0; i < a->count; i++)
        ck_assert_mem_eq(&a->events[i], &b->events[i], sizeof(td_event));
}

#endif
