/* tonedial explain: why each key was taken or refused. */
#include <string.h>
#include <unistd.h>

#include "apps/cli/listen.h"
#include "apps/cli/plan_options.h"
#include "apps/lib/base/output.h"
#include "apps/lib/base/replacement.h"
#include "apps/lib/base/report.h"
#include "apps/lib/explain/streams.h"
#include "apps/lib/text/page.h"

static const char *page_path;
static bool json;

static const cli_option options[] = {
    {"output", 'o', "FILE", "also write an HTML page with a spectrogram", .text = &page_path},
    {"json", 0, NULL, "print one JSON object per line", .flag = &json},
    {0},
};

typedef struct hearing {
    listener ear;
    account story;
} hearing;

static void before_block(void *context, const audio_block *block)
{
    hearing *job = context;
    account_add_audio(&job->story, block->frames, block->count, job->ear.source->encoding);
}

static void on_event(void *context, const pipeline_event *event)
{
    account_add_event(&((hearing *)context)->story, event);
}

static bool on_block(void *context, const audio_block *block)
{
    if (!block->count)
        account_finish(&((hearing *)context)->story);
    return output_flush();
}

static bool on_progress(void *context, double done, bool live)
{
    (void)context, (void)done, (void)live;
    return output_flush();
}

static void on_warning(void *context, const char *message)
{
    fflush(stdout);
    report("%s: warning: %s", ((stream_accounts *)context)->pattern.name, message);
}

static int explain_capture(hearing *job, FILE *page)
{
    td_error error;
    stream_accounts streams = {.pattern = job->story};
    const capture_config handlers = {.on_event = streams_add_event,
                                     .on_media = streams_add_media,
                                     .on_end = streams_end,
                                     .on_progress = on_progress,
                                     .on_warning = on_warning,
                                     .context = &streams};
    const bool whole = listener_run_capture(&job->ear, handlers, &error);
    if (page)
        streams_write_page(page, &streams);
    streams_close(&streams);
    return whole ? EXIT_DONE : listener_report(&job->ear, &error);
}

/* What was heard before an input failed is still explained. */
static int explain(hearing *job, FILE *page)
{
    if (job->ear.capture)
        return explain_capture(job, page);
    td_error error;
    job->story.rate_hz = job->ear.source->rate_hz;
    job->story.channel_count = job->ear.source->channels;
    account_open(&job->story);
    const bool whole = listener_run(&job->ear, &error);
    if (job->story.out)
        print_conclusion(&job->story);
    if (page)
        write_page(page, &job->story);
    account_close(&job->story);
    return whole ? EXIT_DONE : listener_report(&job->ear, &error);
}

/* The page is opened first, so that a wrong path shows before a long wait. */
static int explain_with_page(hearing *job)
{
    replacement page;
    td_error error;
    if (same_file(page_path, job->ear.input.name))
        return refuse("%s: the page would overwrite the recording", page_path);
    if (!may_name_a_page(page_path))
        return cli_misuse("-o writes an HTML page: its name must end in .html");
    if (!replacement_open(&page, page_path, &error))
        return report_error(page_path, &error);
    const int status = explain(job, page.file);
    return replacement_commit(&page, &error) ? status : report_error(page_path, &error);
}

static int hear(hearing *job, const td_plan *plan)
{
    td_error error;
    job->ear.plan = plan;
    if (!listener_open(&job->ear, &error))
        return listener_report(&job->ear, &error);
    job->story = (account){
        .name = audio_source_name(&job->ear.input),
        .file = job->ear.input.name,
        .profile = job->ear.profile,
        .plan = plan,
        .out = page_path && !strcmp(page_path, "-") ? NULL : stdout,
        .json = json,
        .for_page = page_path != NULL,
    };
    const int status = page_path ? explain_with_page(job) : explain(job, NULL);
    listener_close(&job->ear);
    return status;
}

static int run(int count, char **operands)
{
    hearing job = {.ear = {.near_misses = true,
                           .takes_captures = true,
                           .max_frames = ACCOUNT_PIECE,
                           .before_block = before_block,
                           .on_event = on_event,
                           .on_block = on_block,
                           .context = &job}};
    td_plan *plan = NULL;
    if (!listener_configure(&job.ear, count ? operands[0] : NULL))
        return EXIT_ERROR;
    if (plan_given() && !(plan = plan_from_options(NULL)))
        return EXIT_ERROR;
    if (!plan && cli_given("home"))
        return cli_misuse("--home needs --plan");
    job.ear.show_progress = !isatty(STDOUT_FILENO); /* else the lines show it */
    const int status = hear(&job, plan);
    td_plan_destroy(plan);
    return status;
}

const cli_command explain_command = {
    .name = "explain",
    .summary = "say why each key was accepted or refused",
    .operands = "[FILE]",
    .description = "Lists each key and each near miss with its measurements, and the rule that "
                   "refused it. It ends with advice on why keys were lost, and on the recording as "
                   "a whole: its level, clipping, twist and hum.\n"
                   "For a packet capture it also gives each RTP stream's loss and jitter, and says "
                   "whether each key came as a tone, as an event or as both.",
    .examples = {{"tonedial explain radio.wav", "Find out why keys are not detected."},
                 {"tonedial explain radio.wav -o report.html", "See it on a spectrogram."},
                 {"tonedial explain radio.wav --plan hamnet-oe-2010 --home OE6 -o report.html",
                  "Show where the keys led, too."},
                 {"tonedial explain --device default", "Watch a sound card while you set levels."}},
    .options = {options, profile_options, plan_options, timer_options, raw_options, device_options},
    .max_operands = 1,
    .run = run,
};
