/* tonedial mute: audio with the keys cut out. */
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "apps/cli/listen.h"
#include "apps/lib/audio/sink.h"
#include "apps/lib/base/report.h"

static bool whole_number;
static double gap_ms = 3000, delay_ms, margin_ms = 8, echo_ms = 200;

static const cli_option options[] = {
    {"whole-number", 0, NULL, "stay muted between keys, until # or a gap with no key",
     .flag = &whole_number},
    {"gap", 0, "MS", "the gap that ends a number (3000); implies --whole-number", .real = &gap_ms,
     .highest = 600000},
    {"delay", 0, "MS", "how long audio is held back; keys in heavy noise need more (60)",
     .real = &delay_ms, .lowest = 1, .highest = 1000},
    {"margin", 0, "MS", "time to mute before and after each key (8)", .real = &margin_ms,
     .highest = 1000},
    {"echo", 0, "MS", "time to mute after a noisy key, which may have an echo (200)",
     .real = &echo_ms, .highest = 1000},
    {0},
};

typedef struct filter {
    listener ear;
    audio_sink *sink;
    const char *sink_name;
    size_t to_skip; /* of the silence that the delay puts first, so that no sample moves */
    bool failed;
} filter;

static void on_audio(void *context, const void *frames, size_t count)
{
    filter *job = context;
    const audio_source *source = job->ear.source;
    const size_t skip = MIN(count, job->to_skip);
    const size_t frame_bytes = td_encoding_bytes(source->encoding) * source->channels;
    job->to_skip -= skip;
    td_error error;
    if (job->failed || skip == count ||
        audio_sink_write(job->sink, (const char *)frames + skip * frame_bytes, count - skip,
                         source->encoding, &error))
        return;
    report_error(job->sink_name, &error);
    job->failed = true;
}

static bool on_block(void *context, const audio_block *block)
{
    (void)block;
    return !((const filter *)context)->failed;
}

static pipeline_muting muting_from_options(const td_profile *profile)
{
    pipeline_muting muting = pipeline_muting_defaults(profile);
    if (cli_given("delay"))
        muting.delay_ms = (float)delay_ms;
    muting.margin_ms = (float)margin_ms;
    muting.echo_ms = (float)echo_ms;
    muting.hold_ms = whole_number || cli_given("gap") ? (float)gap_ms : 0;
    muting.on_audio = on_audio;
    return muting;
}

static bool open_filter(filter *job, const audio_source *source, const char *name, td_error *error)
{
    const audio_spec spec = {.name = name,
                             .raw = source->raw && !strcmp(name, "-"),
                             .rate_hz = source->rate_hz,
                             .channels = source->channels,
                             .encoding = source->stored};
    job->sink_name = audio_sink_name(&spec);
    job->to_skip = pipeline_delay(job->ear.pipeline);
    job->sink = audio_sink_open(&spec, error);
    return job->sink;
}

static int mute(filter *job, const char *output)
{
    listener *ear = &job->ear;
    td_error error;
    if (!open_filter(job, ear->source, output, &error))
        return report_error(job->sink_name, &error);
    if (!listener_run(ear, &error)) {
        audio_sink_abandon(job->sink);
        return listener_report(ear, &error);
    }
    return audio_sink_finish(job->sink, &error) ? EXIT_DONE : report_error(job->sink_name, &error);
}

static int run(int count, char **operands)
{
    const char *output = count == 2 ? operands[1] : "-";
    if (!strcmp(output, "-") && isatty(STDOUT_FILENO))
        return cli_misuse("give OUT, or pipe the audio to another program");
    filter job = {.ear = {.on_block = on_block, .context = &job}};
    td_error error;
    if (!listener_configure(&job.ear, count ? operands[0] : NULL))
        return EXIT_ERROR;
    job.ear.muting = muting_from_options(&job.ear.profile);
    if (!listener_open(&job.ear, &error))
        return listener_report(&job.ear, &error);
    const int status = mute(&job, output);
    listener_close(&job.ear);
    return status;
}

const cli_command mute_command = {
    .name = "mute",
    .summary = "replace the keys in audio with silence",
    .operands = "IN OUT",
    .description = "Each key is muted from its very start. All other samples keep their place, and "
                   "their value to 24 bits. IN and OUT may be -, and raw audio stays raw.\n"
                   "In a pipe, audio comes out 60 ms after it went in.\n"
                   "This does not keep a number secret: for that, use 'tonedial redact'.",
    .examples =
        {
            {"tonedial mute call.wav clean.wav", "Remove the keys from a recording."},
            {"tonedial mute --whole-number call.wav clean.flac",
             "Also mute the audio between the keys."},
            {"rtl_fm -f 145.5M -s 16k | tonedial mute -r 16k - - | aplay -r 16000 -f S16_LE",
             "Listen to a repeater without its commands."},
        },
    .options = {options, raw_options, profile_options},
    .max_operands = 2,
    .run = run,
};
