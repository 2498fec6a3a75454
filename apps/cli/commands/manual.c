/* tonedial manual: a manual page for each command, made from its table. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <tonedial/detector.h>

#include "apps/cli/completion.h"
#include "apps/cli/help.h"
#include "apps/cli/options.h"
#include "apps/lib/base/format.h"
#include "apps/lib/base/replacement.h"
#include "apps/lib/base/report.h"

/* Text as one input line of roff, where a line's end in it starts a paragraph. */
static void write_roff(FILE *out, const char *text)
{
    static const char *const escapes[UINT8_MAX + 1] = {
        ['\\'] = "\\e",  ['-'] = "\\-",   ['\''] = "\\(aq", ['"'] = "\\(dq",
        ['`'] = "\\(ga", ['~'] = "\\(ti", ['^'] = "\\(ha",  ['\n'] = "\n.PP\n\\&"};
    fputs("\\&", out); /* so that a leading full stop is no request */
    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        if (*at == '\n' && (!at[1] || at[1] == '\n'))
            continue;
        if (escapes[*at])
            fputs(escapes[*at], out);
        else
            fputc(*at, out);
    }
    fputc('\n', out);
}

static void write_item(FILE *out, const char *term, const char *meaning)
{
    fputs(".TP\n.B ", out);
    write_roff(out, term);
    write_roff(out, meaning);
}

/* "tonedial-plan-show" for "tonedial plan show", to free. */
static char *page_name(const char *path)
{
    char *name = must(strdup(path));
    for (char *at = name; (at = strchr(at, ' '));)
        *at = '-';
    return name;
}

static void write_head(FILE *out, const cli_command *command, const char *path)
{
    char text[HELP_TEXT_BYTES];
    char *name = page_name(path), *title = format_text("%s - %s", name, command->summary);
    for (char *at = name; *at; at++)
        *at = (char)toupper(*at);
    fprintf(out, ".TH %s 1 \"\" \"tonedial %s\"\n.nh\n.ad l\n.SH NAME\n", name, td_version());
    write_roff(out, title);
    fprintf(out, ".SH SYNOPSIS\n.B %s\n", path);
    write_roff(out, help_usage(command, text));
    if (command->description) {
        fputs(".SH DESCRIPTION\n", out);
        write_roff(out, command->description);
    }
    free(title);
    free(name);
}

static void write_options(FILE *out, const cli_command *command)
{
    const cli_option *option;
    fputs(".SH OPTIONS\n", out);
    for (size_t i = 0; (option = cli_option_at(command, i)); i++) {
        char forms[HELP_TEXT_BYTES], meaning[HELP_TEXT_BYTES];
        const bool names_vary = option->names == td_kernel_name; /* with the reader's CPU */
        write_item(out, help_forms(option, forms),
                   names_vary ? option->help : help_meaning(option, meaning));
    }
}

static void write_page(FILE *out, const cli_command *command, const char *path)
{
    write_head(out, command, path);
    char *name = page_name(path);
    const cli_command *subcommand;
    for (size_t i = 0; (subcommand = cli_subcommand_at(command, i)); i++) {
        char *meaning =
            format_text("%s; see %s-%s(1)", subcommand->summary, name, subcommand->name);
        fputs(i ? "" : ".SH COMMANDS\n", out);
        write_item(out, subcommand->name, meaning);
        free(meaning);
    }
    free(name);
    write_options(out, command);
    for (size_t i = 0; i < CLI_MAX_EXAMPLES && command->examples[i].line; i++) {
        fputs(i ? "" : ".SH EXAMPLES\n", out);
        write_item(out, command->examples[i].line, command->examples[i].does);
    }
    if (command != &tonedial_command)
        fputs(".SH SEE ALSO\n.BR tonedial (1)\n", out);
}

/* The command's page, and those of all that are under it. False after reporting. */
static bool save_pages(const char *folder, const cli_command *command, const char *path)
{
    char *name = page_name(path), *file = format_text("%s/%s.1", folder, name);
    replacement out;
    td_error error;
    bool fine = replacement_open(&out, file, &error);
    if (fine) {
        write_page(out.file, command, path);
        fine = replacement_commit(&out, &error);
    }
    if (!fine)
        report_error(file, &error);
    free(file);
    free(name);
    const cli_command *subcommand;
    for (size_t i = 0; fine && (subcommand = cli_subcommand_at(command, i)); i++) {
        char *longer = format_text("%s %s", path, subcommand->name);
        fine = save_pages(folder, subcommand, longer);
        free(longer);
    }
    return fine;
}

static int run_pages(int count, char **operands)
{
    (void)count;
    if (mkdir(operands[0], 0777) != 0 && errno != EEXIST)
        return refuse("%s: %s", operands[0], strerror(errno));
    return save_pages(operands[0], &tonedial_command, "tonedial") ? EXIT_DONE : EXIT_ERROR;
}

static const cli_command pages_command = {
    .name = "pages",
    .summary = "write a manual page for each command into a folder",
    .operands = "DIR",
    .examples = {{"tonedial manual pages man1 && man man1/tonedial-detect.1",
                  "Write them all, and read one."}},
    .min_operands = 1,
    .max_operands = 1,
    .run = run_pages,
};

const cli_command manual_command = {
    .name = "manual",
    .summary = "make manual pages, and completion for shells",
    .subcommands = {&pages_command, &manual_completion_command, &manual_suggest_command},
};
