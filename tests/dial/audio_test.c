/* Generator, detector and collectors together: timers in audio, at any chunk size. */
#include <tonedial/detector.h>
#include <tonedial/generator.h>

#include "dial/dialling.h"

enum { SECONDS = 16, MARGIN_MS = 15 };

/* On each channel: keys, a pause from the end of the last to the start of the next, and keys. */
static const struct {
    const char *before;
    unsigned pause_ms;
    const char *after, *log;
} lines[] = {
    {"2122", 3000 - MARGIN_MS, "23", "local OE6ABC/key"},
    {"2122", 3000 + MARGIN_MS, "23", "local OE6AB/timer; incomplete/timer"},
    {"21", 10000 - MARGIN_MS, "2223", "local OE6ABC/key"},
    {"21", 10000 + MARGIN_MS, "2223", "incomplete/timer; local OE6BC/timer"},
    {"77", 3000 - MARGIN_MS, "5232", "invalid/key"},
    {"77", 3000 + MARGIN_MS, "5232", "invalid/key; local OE6KE/timer"},
};

enum { CHANNELS = COUNT(lines) };

static void synthesize(int16_t *samples, int channel, uint32_t rate_hz)
{
    td_generator *generator;
    td_generator_config config;
    char keys[32];
    td_generator_config_init(&config, sizeof config);
    config.sample_rate_hz = rate_hz;
    config.pause_ms = (float)lines[channel].pause_ms - config.off_ms;
    snprintf(keys, sizeof keys, "%s,%s", lines[channel].before, lines[channel].after);
    ck_assert_int_eq(td_generator_create(&generator, &config, NULL), TD_OK);
    ck_assert_int_eq(td_generator_queue(generator, 0, keys, NULL), TD_OK);
    td_generator_read(generator, 0, samples, SECONDS * rate_hz);
    td_generator_destroy(generator);
}

static void pass_on(void *context, const td_event *event)
{
    td_collector_event(((caller *)context)[event->channel].collector, event);
}

static td_detector *connect(caller *calls, const td_plan *plan, uint32_t rate_hz)
{
    td_collector_config line;
    td_collector_config_init(&line, sizeof line);
    line.sample_rate_hz = rate_hz;
    line.plan = plan;
    line.on_decision = write_down;
    for (line.channel = 0; line.channel < CHANNELS; line.channel++) {
        line.context = &calls[line.channel];
        ck_assert_int_eq(td_collector_create(&calls[line.channel].collector, &line, NULL), TD_OK);
    }
    td_detector *detector;
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.channels = CHANNELS;
    config.sample_rate_hz = rate_hz;
    config.on_event = pass_on;
    config.context = calls;
    ck_assert_int_eq(td_detector_create(&detector, &config, NULL), TD_OK);
    return detector;
}

static void hear(caller *calls, const td_plan *plan, const int16_t *audio, uint32_t rate_hz,
                 size_t chunk)
{
    const size_t length = SECONDS * rate_hz;
    td_detector *detector = connect(calls, plan, rate_hz);
    for (size_t done = 0; done < length; done += chunk)
        for (uint32_t i = 0; i < CHANNELS; i++) {
            td_detector_feed(detector, i, audio + i * length + done,
                             chunk < length - done ? chunk : length - done, TD_S16);
            td_collector_advance(calls[i].collector, td_detector_settled(detector, i));
        }
    td_detector_flush(detector, TD_ALL_CHANNELS);
    td_detector_destroy(detector);
    for (int i = 0; i < CHANNELS; i++)
        hang_up(&calls[i]);
}

START_TEST(a_pause_ends_a_number_just_over_its_timer_at_any_chunk_size)
{
    static const size_t chunks[] = {SIZE_MAX / 2, 1, 7, 160, 1021, 30000};
    const uint32_t rate_hz = _i ? 11025 : 8000;
    td_plan *plan = open_plan("hamnet-oe-2010", "OE6", NULL);
    int16_t *audio = calloc(CHANNELS * SECONDS * rate_hz, sizeof *audio);
    for (int i = 0; i < CHANNELS; i++)
        synthesize(audio + i * SECONDS * rate_hz, i, rate_hz);
    uint64_t times[CHANNELS];
    for (int k = 0; k < COUNT(chunks); k++) {
        caller calls[CHANNELS] = {0};
        hear(calls, plan, audio, rate_hz, chunks[k]);
        for (int i = 0; i < CHANNELS; i++) {
            if (k == 0)
                times[i] = calls[i].last.time;
            ck_assert_str_eq(calls[i].log, lines[i].log);
            ck_assert_uint_eq(calls[i].last.channel, i);
            ck_assert_uint_eq(calls[i].last.time, times[i]);
        }
    }
    free(audio);
    td_plan_destroy(plan);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_pause_ends_a_number_just_over_its_timer_at_any_chunk_size, 0, 2);
}
