/* tonedial generate: keys to tones. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/generator.h>
#include <unistd.h>

#include "apps/cli/plan_options.h"
#include "apps/lib/audio/sink.h"
#include "apps/lib/base/report.h"

enum { BLOCK_FRAMES = 1024, SNR_BAND_HZ = 4000 };

static const char *output, *device, *call;
static audio_spec spec;
static long channels, seed = 1;
static int encoding = -1;
static double on_ms = 100, off_ms = 100, pause_ms = 2000, ramp_ms = 2;
static double level_dbm0 = -10, twist_db, low_error_pct, high_error_pct, snr_db = INFINITY;

static const cli_option options[] = {
    {"output", 'o', "FILE",
     "write to this file, whose extension chooses the format; - is standard output",
     .text = &output},
    {"device", 0, "NAME", "play on this sound card instead", .text = &device},
    {"call", 0, "CALL", "in place of KEYS, play the number that this callsign has in --plan",
     .text = &call},
    {"on", 0, "MS", "length of a key (100)", .real = &on_ms, .lowest = 1, .highest = 600000},
    {"off", 0, "MS", "silence after each key (100)", .real = &off_ms, .highest = 600000},
    {"pause", 0, "MS", "silence for a comma (2000)", .real = &pause_ms, .highest = 600000},
    {"ramp", 0, "MS", "time in which a key fades in and out (2)", .real = &ramp_ms,
     .highest = 1000},
    {"level", 0, "DBM0", "level of the louder tone (-10)", .real = &level_dbm0, .lowest = -90,
     .highest = 90},
    {"twist", 0, "DB", "the high tone's level minus the low tone's (0)", .real = &twist_db,
     .lowest = -60, .highest = 60},
    {"low-error", 0, "PERCENT", "frequency error of the low tone (0)", .real = &low_error_pct,
     .lowest = -20, .highest = 20},
    {"high-error", 0, "PERCENT", "frequency error of the high tone (0)", .real = &high_error_pct,
     .lowest = -20, .highest = 20},
    {"snr", 0, "DB", "add white noise at this signal-to-noise ratio, measured up to 4 kHz",
     .real = &snr_db, .lowest = -40, .highest = 100},
    {"seed", 0, "N", "the same seed gives the same noise (1)", .integer = &seed,
     .highest = INT32_MAX},
    {"rate", 'r', "RATE", "sample rate (8000, unless the format or the card needs another)",
     .rate_hz = &spec.rate_hz},
    {"channels", 'c', "N", "channels, each with the same keys (1)", .integer = &channels,
     .lowest = 1, .highest = AUDIO_MAX_CHANNELS},
    {"encoding", 'e', "NAME", "how samples are stored (s16)", .choice = &encoding,
     .names = audio_encoding_name},
    {"raw", 0, NULL, "write no header", .flag = &spec.raw},
    {0},
};

typedef struct noise {
    double rms; /* 0 for none */
    uint64_t clipped, samples;
} noise;

/* Sets the noise for the tones. If the level was left to us, lowers both until they fit. */
static noise plan_noise(td_generator_config *config)
{
    const double full_scale_dbm0 = 3.14, crest = 5; /* one sample in a million is beyond 5 sigma */
    const double loud = pow(10, (level_dbm0 - full_scale_dbm0) / 20);
    const double soft = loud * pow(10, -fabs(twist_db) / 20);
    const double power_in_band = (loud * loud + soft * soft) / 2 * pow(10, -snr_db / 10);
    const double rms = sqrt(power_in_band * config->sample_rate_hz / 2 / SNR_BAND_HZ);
    const double gain = cli_given("level") ? 1 : fmin(1, 1 / (loud + soft + crest * rms));
    config->level_dbm0 = (float)(level_dbm0 + 20 * log10(gain));
    return (noise){.rms = rms * gain};
}

static void add_noise(noise *added_noise, float *samples, size_t count)
{
    for (size_t i = 0; added_noise->rms > 0 && i < count; i++) {
        /* Box and Muller's normal deviate, from numbers that POSIX fixes for each seed. */
        const double radius = sqrt(-2 * log(1 - drand48()));
        const double sum = samples[i] + added_noise->rms * radius * cos(2 * M_PI * drand48());
        added_noise->clipped += fabs(sum) > 1;
        samples[i] = (float)fmax(-1, fmin(1, sum));
    }
    added_noise->samples += count;
}

static td_generator_config configure(uint32_t rate_hz, uint32_t channel_count, const char *keys)
{
    td_generator_config config;
    td_generator_config_init(&config, sizeof config);
    config.channels = channel_count;
    config.sample_rate_hz = rate_hz;
    config.encoding = TD_F32;
    config.queue_keys = strlen(keys) + 1;
    config.on_ms = (float)on_ms;
    config.off_ms = (float)off_ms;
    config.pause_ms = (float)pause_ms;
    config.ramp_ms = (float)ramp_ms;
    config.level_dbm0 = (float)level_dbm0;
    config.twist_db = (float)twist_db;
    config.low_error_pct = (float)low_error_pct;
    config.high_error_pct = (float)high_error_pct;
    return config;
}

/* NULL after reporting. */
static td_generator *make_generator(const td_generator_config *config, const char *keys)
{
    td_generator *generator;
    td_error error;
    td_status status = td_generator_create(&generator, config, &error);
    for (uint32_t channel = 0; status == TD_OK && channel < config->channels; channel++)
        status = td_generator_queue(generator, channel, keys, &error);
    if (status == TD_OK && td_generator_remaining(generator, 0))
        return generator;
    if (status == TD_OK)
        report("there are no keys in \"%s\"", keys);
    else if (status == TD_ERR_SYNTAX)
        report("\"%.60s\", place %u: %s", keys, error.column, error.message);
    else
        report("%s", error.message);
    td_generator_destroy(generator);
    return NULL;
}

static bool play(td_generator *generator, noise *added_noise, audio_sink *sink, td_error *error)
{
    float *frames = must(calloc((size_t)BLOCK_FRAMES * sink->channels, sizeof *frames));
    bool written = true;
    for (uint64_t left; written && (left = td_generator_remaining(generator, 0));) {
        const size_t count = left < BLOCK_FRAMES ? left : BLOCK_FRAMES;
        td_generator_read_interleaved(generator, frames, count);
        add_noise(added_noise, frames, count * sink->channels);
        written = audio_sink_write(sink, frames, count, TD_F32, error);
    }
    free(frames);
    return written;
}

static int generate(const char *keys)
{
    /* A trial first, as opening a pipe or a card already sends something. */
    td_generator_config config = configure(TD_MIN_RATE_HZ, 1, keys);
    td_generator *generator = make_generator(&config, keys);
    if (!generator)
        return EXIT_ERROR;
    td_generator_destroy(generator);

    td_error error;
    audio_sink *sink = audio_sink_open(&spec, &error);
    if (!sink)
        return report_error(audio_sink_name(&spec), &error);
    config = configure(sink->rate_hz, sink->channels, keys);
    noise added_noise = plan_noise(&config);
    srand48(seed);
    generator = make_generator(&config, keys);
    const bool made = generator, played = made && play(generator, &added_noise, sink, &error);
    td_generator_destroy(generator);
    if (!played)
        audio_sink_abandon(sink);
    if (!played || !audio_sink_finish(sink, &error))
        return made ? report_error(audio_sink_name(&spec), &error) : EXIT_ERROR;
    if (added_noise.clipped)
        report("the noise clipped %.2g%% of the samples: lower --level",
               100.0 * (double)added_noise.clipped / (double)added_noise.samples);
    return EXIT_DONE;
}

/* A number is often typed with spaces and no quotes. */
static char *joined(int count, char **words)
{
    char *text = NULL;
    size_t size;
    FILE *stream = must(open_memstream(&text, &size));
    for (int i = 0; i < count; i++)
        fprintf(stream, i ? " %s" : "%s", words[i]);
    fclose(stream);
    return must(text);
}

static int generate_call(void)
{
    td_plan *plan = plan_from_options(NULL);
    if (!plan)
        return EXIT_ERROR;
    char keys[TD_NUMBER_BYTES];
    td_error error;
    const bool found = td_plan_number(plan, call, keys, sizeof keys, &error) == TD_OK;
    td_plan_destroy(plan);
    return found ? generate(keys) : report_error("--call", &error);
}

static int run(int count, char **operands)
{
    if (output && device)
        return cli_misuse("give -o or --device, not both");
    if (!output && !device && isatty(STDOUT_FILENO))
        return cli_misuse("give -o FILE or --device NAME for the tones");
    if (call && count)
        return cli_misuse("give keys or --call, not both");
    if (!call && (plan_given() || cli_given("home")))
        return cli_misuse("a plan is used only with --call");
    if (!call && count == 0)
        return cli_misuse("give the keys, in quotes if they have * or #");
    spec.name = device ? device : output ? output : "-";
    spec.device = device;
    spec.channels = channels;
    spec.encoding = encoding + AUDIO_S16;
    if (call)
        return generate_call();

    char *keys = joined(count, operands);
    const int status = generate(keys);
    free(keys);
    return status;
}

const cli_command generate_command = {
    .name = "generate",
    .summary = "turn keys into tones",
    .operands = "KEYS",
    .description = "Keys are 0-9, A-D, * and #. A comma makes a pause. Spaces and the characters - "
                   ". ( ) are ignored. A level at which the tones would clip is an error.",
    .examples =
        {
            {"tonedial generate '123#' -o keys.wav", "Write a file."},
            {"tonedial generate 633,522223 --device default", "Play keys, with a pause."},
            {"tonedial generate 159D --on 40 --off 53 --twist -8 --low-error 1.5 -o edge.wav",
             "Make keys at the limits of Q.24."},
            {"tonedial generate 0815 --snr 0 | tonedial detect -",
             "Add noise that is as loud as the keys."},
            {"tonedial generate --call OE1KBC --plan hamnet-oe-2010 --home OE6 -o call.wav",
             "Write the number of a station."},
        },
    .options = {options, plan_options},
    .max_operands = CLI_ANY,
    .run = run,
};
