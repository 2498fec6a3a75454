/* tonedial vectors: writes the conformance suite, and scores a decoder on it or on recordings. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "apps/cli/listen.h"
#include "apps/lib/base/replacement.h"
#include "apps/lib/base/report.h"
#include "apps/lib/base/threads.h"
#include "apps/lib/text/page.h"
#include "vectors/scoring/replay.h"
#include "vectors/scoring/score.h"

typedef enum format { FORMAT_TEXT, FORMAT_JSON, FORMAT_JUNIT, FORMAT_HTML, FORMATS } format;

static int column_index = -1;
static long seed = 1, threads;
static double timeout_s = 30;
static const char *only, *output_path, *junit_path, *manifest_path;
static bool json;

static const char *column_name(size_t index)
{
    return q24_column_at(index) ? q24_column_at(index)->name : NULL;
}

static const char *group_name(size_t index)
{
    return sweep_group_at(index) ? sweep_group_at(index)->name : NULL;
}

static const cli_option suite_options[] = {
    {"column", 0, "NAME", "the column of Q.24; otherwise the one that --profile names, or att",
     .choice = &column_index, .names = column_name},
    {"only", 0, "NAMES", "just these groups or sweeps, with commas between them", .text = &only,
     .names = group_name},
    {"seed", 0, "N", "another seed gives other keys, phases and noise", .integer = &seed,
     .highest = INT32_MAX},
    {"jobs", 'j', "N", "files at once; 0 for one a core", .integer = &threads,
     .highest = MAX_THREADS},
    {0},
};

static const cli_option score_options[] = {
    {"manifest", 0, "FILE", "replay these recordings instead of the suite", .text = &manifest_path},
    {"json", 0, NULL, "print one JSON object a line", .flag = &json},
    {"output", 'o', "FILE", "also write an HTML page; or .json, .xml (JUnit) or .txt, by its name",
     .text = &output_path},
    {"junit", 0, "FILE", "also write JUnit XML, for a CI server", .text = &junit_path},
    {"timeout", 0, "SECONDS", "how long a command may take over one file", .real = &timeout_s,
     .lowest = 0.01, .highest = 86400},
    {0},
};

/* The last name in --profile that is also a column's; a later "default" undoes it. */
static const q24_column *chosen_column(void)
{
    if (column_index >= 0)
        return q24_column_at(column_index);
    const q24_column *column = q24_column_at(0);
    char *words = must(strdup(listen_profile_text()));
    for (char *rest = words, *word; (word = strtok_r(rest, ", \t", &rest));)
        for (size_t i = 0; q24_column_at(i); i++)
            if (!strcasecmp(word, i ? column_name(i) : td_profile_name(0)))
                column = q24_column_at(i);
    free(words);
    return column;
}

static bool open_suite(suite *tests)
{
    td_error error;
    return suite_open(tests, chosen_column(), seed, only, &error) ||
           fail_misuse("--only: %s", error.message);
}

static int run_write(int count, char **operands)
{
    (void)count;
    td_profile profile;
    suite tests;
    if (!*operands[0])
        return cli_misuse("the folder's name is empty");
    if (!listen_profile(&profile) || !open_suite(&tests))
        return EXIT_ERROR;
    const bool written = suite_write(&tests, operands[0], threads);
    if (written)
        report("wrote %zu cases of the %s column and their " MANIFEST_NAME " into %s",
               tests.case_count, tests.column->title, operands[0]);
    suite_close(&tests);
    return written ? EXIT_DONE : EXIT_ERROR;
}

/* One of the two. */
typedef struct findings {
    const score *results;
    const manifest *list;
} findings;

static void write_findings(FILE *out, findings found, format kind)
{
    static void (*const of_score[FORMATS])(FILE *, const score *) = {
        score_write_text, score_write_json, score_write_junit, score_write_html};
    static void (*const of_replay[FORMATS])(FILE *, const manifest *) = {
        replay_write_text, replay_write_json, replay_write_junit, replay_write_html};
    if (found.results)
        of_score[kind](out, found.results);
    else
        of_replay[kind](out, found.list);
}

static format format_of(const char *path)
{
    const char *dot = strrchr(path, '.') ? strrchr(path, '.') : "";
    if (!strcasecmp(dot, ".json") || !strcasecmp(dot, ".jsonl"))
        return FORMAT_JSON;
    return !strcasecmp(dot, ".xml")   ? FORMAT_JUNIT
           : !strcasecmp(dot, ".txt") ? FORMAT_TEXT
                                      : FORMAT_HTML;
}

static bool save(const char *path, findings found, format kind)
{
    replacement out;
    td_error error;
    if (!replacement_open(&out, path, &error))
        return fail_report_error(path, &error);
    write_findings(out.file, found, kind);
    return replacement_commit(&out, &error) || fail_report_error(path, &error);
}

static bool is_stdout(const char *path)
{
    return path && !strcmp(path, "-");
}

static int conclude(findings found, size_t failures, size_t errors)
{
    if (!is_stdout(output_path) && !is_stdout(junit_path))
        write_findings(stdout, found, json ? FORMAT_JSON : FORMAT_TEXT);
    errors += output_path && !save(output_path, found, format_of(output_path));
    errors += junit_path && !save(junit_path, found, FORMAT_JUNIT);
    return errors ? EXIT_ERROR : failures ? EXIT_FAILED : EXIT_DONE;
}

static int score_suite(decoder *ear)
{
    suite tests;
    if (!open_suite(&tests))
        return EXIT_ERROR;
    char own_name[256];
    snprintf(own_name, sizeof own_name, "tonedial --profile %s", listen_profile_text());
    score results;
    int status = EXIT_ERROR;
    if (score_run(&results, &tests, ear, ear->command ? ear->command : own_name)) {
        size_t counts[GRADES];
        score_tally(&results, counts);
        status = conclude((findings){.results = &results}, counts[GRADE_FAIL], results.faults);
    }
    score_destroy(&results);
    suite_close(&tests);
    return status;
}

static int score_manifest(decoder *ear)
{
    manifest list;
    td_error error;
    int status = EXIT_ERROR;
    if (!manifest_read(&list, manifest_path, &error)) {
        report_error(list.path, &error);
    } else if (same_file(list.path, output_path) || same_file(list.path, junit_path)) {
        report("%s: a report would overwrite the manifest", list.path);
    } else if (replay_run(&list, ear)) {
        size_t counts[REPLAY_RESULTS];
        replay_tally(&list, counts);
        status = conclude((findings){.list = &list}, counts[REPLAY_FAIL], counts[REPLAY_ERROR]);
    }
    manifest_destroy(&list);
    return status;
}

static int run_score(int count, char **operands)
{
    decoder ear = {.timeout_s = timeout_s, .kernel = cli_kernel(), .threads = threads};
    for (int i = 0; i < count; i++) {
        const bool command = strstr(operands[i], "{}");
        const char **slot = command ? &ear.command : &manifest_path;
        if (*slot || (!command && !is_stdout(operands[i]) && access(operands[i], F_OK)))
            return cli_misuse(
                *slot ? "\"%s\" is one too many: give one manifest, and one command in quotes"
                      : "\"%s\" is neither a file nor a command with {} for the audio file",
                operands[i]);
        *slot = operands[i];
    }
    if (manifest_path && (only || cli_given("seed") || cli_given("column")))
        return cli_misuse("--only, --seed and --column are for the suite, not for a manifest");
    if (output_path && format_of(output_path) == FORMAT_HTML && !may_name_a_page(output_path) &&
        !same_file(output_path, manifest_path))
        return cli_misuse(
            "-o writes HTML, JSON, JUnit or text: end its name in .html, .json, .xml or .txt");
    td_error error;
    if (!listen_profile(&ear.profile) || !listen_input("", &ear.raw))
        return EXIT_ERROR;
    if (!decoder_open(&ear, &error))
        return report_error(NULL, &error);
    const int status = manifest_path ? score_manifest(&ear) : score_suite(&ear);
    decoder_close(&ear);
    return status;
}

static const cli_command write_command = {
    .name = "write",
    .summary = "write the suite as WAV files and a manifest",
    .operands = "DIR",
    .description =
        "Writes each case as an 8 kHz WAV. manifest.tsv gives the keys that a decoder must "
        "hear in each, and the clause that says so. margins.tsv lists the cases beyond "
        "the limits, where a decoder is free.",
    .examples = {{"tonedial vectors write q24 --only q24", "Write the cases of the AT&T column."},
                 {"tonedial vectors write all --column ntt --seed 7",
                  "Write everything, for NTT."}},
    .options = {suite_options, profile_options},
    .min_operands = 1,
    .max_operands = 1,
    .run = run_write,
};

static const cli_command score_command = {
    .name = "score",
    .summary = "score a decoder on the suite, or on your own recordings",
    .operands = "['COMMAND {}'] [FILE]",
    .description =
        "Prints pass or fail for each clause, with the margin, and exits with 1 on a failure.\n"
        "Given a command, it scores that instead of tonedial. {} stands for an audio file, and the "
        "command prints keys, alone or after a label such as \"DTMF:\".\n"
        "Given a FILE, it replays recordings instead of the suite. That is a table with the "
        "columns \"file\" and \"keys\", or a folder with such a manifest.tsv.",
    .examples = {{"tonedial vectors score --profile ntt", "Hold a profile to its column."},
                 {"tonedial vectors score 'multimon-ng -q -a DTMF -t wav {}' -o multimon.html",
                  "Score another decoder, and draw its curves."},
                 {"tonedial vectors score calls/manifest.tsv --junit calls.xml",
                  "Replay your recordings in CI."}},
    .options = {score_options, suite_options, profile_options, raw_options},
    .max_operands = 2,
    .run = run_score,
};

const cli_command vectors_command = {
    .name = "vectors",
    .summary = "test tonedial or any other decoder against ITU-T Q.24",
    .description = "The suite has Q.24's limits, Mitel-style sweeps and radio channels. Q.24 ships "
                   "no audio: the cases are synthesized from its table.",
    .subcommands = {&write_command, &score_command},
};
