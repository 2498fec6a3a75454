#include "apps/cli/suite_options.h"

#include <string.h>
#include <sys/stat.h>

#include "apps/cli/listen.h"
#include "apps/cli/progress.h"
#include "apps/lib/base/output.h"
#include "apps/lib/base/replacement.h"
#include "apps/lib/base/threads.h"
#include "apps/lib/text/page.h"

static int column_index = -1;
static long seed = 1, threads;
static double timeout_s = 30;
static const char *only, *output_path;
static cli_list speech_paths, music_paths;
static bool json;
static progress bar;

static const char *column_name(size_t index)
{
    return q24_column_at(index) ? q24_column_at(index)->name : NULL;
}

static const char *group_name(size_t index)
{
    return !index ? "all" : sweep_group_at(index - 1) ? sweep_group_at(index - 1)->name : NULL;
}

const cli_option suite_options[] = {
    {"column", 0, "NAME",
     "the column of Q.24 with the limits (default the one that --profile names, or att)",
     .choice = &column_index, .names = column_name},
    {"only", 0, "NAMES", "these groups or sweeps, with commas between them", .text = &only,
     .names = group_name},
    {"seed", 0, "N", "another seed gives other keys, phases and noise", .integer = &seed,
     .highest = INT32_MAX},
    {"jobs", 'j', "N", "files to process at once; 0 for one per core", .integer = &threads,
     .highest = MAX_THREADS},
    {0},
};

const cli_option sound_options[] = {
    {"speech", 0, "FILE", "a file or a folder of speech with no keys; may be given many times",
     .list = &speech_paths},
    {"music", 0, "FILE", "the same for music", .list = &music_paths},
    {0},
};

const cli_option scoring_options[] = {
    {"json", 0, NULL, "print one JSON object per line", .flag = &json},
    {"output", 'o', "FILE",
     "also write an HTML page, or the format that the file's extension names",
     .text = &output_path},
    {"timeout", 0, "SECONDS", "how long a command may take for one file", .real = &timeout_s,
     .lowest = 0.01, .highest = 86400},
    {0},
};

bool given_sounds_open(given_sounds *sounds, uint32_t rate_hz)
{
    *sounds = (given_sounds){0};
    td_error error;
    if (corpus_open(&sounds->speech, speech_paths.items, speech_paths.count, rate_hz, &error) &&
        corpus_open(&sounds->music, music_paths.items, music_paths.count, rate_hz, &error))
        return true;
    given_sounds_close(sounds);
    return fail_report_error(NULL, &error);
}

void given_sounds_close(given_sounds *sounds)
{
    corpus_close(&sounds->speech);
    corpus_close(&sounds->music);
}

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

bool chosen_suite_open(chosen_suite *chosen, const char *usual)
{
    if (!given_sounds_open(&chosen->sounds, CASE_RATE_HZ))
        return false;
    chosen->tests = (suite){.column = chosen_column(),
                            .seed = (uint64_t)seed,
                            .speech = &chosen->sounds.speech,
                            .music = &chosen->sounds.music};
    if (speech_paths.count || music_paths.count)
        usual = "all";
    td_error error;
    if (suite_open(&chosen->tests, only ? only : usual, &error))
        return true;
    given_sounds_close(&chosen->sounds);
    return fail_misuse("--only: %s", error.message);
}

void chosen_suite_close(chosen_suite *chosen)
{
    suite_close(&chosen->tests);
    given_sounds_close(&chosen->sounds);
}

static void show_progress(double done)
{
    progress_bar(&bar, done, "");
}

pool_settings chosen_pool(void)
{
    bar = progress_start(NULL, true);
    return (pool_settings){(unsigned)threads, show_progress};
}

void pool_finished(void)
{
    progress_hide(&bar);
}

double chosen_timeout_s(void)
{
    return timeout_s;
}

const char *chosen_output(void)
{
    return output_path;
}

static report_format format_of(const char *path)
{
    const char *dot = strrchr(path, '.') ? strrchr(path, '.') : "";
    if (!strcasecmp(dot, ".json") || !strcasecmp(dot, ".jsonl"))
        return AS_JSON;
    return !strcasecmp(dot, ".xml") ? AS_JUNIT : !strcasecmp(dot, ".txt") ? AS_TEXT : AS_HTML;
}

/* A pipe or a device is left alone: to open and close it would end its reader's input. */
bool check_writable(const char *path)
{
    struct stat about;
    if (!path || !strcmp(path, "-") ||
        (!stat(path, &about) && !S_ISREG(about.st_mode) && !S_ISDIR(about.st_mode)))
        return true;
    replacement trial;
    td_error error;
    if (!replacement_open(&trial, path, &error))
        return fail_report_error(path, &error);
    replacement_abandon(&trial);
    return true;
}

bool check_output(bool has_junit)
{
    if (!output_path)
        return true;
    const report_format format = format_of(output_path);
    if (format == AS_HTML ? may_name_a_page(output_path) : format != AS_JUNIT || has_junit)
        return check_writable(output_path);
    return fail_misuse(
        "-o writes HTML, JSON%s or text: its name must end in .html, .json%s or .txt",
        has_junit ? ", JUnit" : "", has_junit ? ", .xml" : "");
}

static bool save(const char *path, report_writer *write, const void *results, report_format format)
{
    replacement out;
    td_error error;
    if (!replacement_open(&out, path, &error))
        return fail_report_error(output_name(path), &error);
    write(out.file, results, format);
    return replacement_commit(&out, &error) || fail_report_error(output_name(path), &error);
}

static bool is_stdout(const char *path)
{
    return path && !strcmp(path, "-");
}

bool write_reports(report_writer *write, const void *results, const char *junit_path)
{
    if (!is_stdout(output_path) && !is_stdout(junit_path))
        write(stdout, results, json ? AS_JSON : AS_TEXT);
    const bool saved = !output_path || save(output_path, write, results, format_of(output_path));
    return (!junit_path || save(junit_path, write, results, AS_JUNIT)) && saved;
}
