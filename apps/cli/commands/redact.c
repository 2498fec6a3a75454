/* tonedial redact: recordings with every trace of keys taken out. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/cli/jobs.h"
#include "apps/cli/listen.h"
#include "apps/lib/audio/folder.h"
#include "apps/lib/base/format.h"
#include "apps/lib/redact/redact.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"

static bool check_only, json;
static double margin_ms = 750;
static long threads;

static const cli_option options[] = {
    {"check", 0, NULL, "write nothing; only search IN for traces of keys", .flag = &check_only},
    {"margin", 0, "MS", "time to silence before and after each key (default 750)",
     .real = &margin_ms, .highest = 60000},
    {"json", 0, NULL, "print one JSON object per line", .flag = &json},
    {"jobs", 'j', "N", "files to process at once (default one per core)", .integer = &threads,
     .lowest = 1, .highest = 1024},
    {0},
};

typedef struct batch {
    audio_spec pattern;
    audio_files files;
    const char *output; /* a file or a folder; NULL if nothing is written */
} batch;

typedef struct running {
    job *task;
    const char *name;
} running;

static bool show_progress(void *context, double done)
{
    const running *now = context;
    return job_flush(now->task, done, now->name);
}

/* Returns their length in frames. */
static uint64_t print_passages(FILE *out, const char *type, const char *file, const passages *list,
                               uint32_t rate_hz)
{
    uint64_t frames = 0;
    for (size_t i = 0; i < list->count; i++) {
        const passage part = list->item[i];
        frames += part.to - part.from;
        if (json) {
            json_write_line(out,
                            must(json_pack("{ss so so so}", "type", type, "file", json_text(file),
                                           "start", json_seconds(part.from, rate_hz), "duration",
                                           json_seconds(part.to - part.from, rate_hz))));
            continue;
        }
        write_terminal(out, file);
        fprintf(out, ": %s from %.2f to %.2f s\n", type, (double)part.from / rate_hz,
                (double)part.to / rate_hz);
    }
    return frames;
}

static void print_result(FILE *out, const redaction *done)
{
    const char *file = done->output ? done->output : done->input.name;
    const uint32_t rate_hz = done->rate_hz;
    const uint64_t silent = print_passages(out, "silenced", file, &done->silenced, rate_hz);
    print_passages(out, "residue", file, &done->residue, rate_hz);
    if (json) {
        json_write_line(
            out, must(json_pack("{ss so so so so sb}", "type", "summary", "file", json_text(file),
                                "input", json_text(done->input.name), "duration",
                                json_seconds(done->frames, rate_hz), "silenced",
                                json_seconds(silent, rate_hz), "clean", !done->residue.count)));
        return;
    }
    write_terminal(out, file);
    fputs(": ", out);
    if (done->output)
        fprintf(out, "%.1f of %.1f s silenced; ", (double)silent / rate_hz,
                (double)done->frames / rate_hz);
    fputs(done->residue.count ? "NOT CLEAN\n" : "no trace of keys found\n", out);
}

static bool make_folders_above(char *path, td_error *error)
{
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        const bool is_there = mkdir(path, 0777) == 0 || errno == EEXIST;
        *slash = '/';
        if (!is_there)
            return fail_errno(error);
    }
    return true;
}

/* To free. NULL if nothing is written. */
static char *output_path(const char *output, const audio_file *file)
{
    if (!output)
        return NULL;
    if (!file->below && !is_folder(output))
        return format_text("%s", output);
    const char *slash = strrchr(file->path, '/');
    return format_text("%s%s%s", output, output[strlen(output) - 1] == '/' ? "" : "/",
                       file->below ? file->below
                       : slash     ? slash + 1
                                   : file->path);
}

static int redact_file(job *task, size_t index, void *context)
{
    const batch *all = context;
    const audio_file *file = &all->files.item[index];
    char *output = output_path(all->output, file);
    running now = {task, file->path};
    redaction work = {.input = all->pattern,
                      .output = output,
                      .how = {margin_ms / 1000, NULL, show_progress, &now},
                      .at_fault = output};
    work.input.name = file->path;
    td_error error;
    const bool done =
        (!output || !file->below || make_folders_above(output, &error)) && redact(&work, &error);
    if (*work.warning)
        job_report(task, "%s: warning: %s", file->path, work.warning);
    if (done)
        print_result(job_output(task), &work);
    else
        job_report(task, "%s: %s", work.at_fault, error.message);
    const int status = !done ? EXIT_ERROR : work.residue.count ? EXIT_FAILED : EXIT_DONE;
    redaction_free(&work);
    free(output);
    return status;
}

/* Whether the path leads through the folder, after its first `skipped` bytes. */
static bool leads_through(char *path, size_t skipped, const struct stat *folder)
{
    bool found = false;
    for (char *slash = path + skipped; !found && (slash = strchr(slash + 1, '/'));) {
        struct stat step;
        *slash = '\0';
        found = stat(path, &step) == 0 && step.st_dev == folder->st_dev &&
                step.st_ino == folder->st_ino;
        *slash = '/';
    }
    return found;
}

/* OUT may lie inside IN, with the results of an earlier run. */
static void drop_results(audio_files *files, const char *output)
{
    struct stat folder;
    if (stat(output, &folder) != 0)
        return;
    size_t kept = 0;
    for (size_t i = 0; i < files->count; i++) {
        const audio_file file = files->item[i];
        if (file.below && *file.below &&
            leads_through(file.path, (size_t)(file.below - file.path), &folder))
            free(file.path);
        else
            files->item[kept++] = file;
    }
    files->count = kept;
}

static int run(int count, char **operands)
{
    if (!check_only && (count != 2 || !*operands[1]))
        return cli_misuse("give IN and OUT, or --check");
    if (!check_only && is_folder(operands[0]) && !is_folder(operands[1]) &&
        access(operands[1], F_OK) == 0)
        return cli_misuse("IN is a folder, so OUT must be one too");
    batch all = {.output = check_only ? NULL : operands[1]};
    if (!listen_input(operands[0], &all.pattern))
        return EXIT_ERROR;
    int status = EXIT_DONE;
    td_error error;
    for (int i = 0; i < (check_only ? count : 1) && !status; i++)
        if (!audio_files_add(&all.files, operands[i], &error))
            status = report_error(operands[i], &error);
    if (!status && all.output) {
        drop_results(&all.files, all.output);
        if (!all.files.count)
            status = refuse("%s: all its recordings are in %s", operands[0], all.output);
    }
    if (!status)
        status = jobs_run(all.files.count, threads, redact_file, &all);
    audio_files_free(&all.files);
    return status;
}

const cli_command redact_command = {
    .name = "redact",
    .summary = "remove card numbers and PINs from recordings",
    .operands = "IN OUT | --check IN...",
    .description = "Silences all channels around every trace of a key, including fragments, echoes "
                   "and crosstalk. It then searches its own output, and exits with status 1 if a "
                   "trace is left. It prints only times, never the keys.\n"
                   "IN and OUT are files or folders, and may be the same. A file keeps its format, "
                   "bit rate and tags, unless OUT has another extension.",
    .examples =
        {
            {"tonedial redact call.wav clean.wav", "Remove the keys from a recording."},
            {"tonedial redact calls clean", "Do that for every recording in a folder."},
            {"tonedial redact --check calls", "Find the recordings that still have keys."},
        },
    .options = {options, raw_options},
    .min_operands = 1,
    .max_operands = CLI_ANY,
    .run = run,
};
