/* tonedial vectors compare: our detector beside other decoders, on the same audio. */
#include <string.h>
#include <unistd.h>

#include "apps/cli/listen.h"
#include "apps/cli/suite_options.h"
#include "apps/lib/base/format.h"
#include "vectors/reports/comparison.h"

static bool summary_only;

static const cli_option options[] = {
    {"summary", 0, NULL, "print the summary alone, as a Markdown table", .flag = &summary_only},
    {0},
};

static void write_comparison(FILE *out, const void *compared, report_format format)
{
    if (format == AS_HTML)
        comparison_write_html(out, compared);
    else if (format == AS_JSON)
        comparison_write_json(out, compared);
    else if (summary_only)
        comparison_write_summary(out, compared);
    else
        comparison_write_text(out, compared);
}

static int compare(const suite *tests, decoder *decoders, size_t count)
{
    score *results = must(calloc(count, sizeof *results));
    bool all_ran = score_run(results, tests, decoders, count, chosen_pool());
    pool_finished();
    if (all_ran) {
        comparison compared = comparison_create(results, count);
        all_ran = write_reports(write_comparison, &compared, NULL);
        comparison_destroy(&compared);
    }
    for (size_t i = 0; i < count; i++) {
        all_ran &= !results[i].faults;
        score_destroy(&results[i]);
    }
    free(results);
    return all_ran ? EXIT_DONE : EXIT_ERROR;
}

static int open_and_compare(const suite *tests, decoder *decoders, size_t count)
{
    td_error error;
    size_t opened = 0;
    while (opened < count && decoder_open(&decoders[opened], &error))
        opened++;
    const int status =
        opened < count ? report_error(NULL, &error) : compare(tests, decoders, count);
    while (opened)
        decoder_close(&decoders[--opened]);
    return status;
}

/* "NAME=COMMAND {}". With no name, the command's program gives one. */
static bool read_decoder(decoder *decoders, size_t index, const char *operand)
{
    if (!strstr(operand, "{}"))
        return fail_misuse("\"%s\" has no {} for the audio file: give 'NAME=COMMAND {}' in quotes",
                           operand);
    const size_t length = strcspn(operand, "=/|'\"{"), word = strcspn(operand, " ");
    const bool named = length && operand[length] == '=' && !memmem(operand, length, " -", 2);
    const char *slash = memrchr(operand, '/', word), *program = slash ? slash + 1 : operand;
    decoder *made = &decoders[index];
    made->command = named ? operand + length + 1 : operand;
    made->name = must(named ? strndup(operand, length) : strndup(program, strcspn(program, " ")));
    for (size_t i = 0; i < index; i++)
        if (!strcmp(decoders[i].name, made->name))
            return fail_misuse(
                "two decoders are named \"%s\": give each its own, as 'NAME=COMMAND {}'",
                made->name);
    return true;
}

static int run(int count, char **operands)
{
    td_profile profile;
    if (!listen_profile(&profile) || !check_output(false))
        return EXIT_ERROR;
    /* Ours runs as a command too, so that its CPU time is counted as the others' is. A profile that
     * was understood has no quotes in it. */
    char *own = format_text("/proc/%d/exe detect --kernel %s --profile '%s' {}", getpid(),
                            cli_kernel(), listen_profile_text());
    const size_t total = (size_t)count + 1;
    decoder *decoders = must(calloc(total, sizeof *decoders));
    decoders[0] = (decoder){.name = must(strdup("tonedial")), .command = own};
    bool ready = true;
    for (size_t i = 0; i < total; i++) {
        decoders[i].timeout_s = chosen_timeout_s();
        ready = ready && (!i || read_decoder(decoders, i, operands[i - 1]));
    }
    chosen_suite chosen;
    int status = EXIT_ERROR;
    if (ready && chosen_suite_open(&chosen, "all")) {
        status = open_and_compare(&chosen.tests, decoders, total);
        chosen_suite_close(&chosen);
    }
    for (size_t i = 0; i < total; i++)
        free((char *)decoders[i].name);
    free(decoders);
    free(own);
    return status;
}

const cli_command vectors_compare_command = {
    .name = "compare",
    .summary = "put tonedial and other decoders side by side",
    .operands = "['NAME=COMMAND {}']...",
    .description =
        "Plays every group of the suite to tonedial and to each command, and prints each decoder's "
        "limits, with a summary. {} stands for an audio file, and the command prints keys.\n"
        "With --speech and --music it also counts false keys, and plays keys under those sounds. "
        "The exit status is 0 if every decoder ran, whatever its results.",
    .examples = {{"tonedial vectors compare 'multimon=multimon-ng -q -a DTMF -t wav {}' --only q24",
                  "Compare two decoders on Q.24."},
                 {"tonedial vectors compare 'mine=./decode {}' --speech calls -o compare.html",
                  "Run everything, with your own speech, and draw the curves."}},
    .options = {options, scoring_options, suite_options, sound_options, profile_options},
    .max_operands = CLI_ANY,
    .run = run,
};
