/* tonedial dial: audio or typed keys in, decisions out. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <tonedial/generator.h>
#include <unistd.h>

#include "apps/cli/call_order.h"
#include "apps/cli/listen.h"
#include "apps/cli/plan_options.h"
#include "apps/lib/base/output.h"
#include "apps/lib/base/report.h"
#include "apps/lib/dialling/cty.h"
#include "apps/lib/directory/router.h"
#include "apps/lib/text/json.h"
#include "apps/lib/text/text_file.h"

enum { MAX_TYPED_BYTES = 16 << 20, TYPED_RATE_HZ = 8000 };

static struct {
    const char *keys, *directory, *cty;
    bool json, trace;
} chosen;

static const cli_option options[] = {
    {"keys", 'k', "KEYS",
     "typed keys in place of audio, or - to read them; a comma pauses for 2 s, a new line until "
     "the timers have run out",
     .text = &chosen.keys},
    {"json", 0, NULL, "one object a decision", .flag = &chosen.json},
    {"directory", 'd', "DB", "route by this directory, as 'tonedial directory' keeps it",
     .text = &chosen.directory},
    {"trace", 0, NULL, "show each call's way from exchange to exchange", .flag = &chosen.trace},
    {"cty", 0, "FILE", "the cty.dat that names countries, with --directory or --trace",
     .text = &chosen.cty},
    {0},
};

typedef struct dialler {
    router exchange;
    uint32_t rate_hz;
    listener ear;
    call_order order;
    uint64_t typing_time; /* a typed key is sure at its end, so much later than it is pressed */
    bool directory_failed;
} dialler;

static void print_call(void *context, const routed_call *call, bool on_all)
{
    dialler *self = context;
    td_decision decision = call->decision;
    decision.time += decision.when == TD_WHEN_KEY ? self->typing_time : 0;
    char text[DECISION_TEXT_BYTES];
    progress_hide(&self->ear.shown);
    if (chosen.json) {
        json_t *object = decision_json(&decision, self->rate_hz);
        call_add_json(call, chosen.trace, object);
        json_write_line(stdout, object);
    } else if (!on_all || decision.channel == 0) {
        if (!on_all)
            printf("ch%u: ", decision.channel);
        fputs(decision_text(&decision, text), stdout);
        call_write_remarks(call, stdout);
        putchar('\n');
        if (chosen.trace)
            call_write_trace(call, stdout);
    }
}

static void on_event(void *context, const pipeline_event *event)
{
    dialler *self = context;
    if (event->type == PIPELINE_DECISION) {
        call_order_add(&self->order, event->call);
    } else if (event->type == PIPELINE_FAULT) {
        report("%s: %s", chosen.directory, event->message);
        self->directory_failed = true;
    }
}

static const router *router_if_wanted(const dialler *self)
{
    return chosen.directory || chosen.trace ? &self->exchange : NULL;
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
    const td_plan_info *plan = td_plan_about(self->exchange.plan);
    td_generator_config pace;
    td_generator_config_init(&pace, sizeof pace);
    self->rate_hz = TYPED_RATE_HZ;
    self->typing_time = typed_samples(pace.on_ms);
    self->order = (call_order){.channels = 1, print_call, self};
    const pipeline_config config = {TYPED_RATE_HZ, .plan = self->exchange.plan,
                                    .router = router_if_wanted(self), .on_event = on_event,
                                    .context = self};
    pipeline *line = must(pipeline_create(&config, NULL));
    const media_sink sink = pipeline_sink(line);
    for (; *keys; keys++) {
        const char key = (char)toupper((unsigned char)*keys);
        if (key == '\n') {
            pipeline_finish(line);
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

static int dial_keys(dialler *self)
{
    td_error error;
    char *keys = strcmp(chosen.keys, "-") == 0 ? text_file_read("-", MAX_TYPED_BYTES, &error)
                                               : must(strdup(chosen.keys));
    if (!keys)
        return report_error("standard input", &error);
    const bool valid = check_keys(keys);
    if (valid)
        type_keys(self, keys);
    free(keys);
    return valid ? EXIT_DONE : EXIT_ERROR;
}

/* ---- Audio ---- */

static bool on_block(void *context, const audio_block *block)
{
    dialler *self = context;
    call_order_release(&self->order,
                       block->count ? pipeline_settled(self->ear.pipeline) : TD_NEVER);
    return output_flush();
}

static int dial_audio(dialler *self, const char *file)
{
    listener *ear = &self->ear;
    td_error error;
    *ear = (listener){.plan = self->exchange.plan,
                      .router = router_if_wanted(self),
                      .on_event = on_event,
                      .on_block = on_block,
                      .context = self};
    if (!listener_configure(ear, file))
        return EXIT_ERROR;
    if (!listener_open(ear, &error))
        return listener_report(ear, &error);
    self->rate_hz = ear->source->rate_hz;
    self->order = (call_order){.channels = ear->source->channels, print_call, self};
    const bool whole = listener_run(ear, &error);
    call_order_release(&self->order, TD_NEVER);
    listener_close(ear);
    return whole ? EXIT_DONE : listener_report(ear, &error);
}

static int dial(dialler *self, const char *file)
{
    td_error error;
    directory **dir = &self->exchange.dir;
    if (chosen.directory && !(*dir = directory_open(chosen.directory, DIRECTORY_READ, &error)))
        return report_error(chosen.directory, &error);
    int status = chosen.keys ? dial_keys(self) : dial_audio(self, file);
    if (*dir && !directory_check(*dir, &error))
        status = report_error(chosen.directory, &error);
    if (*dir)
        directory_close(*dir);
    return self->directory_failed ? EXIT_ERROR : status;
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
        dialler self = {.exchange = {.plan = plan, .countries = countries}};
        status = dial(&self, count ? files[0] : NULL);
    }
    td_countries_destroy(countries);
    td_plan_destroy(plan);
    return status;
}

const cli_command dial_command = {
    .name = "dial",
    .summary = "route the numbers in a recording, a pipe, a sound card or typed keys",
    .operands = "[FILE | -]",
    .description = "Prints a line for each number: where it leads, or why it leads nowhere. Timers "
                   "run on the audio's own clock, and at its end they run out.",
    .examples =
        {
            {"tonedial dial --plan hamnet-oe-2010 --home OE6 --keys 633210-522223",
             "See where a number leads."},
            {"tonedial dial --plan hamnet-oe-2010 --home OE6 --json call.wav",
             "Route the numbers in a recording."},
            {"tonedial dial --map '(0|00|[1-7]xxx)' --short-timer 2s --device default",
             "Collect extensions from the sound card."},
        },
    .options = {options, plan_options, timer_options, profile_options, device_options, raw_options},
    .max_operands = 1,
    .run = run,
};
