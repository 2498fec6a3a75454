/* A generator of one channel, which holds all of its keys from the start. */
#include <string.h>

#include "host.h"

FOR_HOST(td_generator *, tones_create, const char *keys, uint32_t rate_hz, td_encoding encoding,
         float on_ms, float off_ms, float pause_ms, float ramp_ms, float level_dbm0, float twist_db,
         float low_error_pct, float high_error_pct)
{
    td_error error;
    td_generator *generator = NULL;
    td_generator_config config;
    td_generator_config_init(&config, sizeof config);
    config.sample_rate_hz = rate_hz;
    config.encoding = encoding;
    config.queue_keys = *keys ? (uint32_t)strlen(keys) : 1;
    config.on_ms = on_ms;
    config.off_ms = off_ms;
    config.pause_ms = pause_ms;
    config.ramp_ms = ramp_ms;
    config.level_dbm0 = level_dbm0;
    config.twist_db = twist_db;
    config.low_error_pct = low_error_pct;
    config.high_error_pct = high_error_pct;
    if (host_check(td_generator_create(&generator, &config, &error), &error) &&
        host_check(td_generator_queue(generator, 0, keys, &error), &error))
        return generator;
    td_generator_destroy(generator);
    return NULL;
}

FOR_HOST(double, tones_remaining, const td_generator *generator)
{
    return (double)td_generator_remaining(generator, 0);
}

FOR_HOST(void, tones_read, td_generator *generator, void *samples, size_t count)
{
    host_check(td_generator_read(generator, 0, samples, count), NULL);
}

FOR_HOST(void, tones_destroy, td_generator *generator)
{
    td_generator_destroy(generator);
}
