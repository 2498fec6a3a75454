#include "apps/cli/options.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <tonedial/detector.h>

#include "apps/lib/base/number.h"
#include "apps/lib/base/report.h"

enum { MAX_OPTIONS = 64, MAX_TEXT_BYTES = 512 };

/* A process has one command line. */
static cli_request asked = {.command = &tonedial_command};
static char path[MAX_TEXT_BYTES] = "tonedial";
static const cli_option *given[MAX_OPTIONS];
static int kernel;

static const cli_option common_options[] = {
    {"kernel", 0, "NAME", "the CPU instructions to use (default $TONEDIAL_KERNEL, or the fastest)",
     .choice = &kernel, .names = td_kernel_name},
    {"help", 'h', NULL, "show this help", .flag = &asked.help},
    {"version", 'V', NULL, "show the version and the kernel in use", .flag = &asked.version},
    {0},
};

const cli_option *cli_option_at(const cli_command *command, size_t index)
{
    for (size_t i = 0; i <= CLI_MAX_TABLES; i++) {
        const cli_option *option = i < CLI_MAX_TABLES ? command->options[i] : common_options;
        for (; option && option->name; option++)
            if (index-- == 0)
                return option;
    }
    return NULL;
}

const cli_command *cli_subcommand_at(const cli_command *command, size_t index)
{
    return index < CLI_MAX_SUBCOMMANDS ? command->subcommands[index] : NULL;
}

/* No abbreviations, as a later option would make one ambiguous. */
const cli_option *cli_option_named(const cli_command *command, const char *word)
{
    const bool is_long = strncmp(word, "--", 2) == 0;
    const size_t length = is_long ? strcspn(word + 2, "=") : 0;
    const cli_option *option;
    for (size_t i = 0; (option = cli_option_at(command, i)); i++)
        if (is_long ? strncmp(option->name, word + 2, length) == 0 && !option->name[length]
                    : word[0] == '-' && word[1] && word[1] == option->letter && !word[2])
            break;
    return option;
}

const cli_command *cli_subcommand_named(const cli_command *command, const char *word)
{
    const cli_command *subcommand;
    for (size_t i = 0; (subcommand = cli_subcommand_at(command, i)); i++)
        if (strcmp(subcommand->name, word) == 0)
            break;
    return subcommand;
}

const char *cli_join_names(const cli_option *option, const char *between, char *text, size_t size)
{
    size_t used = 0;
    text[0] = '\0';
    for (size_t i = 0; used < size && option->names(i); i++)
        used +=
            (size_t)snprintf(text + used, size - used, "%s%s", i ? between : "", option->names(i));
    return text;
}

__attribute__((format(printf, 1, 0))) static void report_misuse(const char *format, va_list values)
{
    char message[MAX_TEXT_BYTES];
    vsnprintf(message, sizeof message, format, values);
    report("%s (see '%s --help')", message, path);
}

int cli_misuse(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    report_misuse(format, values);
    va_end(values);
    return EXIT_ERROR;
}

bool fail_misuse(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    report_misuse(format, values);
    va_end(values);
    return false;
}

bool cli_given(const char *name)
{
    for (size_t i = 0; i < MAX_OPTIONS && given[i]; i++)
        if (strcmp(given[i]->name, name) == 0)
            return true;
    return false;
}

const char *cli_kernel(void)
{
    return td_kernel_name((size_t)kernel);
}

static void note_given(const cli_option *option)
{
    size_t i = 0;
    while (i < MAX_OPTIONS - 1 && given[i] && given[i] != option)
        i++;
    given[i] = option;
}

static bool choose(const cli_option *option, const char *value, td_error *error)
{
    for (size_t i = 0; option->names(i); i++)
        if (strcasecmp(option->names(i), value) == 0) {
            *option->choice = (int)i;
            return true;
        }
    char names[MAX_TEXT_BYTES];
    return fail(error, "'%.64s' is not one of %s", value,
                cli_join_names(option, ", ", names, sizeof names));
}

static bool store(const cli_option *option, const char *value, td_error *error)
{
    if (option->integer)
        return parse_integer(value, (long)option->lowest,
                             option->highest < (double)LONG_MAX ? (long)option->highest : LONG_MAX,
                             option->integer, error);
    if (option->real)
        return parse_real(value, option->lowest, option->highest, option->real, error);
    if (option->rate_hz)
        return parse_rate(value, option->rate_hz, error);
    if (option->choice)
        return choose(option, value, error);
    if (option->list) {
        cli_list *list = option->list;
        list->items = must(reallocarray(list->items, list->count + 1, sizeof *list->items));
        list->items[list->count++] = value;
    } else {
        *option->text = value;
    }
    return true;
}

/* `attached` is a value in the option's own word. Failing that, it is the word after **word. */
static bool take(const cli_option *option, const char *attached, char ***word)
{
    td_error error;
    note_given(option);
    if (option->flag) {
        *option->flag = true;
        return !attached || fail_misuse("--%s takes no value", option->name);
    }
    const char *value = attached ? attached : *++*word;
    if (!value)
        return fail_misuse("--%s needs a value: %s", option->name, option->value);
    return store(option, value, &error) || fail_report("--%s: %s", option->name, error.message);
}

static bool take_long(char ***word)
{
    const cli_option *option = cli_option_named(asked.command, **word);
    const char *equals = strchr(**word, '=');
    if (!option)
        return fail_misuse("unknown option '%.*s'", (int)strcspn(**word, "="), **word);
    return take(option, equals ? equals + 1 : NULL, word);
}

static bool take_letters(char ***word)
{
    for (const char *at = **word + 1; *at; at++) {
        const cli_option *option = cli_option_named(asked.command, (char[]){'-', *at, '\0'});
        if (!option)
            return fail_misuse("unknown option '%s'", **word);
        if (!option->flag)
            return take(option, at[1] ? at + 1 : NULL, word);
        take(option, NULL, word);
    }
    return true;
}

static bool take_subcommand(const char *name)
{
    if (strcmp(name, "help") == 0)
        return asked.help = true;
    const cli_command *command = cli_subcommand_named(asked.command, name);
    if (!command)
        return fail_misuse("unknown command '%s'", name);
    asked.command = command;
    snprintf(path + strlen(path), sizeof path - strlen(path), " %s", name);
    return true;
}

static bool take_kernel_variable(void)
{
    const char *name = getenv("TONEDIAL_KERNEL");
    td_error error;
    return !name || !*name || cli_given("kernel") || choose(common_options, name, &error) ||
           fail_report_error("TONEDIAL_KERNEL", &error);
}

static bool is_complete(void)
{
    const cli_command *command = asked.command;
    const cli_option *option;
    for (size_t i = 0; (option = cli_option_at(command, i)); i++)
        if (option->required && !cli_given(option->name))
            return fail_misuse("--%s %s is required", option->name, option->value);
    if (asked.count < command->min_operands)
        return fail_misuse("missing %s", command->operands);
    if (asked.count > command->max_operands)
        return fail_misuse("unexpected argument '%s'", asked.operands[command->max_operands]);
    return true;
}

/* "-" is standard input, and "-5" a number. */
static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] && !isdigit((unsigned char)word[1]);
}

bool cli_parse(int argc, char **argv, cli_request *request)
{
    bool fine = true, options_ended = false;
    asked.path = path;
    asked.operands = argv;
    for (char **word = argv + 1; fine && word < argv + argc; word++) {
        if (!options_ended && strcmp(*word, "--") == 0)
            options_ended = true;
        else if (!options_ended && is_option(*word))
            fine = (*word)[1] == '-' ? take_long(&word) : take_letters(&word);
        else if (!asked.command->run)
            fine = take_subcommand(*word);
        else
            asked.operands[asked.count++] = *word;
    }
    asked.operands[asked.count] = NULL;
    *request = asked;
    return fine && take_kernel_variable() && (asked.help || asked.version || is_complete());
}
