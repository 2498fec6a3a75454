/* The access detector on made signals. tests/e2e/test_access_tones.py has the real speech. */
#include <stdlib.h>
#include <string.h>
#include <tonedial/access.h>

#include "support/random.h"
#include "support/suite.h"

enum { MOST_EVENTS = 16, SECONDS = 2 };
static const uint32_t rates[] = {4000, 8000, 11025, 44100, 192000};

typedef struct heard {
    td_access_event events[MOST_EVENTS];
    size_t count;
} heard;

static void keep(void *context, const td_access_event *event)
{
    heard *all = context;
    ck_assert_uint_lt(all->count, MOST_EVENTS);
    all->events[all->count++] = *event;
}

static td_access_config config_for(uint32_t rate_hz, heard *all)
{
    td_access_config config;
    td_access_config_init(&config, sizeof config);
    config.sample_rate_hz = rate_hz;
    config.on_event = keep;
    config.context = all;
    *all = (heard){0};
    return config;
}

static void add_sine(float *audio, uint32_t rate_hz, double hz, double dbm0, double from, double to)
{
    const double peak = pow(10, (dbm0 - 3.14) / 20);
    for (size_t i = (size_t)(from * rate_hz); i < (size_t)(to * rate_hz); i++)
        audio[i] += (float)(peak * sin(2 * M_PI * hz * (double)i / rate_hz));
}

static float *noise(uint32_t rate_hz, double dbm0, uint64_t seed)
{
    float *audio = malloc(SECONDS * rate_hz * sizeof *audio);
    for (size_t i = 0; i < SECONDS * rate_hz; i++)
        audio[i] = (float)(pow(10, (dbm0 - 3.14) / 20) * M_SQRT1_2 * random_normal(&seed));
    return audio;
}

/* Frees the audio. */
static heard hear(float *audio, uint32_t rate_hz)
{
    heard all;
    td_access_detector *detector;
    const td_access_config config = config_for(rate_hz, &all);
    ck_assert_int_eq(td_access_create(&detector, &config, NULL), TD_OK);
    td_access_feed(detector, 0, audio, SECONDS * rate_hz, TD_F32);
    td_access_flush(detector, 0);
    td_access_destroy(detector);
    free(audio);
    return all;
}

START_TEST(each_ctcss_tone_is_named_within_300_ms_when_half_a_percent_off)
{
    const uint32_t rate = rates[_i % COUNT(rates)];
    const float hz = td_ctcss_tone((size_t)_i), sent = hz * (_i & 1 ? 1.005f : 0.995f);
    float *audio = noise(rate, -40, (uint64_t)_i);
    add_sine(audio, rate, sent, -25, 0.5, 1.5);
    const heard all = hear(audio, rate);
    const td_access_event *on = all.events, *off = on + 1;
    ck_assert_uint_eq(all.count, 2);
    ck_assert(on->type == TD_TONE_ON && on->kind == TD_ACCESS_CTCSS && on->nominal_hz == hz);
    ck_assert_double_le((double)on->time / rate, 0.8);
    ck_assert_double_eq_tol(on->measured_hz, sent, 0.4);
    ck_assert_double_eq_tol(on->level_dbm0, -25, 1);
    ck_assert_double_eq_tol((double)on->start / rate, 0.5, 0.08);
    ck_assert(off->type == TD_TONE_OFF && off->start == on->start && off->nominal_hz == hz);
    ck_assert_double_eq_tol((double)(off->start + off->length) / rate, 1.5, 0.08);
    ck_assert_double_le((double)off->time / rate, 1.7);
}
END_TEST

START_TEST(a_neighbour_takes_over_without_a_pause)
{
    float *audio = noise(8000, -50, 1);
    add_sine(audio, 8000, td_ctcss_tone((size_t)_i), -25, 0, 1);
    add_sine(audio, 8000, td_ctcss_tone((size_t)_i + 1), -25, 1, 2);
    const heard all = hear(audio, 8000);
    ck_assert_uint_eq(all.count, 4);
    ck_assert(all.events[2].nominal_hz == td_ctcss_tone((size_t)_i + 1));
    ck_assert_uint_le(all.events[2].time, 10400);
}
END_TEST

START_TEST(a_tone_between_two_and_a_buzz_are_no_ctcss)
{
    float *between = noise(8000, -60, 2), *buzz = noise(8000, -60, 3);
    add_sine(between, 8000, (td_ctcss_tone((size_t)_i) + td_ctcss_tone((size_t)_i + 1)) / 2, -20, 0,
             2);
    for (int harmonic = 1; harmonic <= 6; harmonic++)
        add_sine(buzz, 8000, harmonic * td_ctcss_tone((size_t)_i), -20 - 3 * harmonic, 0, 2);
    ck_assert_uint_eq(hear(between, 8000).count, 0);
    ck_assert_uint_eq(hear(buzz, 8000).count, 0);
}
END_TEST

START_TEST(a_tone_under_noise_is_heard_after_a_while)
{
    float *audio = noise(8000, -15, 4);
    add_sine(audio, 8000, 123, -25, 0, 2);
    const heard all = hear(audio, 8000);
    ck_assert_uint_eq(all.count, 2);
    ck_assert(all.events[0].nominal_hz == 123 && all.events[1].time == SECONDS * 8000);
}
END_TEST

START_TEST(a_burst_counts_if_it_is_long_enough_and_in_tune)
{
    static const struct {
        double hz, seconds;
        bool counts;
    } bursts[] = {{1750, 0.25, true}, {1725, 1, true},  {1775, 1, true},  {1750, 0.15, false},
                  {1710, 1, false},   {1790, 1, false}, {1850, 1, false}, {1633, 1, false}};
    const uint32_t rate = rates[_i];
    for (int i = 0; i < COUNT(bursts); i++) {
        float *audio = noise(rate, -21, (uint64_t)i);
        add_sine(audio, rate, bursts[i].hz, -15, 0.5, 0.5 + bursts[i].seconds);
        const heard all = hear(audio, rate);
        ck_assert_uint_eq(all.count, bursts[i].counts ? 2 : 0);
        if (!all.count)
            continue;
        ck_assert(all.events[0].kind == TD_ACCESS_BURST && all.events[0].nominal_hz == 1750);
        ck_assert_double_eq_tol(all.events[0].measured_hz, bursts[i].hz, 3);
        ck_assert_double_eq_tol((double)all.events[1].length / rate, bursts[i].seconds, 0.021);
    }
}
END_TEST

START_TEST(events_are_the_same_in_any_chunks_channel_and_memory)
{
    const uint32_t rate = rates[_i], count = SECONDS * rate;
    float *audio = noise(rate, -40, 5), *frames = calloc(2 * count, sizeof *frames);
    add_sine(audio, rate, 88.5, -25, 0.1, 2);
    add_sine(audio, rate, 1750, -10, 0.2, 0.9);
    for (size_t i = 0; i < count; i++)
        frames[2 * i + 1] = audio[i];
    const heard whole = hear(audio, rate);
    ck_assert_uint_eq(whole.count, 4);

    heard cut;
    td_access_detector *detector;
    td_access_config config = config_for(rate, &cut);
    config.channels = 2;
    const size_t bytes = td_access_size(&config);
    char *memory = memset(malloc(bytes + 1), 0xa5, bytes + 1);
    ck_assert_int_ne(td_access_init(&detector, memory, bytes / 2, &config, NULL), TD_OK);
    ck_assert_int_eq(td_access_init(&detector, memory + 1, bytes, &config, NULL), TD_OK);
    uint64_t seed = 6;
    for (uint32_t done = 0, piece; done < count; done += piece) {
        piece = random_below(&seed, count - done < 700 ? count - done + 1 : 700);
        td_access_feed_interleaved(detector, frames + 2 * done, piece, TD_F32);
    }
    td_access_flush(detector, 1);
    ck_assert_uint_eq(td_access_time(detector, 0), count);
    for (size_t i = 0; i < cut.count; i++)
        cut.events[i].channel--;
    ck_assert_mem_eq(&cut, &whole, sizeof whole);
    free(memory);
    free(frames);
}
END_TEST

START_TEST(bad_arguments_are_refused)
{
    heard all;
    td_error error;
    td_access_detector *detector;
    td_access_config config = config_for(3999, &all);
    ck_assert_int_eq(td_access_create(&detector, &config, &error), TD_ERR_ARGUMENT);
    ck_assert(!detector && strstr(error.message, "3999 Hz") && !td_access_size(&config));
    config = config_for(8000, &all);
    config.kinds = 4;
    ck_assert_int_eq(td_access_create(&detector, &config, NULL), TD_ERR_ARGUMENT);
    config.kinds = TD_ACCESS_BURST;
    ck_assert_int_eq(td_access_create(NULL, &config, NULL), TD_ERR_ARGUMENT);
    ck_assert_int_eq(td_access_create(&detector, &config, NULL), TD_OK);
    ck_assert_int_eq(td_access_feed(detector, 1, NULL, 1, TD_S16), TD_ERR_ARGUMENT);
    ck_assert_int_eq(td_access_feed(detector, 0, NULL, 1, 9), TD_ERR_ARGUMENT);
    ck_assert_int_eq(td_access_feed_interleaved(detector, NULL, 1, TD_S16), TD_ERR_ARGUMENT);
    ck_assert_int_eq(td_access_flush(detector, 1), TD_ERR_ARGUMENT);
    ck_assert_int_eq(td_access_reset(NULL, 0), TD_ERR_ARGUMENT);
    ck_assert(td_ctcss_tone(49) == 254.1f && td_ctcss_tone(50) == 0);
    td_access_destroy(detector);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_ctcss_tone_is_named_within_300_ms_when_half_a_percent_off, 0,
                        50);
    tcase_add_loop_test(tests, a_neighbour_takes_over_without_a_pause, 0, 49);
    tcase_add_loop_test(tests, a_tone_between_two_and_a_buzz_are_no_ctcss, 0, 49);
    tcase_add_test(tests, a_tone_under_noise_is_heard_after_a_while);
    tcase_add_loop_test(tests, a_burst_counts_if_it_is_long_enough_and_in_tune, 0, COUNT(rates));
    tcase_add_loop_test(tests, events_are_the_same_in_any_chunks_channel_and_memory, 0,
                        COUNT(rates));
    tcase_add_test(tests, bad_arguments_are_refused);
}
