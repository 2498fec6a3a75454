#include "apps/cli/help.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

#include "apps/cli/options.h"

enum { WIDTH = 80, MARGIN = 2, COMMAND_COLUMN = 14, OPTION_COLUMN = 26 };

__attribute__((format(printf, 2, 3))) static void append(char *text, const char *format, ...)
{
    const size_t used = strlen(text);
    va_list values;
    va_start(values, format);
    vsnprintf(text + used, HELP_TEXT_BYTES - used, format, values);
    va_end(values);
}

const char *help_usage(const cli_command *command, char text[HELP_TEXT_BYTES])
{
    const cli_option *option;
    text[0] = '\0';
    for (size_t i = 0; (option = cli_option_at(command, i)); i++)
        if (option->required)
            append(text, "--%s %s ", option->name, option->value);
    append(text, "%s", command->run ? "[OPTION...]" : "COMMAND ...");
    if (command->run && command->operands && *command->operands)
        append(text, " %s", command->operands);
    return text;
}

const char *help_forms(const cli_option *option, char text[HELP_TEXT_BYTES])
{
    text[0] = '\0';
    if (option->letter)
        append(text, "-%c, ", option->letter);
    append(text, "--%s", option->name);
    if (option->value)
        append(text, " %s", option->value);
    return text;
}

const char *help_meaning(const cli_option *option, char text[HELP_TEXT_BYTES])
{
    char names[HELP_TEXT_BYTES];
    snprintf(text, HELP_TEXT_BYTES, "%s", option->help);
    if (option->choice)
        append(text, ": %s", cli_join_names(option, ", ", names, sizeof names));
    return text;
}

/* Writes words from `column` on, and ends the line. New lines start at `indent`. */
static void wrap(FILE *out, const char *text, int column, int indent)
{
    for (bool first = true; *text; first = false) {
        const int length = (int)strcspn(text, " \n");
        if (!first && column + 1 + length > WIDTH)
            column = fprintf(out, "\n%*s", indent, "") - 1;
        else if (!first && column > 0)
            column += fprintf(out, " ");
        column += fprintf(out, "%.*s", length, text);
        text += length;
        if (*text == '\n' && text[strspn(text, " \n")]) {
            fputs("\n\n", out);
            column = 0;
        }
        text += strspn(text, " \n");
    }
    fputc('\n', out);
}

static void write_row(FILE *out, int margin, const char *term, int column, const char *meaning)
{
    const int used = fprintf(out, "%*s%s", margin, "", term);
    if (used + MARGIN > column)
        fprintf(out, "\n%*s", column, "");
    else
        fprintf(out, "%*s", column - used, "");
    wrap(out, meaning, column, column);
}

static void write_examples(FILE *out, const cli_command *command)
{
    for (size_t i = 0; i < CLI_MAX_EXAMPLES && command->examples[i].line; i++) {
        fprintf(out, "%s  %s\n", i ? "" : "\nExamples:\n", command->examples[i].line);
        write_row(out, 0, "", 3 * MARGIN, command->examples[i].does);
    }
}

static void write_options(FILE *out, const cli_command *command)
{
    const cli_option *option;
    fputs("\nOptions:\n", out);
    for (size_t i = 0; (option = cli_option_at(command, i)); i++) {
        char forms[HELP_TEXT_BYTES], meaning[HELP_TEXT_BYTES];
        write_row(out, option->letter ? MARGIN : MARGIN + (int)strlen("-x, "),
                  help_forms(option, forms), OPTION_COLUMN, help_meaning(option, meaning));
    }
}

void help_write(FILE *out, const cli_command *command, const char *path)
{
    char text[HELP_TEXT_BYTES];
    fprintf(out, "usage: %s %s\n\n", path, help_usage(command, text));
    snprintf(text, sizeof text, "%c%s.", toupper(command->summary[0]), command->summary + 1);
    wrap(out, text, 0, 0);
    if (command->description) {
        fputc('\n', out);
        wrap(out, command->description, 0, 0);
    }
    write_examples(out, command);
    const cli_command *subcommand;
    for (size_t i = 0; (subcommand = cli_subcommand_at(command, i)); i++) {
        fputs(i ? "" : "\nCommands:\n", out);
        write_row(out, MARGIN, subcommand->name, COMMAND_COLUMN, subcommand->summary);
    }
    write_options(out, command);
    if (!command->run)
        fprintf(out,
                "\n"
                "'%s COMMAND --help' describes a command, with examples.\n",
                path);
}
