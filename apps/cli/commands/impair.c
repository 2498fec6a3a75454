/* tonedial impair: audio through channel models. */
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "apps/cli/listen.h"
#include "apps/cli/suite_options.h"
#include "apps/lib/audio/sink.h"
#include "apps/lib/base/format.h"
#include "vectors/cases/clip_file.h"
#include "vectors/channel/chain.h"
#include "vectors/channel/models.h"
#include "vectors/channel/random.h"

static cli_list chains;
static long seed = 1;
static double reference_dbm0 = NAN;
static bool list_models;

static const cli_option options[] = {
    {"through", 0, "MODELS", "channel models with commas between them, such as gsm,noise:10",
     .list = &chains},
    {"seed", 0, "N", "another seed gives other noise, rooms and losses", .integer = &seed,
     .highest = INT32_MAX},
    {"reference", 0, "DBM0", "the level that ratios refer to (default the audio's own)",
     .real = &reference_dbm0, .lowest = -100, .highest = 10},
    {"list", 0, NULL, "print the models with their values and defaults", .flag = &list_models},
    {0},
};

static int print_models(void)
{
    const channel_model *model;
    for (size_t i = 0; (model = channel_model_at(i)); i++) {
        printf("%-12s %s\n", model->name, model->summary);
        for (size_t p = 0; p < model_parameter_count(model); p++) {
            const model_parameter *value = &model->parameters[p];
            printf("%-12s   :%s=%g%s%s (%g to %g)\n", "", value->name, value->usual,
                   *value->unit ? " " : "", value->unit, value->lowest, value->highest);
        }
    }
    return EXIT_DONE;
}

/* All that --through gave, to free. */
static char *whole_chain(void)
{
    char *chain = must(strdup(""));
    for (size_t i = 0; i < chains.count; i++) {
        char *longer = format_text("%s,%s", chain, chains.items[i]);
        free(chain);
        chain = longer;
    }
    return chain;
}

/* Each channel gets noise of its own, against the loudest channel's level. */
static bool impair(clip *channels, size_t count, const char *chain)
{
    given_sounds sounds;
    if (!given_sounds_open(&sounds, channels->rate_hz))
        return false;
    chain_inputs inputs = {reference_dbm0, corpus_sound(&sounds.speech),
                           corpus_sound(&sounds.music)};
    for (size_t i = 0; i < count && isnan(reference_dbm0); i++)
        inputs.reference_dbm0 = fmax(inputs.reference_dbm0, clip_active_dbm0(&channels[i]));
    uint64_t random = random_state((uint64_t)seed, "impair");
    td_error error;
    bool done = true;
    for (size_t i = 0; done && i < count; i++)
        done = chain_apply(chain, &channels[i], &inputs, &random, &error);
    given_sounds_close(&sounds);
    return done || fail_report_error(NULL, &error);
}

static bool write_channels(audio_sink *sink, const clip *channels, size_t count, td_error *error)
{
    enum { BLOCK = 1024 };
    float *frames = must(calloc(BLOCK * count, sizeof *frames)), peak = 0;
    bool written = true;
    for (size_t at = 0; written && at < channels->length; at += BLOCK) {
        const size_t size = channels->length - at < BLOCK ? channels->length - at : BLOCK;
        for (size_t n = 0; n < size * count; n++) {
            const float sample = channels[n % count].samples[at + n / count];
            peak = fmaxf(peak, fabsf(sample));
            frames[n] = fmaxf(-1, fminf(1, sample));
        }
        written = audio_sink_write(sink, frames, size, TD_F32, error);
    }
    free(frames);
    if (written && peak > 1)
        report("the result was clipped at full scale; to avoid that, start with gain:-%.0f",
               ceilf(20 * log10f(peak)));
    return written;
}

static bool save(const clip *channels, const audio_source *source, const char *name)
{
    const audio_spec spec = {.name = name,
                             .raw = source->raw && !strcmp(name, "-"),
                             .rate_hz = source->rate_hz,
                             .channels = source->channels,
                             .encoding = source->stored};
    td_error error;
    audio_sink *sink = audio_sink_open(&spec, &error);
    if (sink && write_channels(sink, channels, source->channels, &error))
        return audio_sink_finish(sink, &error) || fail_report_error(audio_sink_name(&spec), &error);
    audio_sink_abandon(sink);
    return fail_report_error(audio_sink_name(&spec), &error);
}

static bool impair_file(const audio_spec *input, const char *output, const char *chain)
{
    td_error error;
    if (!chain[strspn(chain, ", ")]) /* as from a script's unset variable */
        return fail_misuse("--through names no model (--list shows the models)");
    if (!chain_check(chain, &error))
        return fail_misuse("--through: %s (--list shows the models)", error.message);
    audio_source *source = audio_source_open(input, &error);
    clip *channels = source ? clips_read(source, &error) : NULL;
    const bool done =
        channels ? impair(channels, source->channels, chain) && save(channels, source, output)
                 : fail_report_error(audio_source_name(input), &error);
    clips_free(channels, source ? source->channels : 0);
    audio_source_close(source);
    return done;
}

static int run(int count, char **operands)
{
    if (list_models)
        return print_models();
    if (!chains.count)
        return cli_misuse("give --through, such as --through gsm,noise:10");
    const char *output = count == 2 ? operands[1] : "-";
    if (!strcmp(output, "-") && isatty(STDOUT_FILENO))
        return cli_misuse("give OUT, or pipe the audio to another program");
    audio_spec input;
    if (!listen_input(count ? operands[0] : NULL, &input))
        return EXIT_ERROR;
    char *chain = whole_chain();
    const bool done = impair_file(&input, output, chain);
    free(chain);
    return done ? EXIT_DONE : EXIT_ERROR;
}

const cli_command impair_command = {
    .name = "impair",
    .summary = "simulate noise, radios, codecs and rooms",
    .operands = "IN OUT",
    .description = "The models are applied from left to right. Give a model's values after colons, "
                   "in order or by name. Ratios are in dB, so noise:10 adds noise that is 10 dB "
                   "below the audio, not counting its pauses.\n"
                   "The same seed gives the same result. Rate, channels and timing stay as they "
                   "were. IN and OUT may be -, and IN is read to its end first.",
    .examples = {{"tonedial impair --through gsm,noise:10 keys.wav hard.wav",
                  "Apply the GSM codec, and then add noise at an SNR of 10 dB."},
                 {"tonedial impair --through fm:6:fading=10,loss:5 keys.wav mobile.wav",
                  "Simulate a weak mobile station and a poor network."},
                 {"tonedial impair --through room:0,speech:5 --speech talk.wav keys.wav room.wav",
                  "Simulate a room in which somebody talks."}},
    .options = {options, sound_options, raw_options},
    .max_operands = 2,
    .run = run,
};
