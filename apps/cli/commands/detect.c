/* tonedial detect: audio in, keys out. */
#include <stdlib.h>

#include "apps/cli/commands/stream_keys.h"
#include "apps/cli/commands/tone_lines.h"
#include "apps/cli/inputs.h"
#include "apps/lib/base/output.h"
#include "apps/lib/base/report.h"
#include "apps/lib/base/threads.h"

static struct {
    int format;
    bool json, access_tones;
    const char *expected;
    long threads;
} chosen;

static const cli_option options[] = {
    {"format", 'f', "NAME", "what to print (default keys)", .choice = &chosen.format,
     .names = key_format_name},
    {"json", 0, NULL, "the same as --format json: one object per key", .flag = &chosen.json},
    {"access-tones", 0, NULL, "with --json, also print CTCSS tones and bursts of 1750 Hz",
     .flag = &chosen.access_tones},
    {"expect", 0, "KEYS", "exit with status 1 unless exactly these keys are detected",
     .text = &chosen.expected},
    {"jobs", 'j', "N", "files to process at once (default one per core)",
     .integer = &chosen.threads, .lowest = 0, .highest = MAX_THREADS},
    {0},
};

/* What all the inputs share. */
typedef struct batch {
    listener pattern;
    input_list inputs;
} batch;

/* One input. */
typedef struct hearing {
    job *task;
    listener ear;
    key_printer printer;
    heard *keys;         /* only kept for --expect */
    stream_keys streams; /* of a capture */
    LIST(void *) tones;  /* tone_lines: one for a recording, and one for each stream */
} hearing;

/* ---- Audio ---- */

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
    if (block->count && self->tones.count)
        tone_lines_feed(self->tones.item[0], block);
    return job_flush(self->task, audio_source_done(source), source->name);
}

static bool hear_audio(hearing *self, td_error *error)
{
    self->keys = chosen.expected ? heard_create(self->ear.source->channels) : NULL;
    if (chosen.access_tones)
        LIST_ADD(&self->tones, tone_lines_create(&self->printer, NULL));
    const bool whole = listener_run(&self->ear, error);
    if (chosen.access_tones)
        tone_lines_finish(self->tones.item[0]);
    if (key_formats[chosen.format].end)
        key_formats[chosen.format].end(&self->printer, whole);
    return whole;
}

/* ---- A capture ---- */

static void on_stream_event(void *context, capture_stream *stream, const pipeline_event *told)
{
    hearing *self = context;
    if (told->type != PIPELINE_KEY)
        return;
    self->printer.stream = stream;
    self->printer.signalled = told->signalled;
    if (told->key->type == key_formats[chosen.format].printed_at && !self->streams.prints)
        key_formats[chosen.format].key(&self->printer, told->key);
    if (told->key->type == TD_KEY_DOWN)
        stream_keys_add(&self->streams, stream, told->key->key);
}

static void on_media(void *context, capture_stream *stream, const media *item, uint64_t time)
{
    hearing *self = context;
    while (self->tones.count <= stream->channel)
        LIST_ADD(&self->tones, NULL);
    void **own = &self->tones.item[stream->channel];
    if (!*own)
        *own = tone_lines_create(&self->printer, stream);
    tone_lines_take(*own, item, time);
}

static void on_stream_end(void *context, capture_stream *stream)
{
    hearing *self = context;
    stream_keys_end(&self->streams, stream);
    if (stream->channel < self->tones.count)
        tone_lines_finish(self->tones.item[stream->channel]);
}

static bool on_progress(void *context, double done, bool live)
{
    hearing *self = context;
    if (live)
        stream_keys_show_live(&self->streams);
    return job_flush(self->task, done, audio_source_name(&self->ear.input));
}

static void on_warning(void *context, const char *message)
{
    const hearing *self = context;
    input_warn(&self->ear, self->task, message);
}

static bool hear_capture(hearing *self, td_error *error)
{
    stream_keys_init(&self->streams, &self->printer, chosen.format == KEY_FORMAT_KEYS,
                     chosen.expected);
    const capture_config handlers = {.on_event = on_stream_event,
                                     .on_media = chosen.access_tones ? on_media : NULL,
                                     .on_end = on_stream_end,
                                     .on_progress = on_progress,
                                     .on_warning = on_warning,
                                     .context = self};
    const bool whole = listener_run_capture(&self->ear, handlers, error);
    self->keys = stream_keys_finish(&self->streams);
    return whole;
}

/* ---- Each input ---- */

static int judge(const hearing *self)
{
    if (!chosen.expected || heard_as_expected(self->keys, chosen.expected))
        return EXIT_DONE;
    char *keys = heard_text(self->keys);
    job_report(self->task, "%s: expected %s, heard %s", audio_source_name(&self->ear.input),
               *chosen.expected ? chosen.expected : "no keys", *keys ? keys : "no keys");
    free(keys);
    return EXIT_FAILED;
}

static int hear(job *task, size_t index, void *context)
{
    const batch *all = context;
    hearing self = {.task = task, .ear = all->pattern};
    td_error error;
    self.ear.context = &self;
    if (!input_open(&all->inputs, index, &self.ear, task))
        return EXIT_ERROR;
    self.printer = (key_printer){.out = job_output(task),
                                 .source = self.ear.source,
                                 .file = self.ear.input.name,
                                 .one_of_many = all->inputs.are_many};
    const bool whole = (self.ear.capture ? hear_capture : hear_audio)(&self, &error);
    input_close(&self.ear, task, whole ? NULL : &error);
    const int status = whole ? judge(&self) : EXIT_ERROR;
    heard_destroy(self.keys);
    free(self.tones.item);
    return status;
}

static bool settle_options(void)
{
    td_error error;
    if (chosen.json && cli_given("format") && chosen.format != KEY_FORMAT_JSON)
        return fail_misuse("give --json or --format, not both");
    if (chosen.json)
        chosen.format = KEY_FORMAT_JSON;
    if (chosen.access_tones && chosen.format != KEY_FORMAT_JSON)
        return fail_misuse("--access-tones needs --json");
    return !chosen.expected || expectation_check(chosen.expected, &error) ||
           fail_report_error("--expect", &error);
}

static int run(int count, char **operands)
{
    batch all = {.pattern = {.on_event = on_event, .on_block = on_block}};
    if (!settle_options() || !inputs_gather(&all.inputs, &all.pattern, count, operands))
        return EXIT_ERROR;
    if (key_formats[chosen.format].heading)
        puts(key_formats[chosen.format].heading);
    if (output_flush())
        return inputs_run(&all.inputs, chosen.threads, hear, &all);
    audio_files_free(&all.inputs.files);
    return EXIT_ERROR;
}

const cli_command detect_command = {
    .name = "detect",
    .summary = "print the keys in recordings, packet captures, a pipe or a sound card",
    .operands = "[FILE... | FOLDER... | -]",
    .description =
        "Reads WAV, FLAC, Ogg, Opus, MP3 and more, at 4 to 192 kHz, and with FFmpeg also M4A, AMR, "
        "G.722, G.726 and G.729. Audio without a header is recognised by its extension (.raw, "
        ".sln, .sln16, .ulaw, .alaw, .gsm), or described by -r, -c and -e.\n"
        "In a packet capture (pcap or pcapng), each RTP stream is a channel. A folder is searched "
        "for recordings and captures.\n"
        "With several files, each line starts with the file's name. If the channels have different "
        "keys, each gets a line.",
    .examples =
        {
            {"tonedial detect call.wav", "Print the keys on one line."},
            {"tonedial detect --json call.wav", "Add each key's time, length, level and twist."},
            {"tonedial detect --expect 5551234 *.wav", "Check that every file has these keys."},
            {"tonedial detect calls.pcap", "Print each RTP stream's keys, tones or events."},
            {"tonedial detect --format labels call.wav > labels.txt",
             "Make a label track for Audacity."},
            {"rtl_fm -f 145.5M -s 22050 | tonedial detect -r 22050 --format multimon -",
             "Replace multimon-ng behind a receiver."},
            {"tonedial detect --device default", "Listen to the sound card until Ctrl-C."},
        },
    .options = {options, profile_options, device_options, raw_options},
    .max_operands = CLI_ANY,
    .run = run,
};
