/* tonedial vectors score: one decoder on the suite, or on a manifest's recordings. */
#include <string.h>
#include <unistd.h>

#include "apps/cli/listen.h"
#include "apps/cli/plan_options.h"
#include "apps/cli/suite_options.h"
#include "apps/lib/base/replacement.h"
#include "vectors/reports/replay_report.h"
#include "vectors/reports/score_report.h"

static const char *junit_path, *manifest_path;

static const cli_option options[] = {
    {"manifest", 0, "FILE", "replay these recordings instead of the suite", .text = &manifest_path},
    {"junit", 0, "FILE", "also write JUnit XML, for a CI server", .text = &junit_path},
    {0},
};

static void write_score(FILE *out, const void *results, report_format format)
{
    static void (*const writers[REPORT_FORMATS])(FILE *, const score *) = {
        score_write_text, score_write_json, score_write_junit, score_write_html};
    writers[format](out, results);
}

static void write_replay(FILE *out, const void *list, report_format format)
{
    static void (*const writers[REPORT_FORMATS])(FILE *, const manifest *) = {
        replay_write_text, replay_write_json, replay_write_junit, replay_write_html};
    writers[format](out, list);
}

static int conclude(report_writer *write, const void *results, size_t failures, size_t errors)
{
    const bool written = write_reports(write, results, junit_path);
    return errors || !written ? EXIT_ERROR : failures ? EXIT_FAILED : EXIT_DONE;
}

static int score_suite(decoder *tested)
{
    chosen_suite chosen;
    if (!chosen_suite_open(&chosen, NULL))
        return EXIT_ERROR;
    score results;
    const bool finished = score_run(&results, &chosen.tests, tested, 1, chosen_pool());
    pool_finished();
    size_t counts[GRADES];
    score_tally(&results, NULL, counts);
    const int status =
        finished ? conclude(write_score, &results, counts[GRADE_FAIL], results.faults) : EXIT_ERROR;
    score_destroy(&results);
    chosen_suite_close(&chosen);
    return status;
}

static int replay(manifest *list, decoder *tested, const td_plan *plan)
{
    if (same_file(list->path, chosen_output()) || same_file(list->path, junit_path))
        return refuse("%s: a report would overwrite the manifest", list->path);
    const bool finished = replay_run(list, tested, plan, chosen_pool());
    pool_finished();
    size_t counts[REPLAY_RESULTS];
    replay_tally(list, counts);
    return finished ? conclude(write_replay, list, counts[REPLAY_FAIL], counts[REPLAY_ERROR])
                    : EXIT_ERROR;
}

static int score_manifest(decoder *tested)
{
    td_plan *plan = NULL;
    if (plan_given() && !(plan = plan_from_options(NULL)))
        return EXIT_ERROR;
    const manifest_use use = {.has_plan = plan != NULL, .by_command = tested->command != NULL};
    manifest list;
    td_error error;
    const int status = manifest_read(&list, manifest_path, use, &error)
                           ? replay(&list, tested, plan)
                           : report_error(list.path, &error);
    manifest_destroy(&list);
    td_plan_destroy(plan);
    return status;
}

static bool read_operands(int count, char **operands, const char **command)
{
    for (int i = 0; i < count; i++) {
        const bool is_command = strstr(operands[i], "{}");
        const char **slot = is_command ? command : &manifest_path;
        if (*slot)
            return fail_misuse(
                "\"%s\" is one too many: give one manifest, and one command in quotes",
                operands[i]);
        if (!is_command && strcmp(operands[i], "-") != 0 && access(operands[i], F_OK))
            return fail_misuse("\"%s\" is neither a file nor a command with {} for the audio file",
                               operands[i]);
        *slot = operands[i];
    }
    static const char *const for_suite[] = {"only", "seed", "column", "speech", "music"};
    for (size_t i = 0; i < sizeof for_suite / sizeof *for_suite; i++)
        if (manifest_path && cli_given(for_suite[i]))
            return fail_misuse("--%s is for the suite, not for a manifest", for_suite[i]);
    if (plan_given() && (!manifest_path || *command))
        return fail_misuse("a plan is for a manifest that tonedial itself replays");
    if (cli_given("home") && !plan_given())
        return fail_misuse("--home needs --plan");
    return (same_file(chosen_output(), manifest_path) || check_output(true)) &&
           check_writable(junit_path);
}

static int run(int count, char **operands)
{
    decoder tested = {.timeout_s = chosen_timeout_s(), .kernel = cli_kernel()};
    if (!read_operands(count, operands, &tested.command) || !listen_profile(&tested.profile) ||
        !listen_input("", &tested.raw))
        return EXIT_ERROR;
    char own_name[256];
    snprintf(own_name, sizeof own_name, "tonedial --profile %s", listen_profile_text());
    tested.name = tested.command ? tested.command : own_name;
    td_error error;
    if (!decoder_open(&tested, &error))
        return report_error(NULL, &error);
    const int status = manifest_path ? score_manifest(&tested) : score_suite(&tested);
    decoder_close(&tested);
    return status;
}

const cli_command vectors_score_command = {
    .name = "score",
    .summary = "score a decoder on the suite, or on your own recordings",
    .operands = "['COMMAND {}'] [FILE]",
    .description =
        "Prints pass or fail for each clause, with the margin, and exits with 1 on a failure. It "
        "runs the groups q24, mitel and radio; --only all adds codecs, field cases and noise.\n"
        "If you give a command, that is scored instead of tonedial. {} stands for an audio file, "
        "and the command prints keys, alone or after a label such as \"DTMF:\".\n"
        "If you give a FILE, your recordings are replayed instead of the suite. FILE is a table "
        "with the columns \"file\" and \"keys\", or a folder with such a manifest.tsv. Further "
        "columns check the channel and the keys' times, and with --plan the call's target and "
        "status.",
    .examples = {{"tonedial vectors score --profile ntt",
                  "Check a profile against its column of Q.24."},
                 {"tonedial vectors score 'multimon-ng -q -a DTMF -t wav {}' -o multimon.html",
                  "Score another decoder, and draw its curves."},
                 {"tonedial vectors score calls/manifest.tsv --junit calls.xml",
                  "Replay your recordings in CI."},
                 {"tonedial vectors score --plan hamnet-oe-2010 --home OE6 calls",
                  "Also check where each call leads."}},
    .options = {options, scoring_options, suite_options, sound_options, plan_options, timer_options,
                profile_options, raw_options},
    .max_operands = 2,
    .run = run,
};
