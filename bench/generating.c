/* Rows: the generator, beside spandsp's. */
#include <stdlib.h>
#include <string.h>
#include <tonedial/generator.h>

#include "apps/lib/base/report.h"
#include "bench/feed.h"

#include <spandsp.h>

enum {
    KEY_MS = 50, /* on, and off */
    LEVEL_DBM0 = -10,
    PAD_KEYS = sizeof TD_KEYS - 1,
    PAD_CALLS = PAD_KEYS * 2 * KEY_MS * CALLS_A_SECOND / 1000, /* to play the whole keypad */
    CHECKED_PADS = 4,
};

typedef struct player {
    void *(*create)(void);
    void (*queue_pad)(void *state);
    void (*read)(void *state, int16_t *samples);
    void (*destroy)(void *state);
} player;

static void *our_create(void)
{
    td_generator_config config;
    td_generator_config_init(&config, sizeof config);
    config.on_ms = config.off_ms = KEY_MS;
    config.level_dbm0 = LEVEL_DBM0;
    td_generator *generator;
    td_error error;
    if (td_generator_create(&generator, &config, &error) != TD_OK)
        give_up("%s", error.message);
    return generator;
}

static void our_queue_pad(void *state)
{
    td_generator_queue(state, 0, TD_KEYS, NULL);
}

static void our_read(void *state, int16_t *samples)
{
    td_generator_read(state, 0, samples, CALL_SAMPLES);
}

static void our_destroy(void *state)
{
    td_generator_destroy(state);
}

static void *their_create(void)
{
    dtmf_tx_state_t *state = must(dtmf_tx_init(NULL));
    dtmf_tx_set_timing(state, KEY_MS, KEY_MS);
    dtmf_tx_set_level(state, LEVEL_DBM0, 0);
    return state;
}

static void their_queue_pad(void *state)
{
    dtmf_tx_put(state, TD_KEYS, PAD_KEYS);
}

static void their_read(void *state, int16_t *samples)
{
    dtmf_tx(state, samples, CALL_SAMPLES);
}

static void their_destroy(void *state)
{
    dtmf_tx_free(state);
}

static const player ours = {our_create, our_queue_pad, our_read, our_destroy},
                    theirs = {their_create, their_queue_pad, their_read, their_destroy};

/* Moves on by `step` samples a call: 0 reuses one buffer, as a sender of packets does. Making the
 * generator is timed too, as ours renders its keys then. */
static double play(const player *who, size_t pads, int16_t *samples, size_t step)
{
    const double began_s = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    void *state = who->create();
    for (size_t pad = 0; pad < pads; pad++) {
        who->queue_pad(state);
        for (size_t call = 0; call < PAD_CALLS; call++, samples += step)
            who->read(state, samples);
    }
    who->destroy(state);
    return seconds_on(CLOCK_THREAD_CPUTIME_ID) - began_s;
}

static void check(const player *who, tally *keys)
{
    const size_t count = (size_t)CHECKED_PADS * PAD_CALLS * CALL_SAMPLES;
    int16_t *samples = must(calloc(count, sizeof *samples));
    play(who, CHECKED_PADS, samples, CALL_SAMPLES);
    char sent[CHECKED_PADS * PAD_KEYS], *heard = spandsp_keys(samples, count);
    for (size_t i = 0; i < sizeof sent; i++)
        sent[i] = TD_KEYS[i % PAD_KEYS];
    tally_add(keys, sent, sizeof sent, heard, strlen(heard));
    free(heard);
    free(samples);
}

static double lap(const entrant *self, tally *keys)
{
    int16_t samples[CALL_SAMPLES];
    if (keys)
        check(self->work, keys);
    return play(self->work, (size_t)self->samples / ((size_t)PAD_CALLS * CALL_SAMPLES), samples, 0);
}

static void measure(const row *self, result *out)
{
    (void)self;
    const double samples = run_length_s(1600) * CLIP_RATE_HZ;
    const entrant entrants[] = {{"spandsp", false, lap, &theirs, .samples = samples},
                                {"tonedial", true, lap, &ours, .samples = samples}};
    race(entrants, COUNT(entrants), out);
}

const row generating_rows[] = {
    {"generate", "Generating keys", measure, .goal = 8},
    {0},
};
