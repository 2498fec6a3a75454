/* Shows all that the engine makes of audio, exactly, so that CPUs can be compared byte for byte.
 *
 *     print_events KERNEL RATE      the events in raw 16-bit audio on standard input
 *     print_events generate RATE    the samples of all keys, as floats */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/tonedial.h>

enum { CHUNK = 1000 };

static void print(void *context, const td_event *e)
{
    printf("%d %c %" PRIu64 " %" PRIu64 " %" PRIu64 " %a %a %a %a %a %a %d %a %a\n", e->type,
           e->key, e->start, e->length, e->time, e->low_hz, e->high_hz, e->low_dbm0, e->high_dbm0,
           e->twist_db, e->snr_db, e->rule, e->measured, e->limit);
}

static td_status detect(const char *kernel, uint32_t rate_hz, td_error *error)
{
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.kernel = kernel;
    config.sample_rate_hz = rate_hz;
    config.near_misses = 1;
    config.on_event = print;
    td_detector *detector;
    const td_status status = td_detector_create(&detector, &config, error);
    if (status)
        return status;
    int16_t samples[CHUNK];
    for (size_t count; (count = fread(samples, sizeof *samples, CHUNK, stdin)) > 0;)
        td_detector_feed(detector, 0, samples, count, TD_S16);
    td_detector_flush(detector, 0);
    td_detector_destroy(detector);
    return TD_OK;
}

static td_status generate(uint32_t rate_hz, td_error *error)
{
    td_generator_config config;
    td_generator_config_init(&config, sizeof config);
    config.sample_rate_hz = rate_hz;
    config.encoding = TD_F32;
    config.twist_db = 2;
    config.low_error_pct = 0.7f;
    td_generator *generator;
    td_status status = td_generator_create(&generator, &config, error);
    if (status)
        return status;
    status = td_generator_queue(generator, 0, TD_KEYS, error);
    for (float samples[CHUNK]; td_generator_remaining(generator, 0);) {
        td_generator_read(generator, 0, samples, CHUNK);
        fwrite(samples, sizeof *samples, CHUNK, stdout);
    }
    td_generator_destroy(generator);
    return status;
}

int main(int count, char **words)
{
    if (count != 3)
        return 2;
    const uint32_t rate_hz = (uint32_t)atoi(words[2]);
    td_error error;
    const bool generating = strcmp(words[1], "generate") == 0;
    if ((generating ? generate(rate_hz, &error) : detect(words[1], rate_hz, &error)) == TD_OK)
        return 0;
    fprintf(stderr, "%s\n", error.message);
    return 1;
}
