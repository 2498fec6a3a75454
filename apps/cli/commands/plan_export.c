/* tonedial plan export: a plan and a directory in, routing for a real exchange out. */
#include <string.h>
#include <strings.h>

#include "apps/cli/plan_options.h"
#include "apps/lib/base/output.h"
#include "apps/lib/base/replacement.h"
#include "apps/lib/base/report.h"
#include "apps/lib/export/export.h"

static const struct target {
    const char *name;
    export_writer *write;
    const char *own_options[3];
} targets[] = {
    {"asterisk", export_asterisk, {"channel", "dundi", "address"}},
    {"kamailio", export_kamailio, {NULL}},
    {"phone", export_phone, {"max-length"}},
};

enum { TARGETS = sizeof targets / sizeof *targets };

static const char *target_name(size_t index)
{
    return index < TARGETS ? targets[index].name : NULL;
}

static const char *channel_name(size_t index)
{
    static const char *const names[] = {[CHANNEL_PJSIP] = "pjsip", [CHANNEL_IAX2] = "iax2"};
    return index < ASTERISK_CHANNELS ? names[index] : NULL;
}

static struct {
    int target, channel;
    const char *plan, *directory, *output, *dundi, *address;
    long max_length;
} chosen = {.output = "-", .max_length = 2000};

static const cli_option options[] = {
    {"to", 0, "TARGET", "the kind of export", .choice = &chosen.target, .names = target_name,
     .required = true},
    {"directory", 'd', "DB", "take stations, forwardings and trunks from this directory",
     .text = &chosen.directory},
    {"output", 'o', "FILE", "write to this file; if the export fails, the old file stays",
     .text = &chosen.output},
    {"channel", 0, "DRIVER", "Asterisk: the channel driver of phones and of unlisted trunks",
     .choice = &chosen.channel, .names = channel_name},
    {"dundi", 0, "CONTEXT", "Asterisk: ask this DUNDi context for phones that are not here",
     .text = &chosen.dundi},
    {"address", 0, "HOST[:PORT]", "Asterisk: where the other DUNDi servers reach this one's IAX2",
     .text = &chosen.address},
    {"max-length", 0, "N", "phone: the longest dial string that it accepts, or 0 for no limit",
     .integer = &chosen.max_length, .highest = 1e9},
    {0},
};

static bool options_fit_target(void)
{
    for (int i = 0; i < TARGETS; i++)
        for (size_t n = 0; n < sizeof targets->own_options / sizeof(char *); n++) {
            const char *option = targets[i].own_options[n];
            if (i != chosen.target && option && cli_given(option))
                return fail_misuse("--%s is for --to %s", option, targets[i].name);
        }
    return true;
}

static int write_export(const export_job *job)
{
    const char *name = output_name(chosen.output);
    replacement out;
    td_error error = {0};
    if (!replacement_open(&out, chosen.output, &error))
        return report_error(name, &error);
    if (!targets[chosen.target].write(out.file, job, &error)) {
        replacement_abandon(&out);
        return report_error(error.line ? plan_options_name(chosen.plan) : NULL, &error);
    }
    return replacement_commit(&out, &error) ? EXIT_DONE : report_error(name, &error);
}

static int export_plan(export_job *job)
{
    td_error error;
    const char *region = td_plan_region(job->plan, 0);
    if (region && !*td_plan_about(job->plan)->home && !job->gateway &&
        targets[chosen.target].write != export_phone)
        report("no --home was given, such as %s, so every region's prefix leads to a trunk",
               region);
    if (chosen.directory && !(job->dir = directory_open(chosen.directory, DIRECTORY_READ, &error)))
        return report_error(chosen.directory, &error);
    const int status = write_export(job);
    if (job->dir)
        directory_close(job->dir);
    return status;
}

static int run(int count, char **operands)
{
    chosen.plan = count ? operands[0] : NULL;
    export_job job = {.gateway = plan_drop_home(INTERNATIONAL_GATEWAY),
                      .channel = (asterisk_channel)chosen.channel,
                      .dundi = chosen.dundi,
                      .address = chosen.address,
                      .max_length = (size_t)chosen.max_length};
    if (same_file(chosen.output, chosen.directory))
        return cli_misuse("the output would replace the directory");
    td_plan *plan = options_fit_target() ? plan_from_options(chosen.plan) : NULL;
    job.plan = plan;
    const int status = plan ? export_plan(&job) : EXIT_ERROR;
    td_plan_destroy(plan);
    return status;
}

const cli_command plan_export_command = {
    .name = "export",
    .summary = "write a plan as routing for Asterisk or Kamailio, or as a phone's dial string",
    .operands = "[PLAN]",
    .description = "Writes the routing of one exchange: the region given as --home, or the "
                   "gateway to other countries with --home " INTERNATIONAL_GATEWAY
                   ". Without a directory, every number that the plan allows is accepted, and you "
                   "must define the trunks yourself.",
    .examples =
        {
            {"tonedial plan export --plan hamnet-oe-2010 --home OE6 --to kamailio",
             "Write a region's whole configuration."},
            {"tonedial plan export --plan hamnet-oe-2021 --to asterisk -o tonedial.conf",
             "Write a dial plan with ring-all and DUNDi."},
            {"tonedial plan export --plan hamnet-oe-2021 --to phone",
             "Tell a phone when a number is complete."},
        },
    .options = {options, plan_options, timer_options},
    .max_operands = 1,
    .run = run,
};
