/* tonedial detect: audio in, keys out. */
#include <stdlib.h>
#include <string.h>

#include "apps/cli/commands/key_formats.h"
#include "apps/cli/jobs.h"
#include "apps/cli/listen.h"
#include "apps/lib/base/output.h"
#include "apps/lib/base/report.h"
#include "apps/lib/base/threads.h"

static struct {
    int format;
    bool json;
    const char *expected;
    long threads;
} chosen;

static const cli_option options[] = {
    {"format", 'f', "NAME", "what to print (default keys)", .choice = &chosen.format,
     .names = key_format_name},
    {"json", 0, NULL, "the same as --format json: one object a key", .flag = &chosen.json},
    {"expect", 0, "KEYS", "end with status 1 unless these are the keys heard",
     .text = &chosen.expected},
    {"jobs", 'j', "N", "files to hear at once (default one a core)", .integer = &chosen.threads,
     .lowest = 0, .highest = MAX_THREADS},
    {0},
};

/* What all the inputs share. */
typedef struct batch {
    listener pattern;
    char **files;
    size_t count;
} batch;

/* One input. */
typedef struct hearing {
    job *task;
    key_printer printer;
    heard *keys; /* only kept for --expect */
} hearing;

static void on_event(void *context, const pipeline_event *told)
{
    hearing *self = context;
    if (told->type != PIPELINE_KEY)
        return;
    const td_event *event = told->key;
    const key_format *format = &key_formats[chosen.format];
    if (event->type == format->printed_at)
        format->key(&self->printer, event);
    if (event->type == TD_KEY_DOWN && self->keys)
        heard_add(self->keys, event->channel, event->key);
}

static bool on_block(void *context, const audio_block *block)
{
    hearing *self = context;
    const audio_source *source = self->printer.source;
    if (block->count && key_formats[chosen.format].block)
        key_formats[chosen.format].block(&self->printer);
    return job_flush(self->task, audio_source_done(source), source->name);
}

static int judge(const hearing *self)
{
    if (!self->keys || heard_as_expected(self->keys, chosen.expected))
        return EXIT_DONE;
    char *keys = heard_text(self->keys);
    job_report(self->task, "%s: expected %s, heard %s", self->printer.source->name,
               *chosen.expected ? chosen.expected : "no keys", *keys ? keys : "no keys");
    free(keys);
    return EXIT_FAILED;
}

static int fail_input(job *task, const listener *ear, const td_error *error)
{
    if (*error->message)
        job_report(task, "%s: %s", audio_source_name(&ear->input), error->message);
    return EXIT_ERROR;
}

static int hear(job *task, size_t index, void *context)
{
    const batch *inputs = context;
    hearing self = {.task = task};
    listener ear = inputs->pattern;
    td_error error;
    ear.context = &self;
    if (inputs->count)
        ear.input.name = inputs->files[index];
    if (!listener_open(&ear, &error))
        return fail_input(task, &ear, &error);

    self.printer = (key_printer){.out = job_output(task),
                                 .source = ear.source,
                                 .file = ear.input.name,
                                 .one_of_many = inputs->count > 1};
    self.keys = chosen.expected ? heard_create(ear.source->channels) : NULL;
    const bool whole = listener_run(&ear, &error);
    if (key_formats[chosen.format].end)
        key_formats[chosen.format].end(&self.printer, whole);
    if (*ear.source->warning) {
        /* In its place among the other files' output, instead of when the source is closed. */
        job_report(task, "%s: warning: %s", ear.source->name, ear.source->warning);
        ear.source->warning[0] = '\0';
    }
    const int status = whole ? judge(&self) : fail_input(task, &ear, &error);
    heard_destroy(self.keys);
    listener_close(&ear);
    return status;
}

static bool settle_options(int count, char **files)
{
    td_error error;
    int pipes = 0;
    for (int i = 0; i < count; i++)
        pipes += strcmp(files[i], "-") == 0;
    if (pipes > 1)
        return fail_misuse("standard input (-) can be read only once");
    if (chosen.json && cli_given("format") && chosen.format != KEY_FORMAT_JSON)
        return fail_misuse("give --json or --format, not both");
    if (chosen.json)
        chosen.format = KEY_FORMAT_JSON;
    return !chosen.expected || expectation_check(chosen.expected, &error) ||
           fail_report_error("--expect", &error);
}

static int run(int count, char **files)
{
    batch inputs = {{.on_event = on_event, .on_block = on_block}, files, (size_t)count};
    if (!settle_options(count, files) || !listener_configure(&inputs.pattern, files[0]))
        return EXIT_ERROR;
    inputs.pattern.show_progress = inputs.pattern.input.device; /* the jobs share one bar */
    if (key_formats[chosen.format].heading)
        puts(key_formats[chosen.format].heading);
    if (!output_flush())
        return EXIT_ERROR;
    return jobs_run(count ? inputs.count : 1, chosen.threads, hear, &inputs);
}

const cli_command detect_command = {
    .name = "detect",
    .summary = "print the keys in recordings, a pipe or a sound card",
    .operands = "[FILE... | -]",
    .description =
        "Reads WAV, FLAC, Ogg, Opus, MP3 and more, at 4 to 192 kHz. Audio without a header is "
        "known by its extension (.raw, .sln, .sln16, .ulaw, .alaw, .gsm), or described by -r, -c "
        "and -e.\n"
        "With several files, each line starts with the file's name. Channels that differ get a "
        "line each.",
    .examples =
        {
            {"tonedial detect call.wav", "Print the keys on one line."},
            {"tonedial detect --json call.wav", "Add each key's time, length, level and twist."},
            {"tonedial detect --expect 5551234 *.wav", "Check that every file has these keys."},
            {"tonedial detect --format labels call.wav > labels.txt",
             "Make a label track for Audacity."},
            {"rtl_fm -f 145.5M -s 22050 | tonedial detect -r 22050 --format multimon -",
             "Stand in for multimon-ng behind a receiver."},
            {"tonedial detect --device default", "Listen to the sound card until Ctrl-C."},
        },
    .options = {options, profile_options, device_options, raw_options},
    .max_operands = CLI_ANY,
    .run = run,
};
