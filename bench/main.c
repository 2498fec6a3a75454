#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/detector.h>

#include "apps/lib/base/number.h"
#include "apps/lib/base/output.h"
#include "apps/lib/base/replacement.h"
#include "apps/lib/base/report.h"
#include "bench/results.h"

enum { DEFAULT_ROUNDS = 7 };

static const row *const tables[] = {hearing_rows, generating_rows, program_rows, capacity_rows,
                                    NULL};

static const char usage[] =
    "usage: tonedial-bench [OPTION...] [ROW...]\n"
    "\n"
    "Measures tonedial beside spandsp and multimon-ng: the rows named, or all.\n"
    "Ends with status 1 if tonedial missed a key, or a peer most of them.\n"
    "\n"
    "  --kernel NAME   only this kernel; may be repeated (default all)\n"
    "  --rounds N      timed rounds (default 7)\n"
    "  --quick         one round on a twentieth of the audio\n"
    "  --json FILE     also write JSON; - prints it in place of the text\n"
    "  --chart FILE    also write an SVG chart\n"
    "  --peer COMMAND  the whole program to compare with; {} stands for the file\n"
    "  --speech DIR    take the speech from these 8 kHz mono WAV files\n"
    "  --music DIR     and the music from these\n"
    "\n"
    "Rows:\n";

static const char *json_path, *chart_path;

/* NULL past the last. */
static const row *row_at(size_t index)
{
    for (size_t i = 0; tables[i]; i++)
        for (const row *each = tables[i]; each->name; each++)
            if (index-- == 0)
                return each;
    return NULL;
}

static const row *row_named(const char *name)
{
    for (size_t i = 0; row_at(i); i++)
        if (strcmp(row_at(i)->name, name) == 0)
            return row_at(i);
    give_up("there is no row '%s' (see --help)", name);
}

static void show_help(void)
{
    fputs(usage, stdout);
    for (size_t i = 0; row_at(i); i++)
        printf("  %-15s %s\n", row_at(i)->name, row_at(i)->title);
    exit(output_flush() ? EXIT_DONE : EXIT_ERROR);
}

static void add_kernel(const char *name)
{
    size_t i = 0;
    while (td_kernel_name(i) && strcmp(td_kernel_name(i), name) != 0)
        i++;
    if (!td_kernel_name(i))
        give_up("--kernel: this CPU has no kernel '%s'", name);
    if (bench.kernel_count < MAX_KERNELS)
        bench.kernels[bench.kernel_count++] = name;
}

static void set_rounds(const char *text)
{
    long rounds;
    td_error error;
    if (!parse_integer(text, 1, MAX_ROUNDS, &rounds, &error))
        give_up("--rounds: %s", error.message);
    bench.rounds = (size_t)rounds;
}

static void read_options(int argc, char **argv)
{
    static const struct option options[] = {
        {"json", required_argument, NULL, 0},     {"chart", required_argument, NULL, 0},
        {"peer", required_argument, NULL, 0},     {"speech", required_argument, NULL, 0},
        {"music", required_argument, NULL, 0},    {"kernel", required_argument, NULL, 'k'},
        {"rounds", required_argument, NULL, 'r'}, {"quick", no_argument, NULL, 'q'},
        {"help", no_argument, NULL, 'h'},         {0}};
    const char **texts[] = {&json_path, &chart_path, &bench.peer, &bench.speech_folder,
                            &bench.music_folder}; /* for the first options */
    for (int letter, index; (letter = getopt_long(argc, argv, "h", options, &index)) != -1;) {
        if (letter == 0)
            *texts[index] = optarg;
        else if (letter == 'k')
            add_kernel(optarg);
        else if (letter == 'r')
            set_rounds(optarg);
        else if (letter == 'q')
            bench.quick = true;
        else if (letter == 'h')
            show_help();
        else
            exit(EXIT_ERROR);
    }
    if (!bench.rounds)
        bench.rounds = bench.quick ? 1 : DEFAULT_ROUNDS;
    const bool all_kernels = !bench.kernel_count;
    for (size_t i = 0; all_kernels && td_kernel_name(i); i++)
        add_kernel(td_kernel_name(i));
}

/* Nobody may be fast by being deaf. A peer that misses most keys has been set up wrongly. */
static bool everyone_heard(const result *measured)
{
    bool fine = true;
    for (const line *each = measured->lines; each < measured->lines + measured->count; each++)
        if (!measured->row->may_miss && each->keys.right * (each->ours ? 1 : 2) < each->keys.sent) {
            report("%s: %s heard only %zu of %zu keys", measured->row->name, each->who,
                   each->keys.right, each->keys.sent);
            fine = false;
        }
    return fine;
}

static void save(const char *path, void (*write)(FILE *, const result *, size_t),
                 const result *results, size_t count)
{
    replacement out;
    td_error error;
    if (!replacement_open(&out, path, &error))
        give_up("%s: %s", path, error.message);
    write(out.file, results, count);
    if (!replacement_commit(&out, &error))
        give_up("%s: %s", path, error.message);
}

int main(int argc, char **argv)
{
    output_start();
    read_options(argc, argv);
    size_t count = (size_t)(argc - optind);
    while (optind == argc && row_at(count))
        count++;
    result *results = must(calloc(count + 1, sizeof *results));
    for (size_t i = 0; i < count; i++)
        results[i].row = optind == argc ? row_at(i) : row_named(argv[optind + i]);

    const bool as_text = !json_path || strcmp(json_path, "-") != 0;
    int status = EXIT_DONE;
    if (as_text)
        write_heading(stdout);
    for (result *each = results; each < results + count && output_flush(); each++) {
        each->row->measure(each->row, each);
        if (as_text)
            write_result(stdout, each);
        if (output_flush() && !everyone_heard(each))
            status = EXIT_FAILED;
    }
    if (json_path)
        save(json_path, write_json, results, count);
    if (chart_path)
        save(chart_path, write_chart, results, count);
    free(results);
    return output_flush() ? status : EXIT_ERROR;
}
