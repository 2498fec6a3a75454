#include "vectors/reports/suite_files.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/lib/base/format.h"
#include "apps/lib/base/replacement.h"
#include "apps/lib/base/report.h"
#include "vectors/cases/clip_file.h"
#include "vectors/scoring/manifest.h"

#define MARGINS_NAME "margins.tsv"
#define SHARED_HEADINGS "value\tunit\tcolumn\tseed\ttonedial_manifest\n"
static const char manifest_header[] = "file\tkeys\tclause\t" SHARED_HEADINGS;
static const char margins_header[] = "file\tsent\tsweep\t" SHARED_HEADINGS;

typedef struct writing {
    const suite *tests;
    const char *folder;
    char **sent; /* one a case */
    atomic_bool failed;
} writing;

static char *path_in(const char *folder, const char *name, const char *extension)
{
    return format_text("%s/%s%s", folder, name, extension);
}

static bool make_folders(const char *folder)
{
    char *path = path_in(folder, "", "");
    bool made = true;
    for (char *slash = path; made && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        made = !mkdir(path, 0777) || errno == EEXIST;
        if (!made)
            report("%s: %s", path, strerror(errno));
        *slash = '/';
    }
    free(path);
    return made;
}

/* A tester's own table of that name must not be lost. */
static bool may_replace(const char *folder, const char *name)
{
    char *path = path_in(folder, name, ""), line[256] = "";
    FILE *old = fopen(path, "re");
    const bool ours = !old || (fgets(line, sizeof line, old) && strstr(line, SHARED_HEADINGS));
    if (!ours)
        report("%s: this was not written by \"vectors write\"; choose another folder", path);
    if (old)
        fclose(old);
    free(path);
    return ours;
}

static bool write_case(void *context, size_t index)
{
    writing *job = context;
    const test_case *test = &job->tests->cases[index];
    char *path = path_in(job->folder, test->name, ".wav");
    clip audio;
    td_error error;
    const bool written =
        case_make(&audio, job->tests, test, 0, &error) && clip_save(&audio, path, &error);
    job->sent[index] = clip_key_text(&audio);
    if (!written && !atomic_exchange(&job->failed, true))
        report_error(path, &error);
    clip_free(&audio);
    free(path);
    return written;
}

static void write_rows(FILE *out, const writing *job, bool binding)
{
    const suite *tests = job->tests;
    fputs(binding ? manifest_header : margins_header, out);
    for (size_t i = 0; i < tests->case_count; i++) {
        const test_case *test = &tests->cases[i];
        const clause *rule = case_clause(test);
        if (binding != (rule != NULL))
            continue;
        fprintf(out, "%s.wav\t%s\t%s%s%s\t%g\t%s\t%s\t%llu\t%d\n", test->name,
                rule && rule->demand == MUST_REFUSE ? "" : job->sent[i], test->sweep->name,
                rule ? "/" : "", rule ? rule->name : "", test->value, test->sweep->unit,
                tests->column->name, (unsigned long long)tests->seed, MANIFEST_VERSION);
    }
}

static bool write_table(const writing *job, const char *name, bool binding)
{
    char *path = path_in(job->folder, name, "");
    replacement out;
    td_error error;
    bool written = replacement_open(&out, path, &error);
    if (written) {
        write_rows(out.file, job, binding);
        written = replacement_commit(&out, &error);
    }
    if (!written)
        report_error(path, &error);
    free(path);
    return written;
}

bool suite_write(const suite *tests, const char *folder, pool_settings pool)
{
    writing job = {.tests = tests, .folder = folder};
    job.sent = must(calloc(tests->case_count, sizeof *job.sent));
    const bool written =
        make_folders(folder) && may_replace(folder, MANIFEST_NAME) &&
        may_replace(folder, MARGINS_NAME) && pool_run(write_case, &job, tests->case_count, pool) &&
        write_table(&job, MARGINS_NAME, false) && write_table(&job, MANIFEST_NAME, true);
    for (size_t i = 0; i < tests->case_count; i++)
        free(job.sent[i]);
    free(job.sent);
    return written;
}
