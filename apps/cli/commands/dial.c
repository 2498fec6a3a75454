/* tonedial dial: audio or typed keys in, decisions out. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <tonedial/generator.h>
#include <unistd.h>

#include "apps/cli/call_order.h"
#include "apps/cli/inputs.h"
#include "apps/cli/plan_options.h"
#include "apps/lib/base/report.h"
#include "apps/lib/dialling/cty.h"
#include "apps/lib/dialling/expected_call.h"
#include "apps/lib/directory/router.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"
#include "apps/lib/text/text_file.h"

enum { MAX_TYPED_BYTES = 16 << 20, TYPED_RATE_HZ = 8000 };

static struct {
    const char *keys, *expected, *directory, *cty;
    bool json, trace;
} chosen;

static const cli_option options[] = {
    {"keys", 'k', "KEYS",
     "typed keys in place of audio; a comma is a pause of 2 s, and - reads one number a line from "
     "standard input",
     .text = &chosen.keys},
    {"json", 0, NULL, "print one JSON object for each decision", .flag = &chosen.json},
    {"expect", 0, "TARGET",
     "exit with status 1 unless each input routes exactly one call, to this target",
     .text = &chosen.expected},
    {"directory", 'd', "DB", "route by this directory; see 'tonedial directory'",
     .text = &chosen.directory},
    {"trace", 0, NULL, "show each step of a call, from exchange to exchange",
     .flag = &chosen.trace},
    {"cty", 0, "FILE", "the cty.dat that names countries, with --directory or --trace",
     .text = &chosen.cty},
    {0},
};

/* What all the inputs share. */
typedef struct batch {
    router exchange;
    listener pattern;
    input_list inputs;
} batch;

/* One input. */
typedef struct dialler {
    const batch *all;
    job *task;
    uint32_t rate_hz;
    listener ear;
    const capture_stream *stream; /* of the call in hand, in a capture */
    call_order order;
    call_tally tally;
    uint64_t typing_time; /* a typed key is sure at its end, so much later than it is pressed */
    bool directory_failed;
} dialler;

static void print_json(const dialler *self, const routed_call *call, const td_decision *decision)
{
    json_t *object = decision_json(decision, self->rate_hz);
    call_add_json(call, chosen.trace, object);
    if (self->all->inputs.are_many)
        json_object_set_new(object, "file", json_text(self->ear.input.name));
    if (self->stream)
        capture_stream_add_json(self->stream, object);
    json_write_line(job_output(self->task), object);
}

static void print_text(const dialler *self, const routed_call *call, bool on_all)
{
    FILE *out = job_output(self->task);
    char text[DECISION_TEXT_BYTES];
    if (self->all->inputs.are_many) {
        write_terminal(out, self->ear.input.name);
        fputc(':', out);
    }
    if (!on_all && self->stream)
        capture_stream_write(out, self->stream, ": ");
    else if (!on_all)
        fprintf(out, "ch%u: ", call->decision.channel);
    fputs(decision_text(&call->decision, text), out);
    call_write_remarks(call, out);
    fputc('\n', out);
    if (chosen.trace)
        call_write_trace(call, out);
}

static void take_call(void *context, const routed_call *call, bool on_all)
{
    dialler *self = context;
    td_decision decision = call->decision;
    decision.time += decision.when == TD_WHEN_KEY ? self->typing_time : 0;
    call_tally_add(&self->tally, &decision);
    progress_hide(&self->ear.shown);
    if (chosen.json)
        print_json(self, call, &decision);
    else if (!on_all || decision.channel == 0)
        print_text(self, call, on_all);
}

static void on_event(void *context, const pipeline_event *event)
{
    dialler *self = context;
    if (event->type == PIPELINE_DECISION && self->stream) {
        take_call(self, event->call, self->stream->is_alone);
    } else if (event->type == PIPELINE_DECISION) {
        call_order_add(&self->order, event->call);
    } else if (event->type == PIPELINE_FAULT) {
        job_report(self->task, "%s: %s", chosen.directory, event->message);
        self->directory_failed = true;
    }
}

static int judge(const dialler *self, const char *name)
{
    if (self->directory_failed)
        return EXIT_ERROR;
    char *difference =
        chosen.expected ? call_tally_difference(&self->tally, chosen.expected) : NULL;
    if (!difference)
        return EXIT_DONE;
    job_report(self->task, "%s: %s", name, difference);
    free(difference);
    return EXIT_FAILED;
}

/* ---- Typed keys, timed as `generate` plays them ---- */

static bool check_keys(const char *keys)
{
    const size_t good = strspn(keys, TD_KEYS "abcd, \t\n\r-.()");
    return !keys[good] ||
           fail_report("--keys: \"%.12s\" does not start with a key: they are 0-9, A-D, * and #",
                       keys + good);
}

static size_t typed_samples(double ms)
{
    return (size_t)(ms * TYPED_RATE_HZ / 1000);
}

static void type_keys(dialler *self, const char *keys)
{
    const td_plan_info *plan = td_plan_about(self->ear.plan);
    td_generator_config pace;
    td_generator_config_init(&pace, sizeof pace);
    self->rate_hz = TYPED_RATE_HZ;
    self->typing_time = typed_samples(pace.on_ms);
    self->order = (call_order){.channels = 1, take_call, self};
    const pipeline_config config = {TYPED_RATE_HZ, .plan = self->ear.plan,
                                    .router = self->ear.router, .on_event = on_event,
                                    .context = self};
    pipeline *line = must(pipeline_create(&config, NULL));
    const media_sink sink = pipeline_sink(line);
    for (; *keys; keys++) {
        const char key = (char)toupper((unsigned char)*keys);
        if (key == '\n') {
            pipeline_finish(line);
            job_flush(self->task, 0, "");
            media_tell(&sink, MEDIA_PAUSE, typed_samples(MAX(plan->long_ms, plan->short_ms)));
        } else if (key == ',') {
            media_tell(&sink, MEDIA_PAUSE, typed_samples(pace.pause_ms));
        } else if (strchr(TD_KEYS, key)) {
            pipeline_take(line, &(media){.kind = MEDIA_PRESS, .key = key});
            media_tell(&sink, MEDIA_RELEASE, self->typing_time);
            media_tell(&sink, MEDIA_PAUSE, self->typing_time + typed_samples(pace.off_ms));
        }
    }
    pipeline_finish(line);
    pipeline_destroy(line);
}

static int dial_keys(job *task, size_t index, void *context)
{
    (void)index;
    const batch *all = context;
    dialler self = {all, task, .ear = all->pattern};
    td_error error;
    char *keys = strcmp(chosen.keys, "-") == 0 ? text_file_read("-", MAX_TYPED_BYTES, &error)
                                               : must(strdup(chosen.keys));
    if (!keys)
        return report_error("standard input", &error);
    const bool valid = check_keys(keys);
    if (valid)
        type_keys(&self, keys);
    free(keys);
    return valid ? judge(&self, "--keys") : EXIT_ERROR;
}

/* ---- Audio and captures ---- */

static bool on_progress(void *context, double done, bool live)
{
    (void)live;
    const dialler *self = context;
    return job_flush(self->task, done, audio_source_name(&self->ear.input));
}

static bool on_block(void *context, const audio_block *block)
{
    dialler *self = context;
    call_order_release(&self->order,
                       block->count ? pipeline_settled(self->ear.pipeline) : TD_NEVER);
    return on_progress(self, audio_source_done(self->ear.source), false);
}

static bool dial_audio(dialler *self, td_error *error)
{
    self->rate_hz = self->ear.source->rate_hz;
    self->order = (call_order){.channels = self->ear.source->channels, take_call, self};
    const bool whole = listener_run(&self->ear, error);
    call_order_release(&self->order, TD_NEVER);
    return whole;
}

static void on_stream_event(void *context, capture_stream *stream, const pipeline_event *event)
{
    dialler *self = context;
    self->stream = stream;
    on_event(self, event);
}

static void on_warning(void *context, const char *message)
{
    const dialler *self = context;
    input_warn(&self->ear, self->task, message);
}

static bool dial_capture(dialler *self, td_error *error)
{
    self->rate_hz = CAPTURE_RATE_HZ;
    const capture_config handlers = {.on_event = on_stream_event,
                                     .on_progress = on_progress,
                                     .on_warning = on_warning,
                                     .context = self};
    return listener_run_capture(&self->ear, handlers, error);
}

static int dial_input(job *task, size_t index, void *context)
{
    const batch *all = context;
    dialler self = {all, task, .ear = all->pattern};
    td_error error;
    self.ear.context = &self;
    if (!input_open(&all->inputs, index, &self.ear, task))
        return EXIT_ERROR;
    const bool whole = (self.ear.capture ? dial_capture : dial_audio)(&self, &error);
    input_close(&self.ear, task, whole ? NULL : &error);
    return whole ? judge(&self, audio_source_name(&self.ear.input)) : EXIT_ERROR;
}

static int dial(batch *all, int count, char **operands)
{
    td_error error;
    directory **dir = &all->exchange.dir;
    if (chosen.directory && !(*dir = directory_open(chosen.directory, DIRECTORY_READ, &error)))
        return report_error(chosen.directory, &error);
    all->pattern = (listener){.plan = all->exchange.plan,
                              .router = chosen.directory || chosen.trace ? &all->exchange : NULL,
                              .on_event = on_event,
                              .on_block = on_block};
    int status = EXIT_ERROR;
    if (chosen.keys)
        status = jobs_run(1, 1, dial_keys, all);
    else if (inputs_gather(&all->inputs, &all->pattern, count, operands))
        status = inputs_run(&all->inputs, *dir ? 1 : 0, dial_input, all); /* it serves one thread */
    if (*dir && !directory_check(*dir, &error))
        status = report_error(chosen.directory, &error);
    if (*dir)
        directory_close(*dir);
    return status;
}

static bool is_typed_number(const char *operand)
{
    return strpbrk(operand, TD_KEYS) && !operand[strspn(operand, TD_KEYS " -")] &&
           access(operand, F_OK) != 0;
}

static int run(int count, char **files)
{
    if (chosen.keys && (count || cli_given("device")))
        return cli_misuse("give --keys or audio, not both");
    if (count && is_typed_number(files[0]))
        return cli_misuse("there is no file %s: to dial it, give --keys", files[0]);
    td_plan *plan = plan_from_options(NULL);
    td_countries *countries = NULL;
    int status = EXIT_ERROR;
    if (plan && (!(chosen.directory || chosen.trace) || cty_open(&countries, chosen.cty))) {
        batch all = {.exchange = {.plan = plan, .countries = countries}};
        status = dial(&all, count, files);
    }
    td_countries_destroy(countries);
    td_plan_destroy(plan);
    return status;
}

const cli_command dial_command = {
    .name = "dial",
    .summary =
        "route the numbers in recordings, packet captures, a pipe, a sound card or typed keys",
    .operands = "[FILE... | FOLDER... | -]",
    .description =
        "Prints a line for each number, with its target or the reason why it was not routed. The "
        "timers count the time in the audio. When the audio ends, a running timer expires.",
    .examples =
        {
            {"tonedial dial --plan hamnet-oe-2010 --home OE6 --keys 633210-522223",
             "See where a number leads."},
            {"tonedial dial --plan hamnet-oe-2010 --home OE6 --json call.wav",
             "Route the numbers in a recording."},
            {"tonedial dial --plan hamnet-oe-2010 --home OE6 --expect OE1KBC calls/ call.pcap",
             "Check that each recording and capture calls this station."},
            {"tonedial dial --map '(0|00|[1-7]xxx)' --short-timer 2s --device default",
             "Collect extensions from the sound card."},
        },
    .options = {options, plan_options, timer_options, profile_options, device_options, raw_options},
    .max_operands = CLI_ANY,
    .run = run,
};
