/* A command is a table, from which its parser, its help, its manual page and the shells'
 * completions are all made. Give it a file, and a row in commands.c:
 *
 *     static double on_ms = 100;
 *     static const cli_option options[] = {
 *         {"on", 0, "MS", "length of a key", .real = &on_ms, .lowest = 1, .highest = 60000},
 *         {0},
 *     };
 *     const cli_command beep_command = {.name = "beep", .options = {options}, .run = run, ...};
 */
#ifndef APPS_CLI_COMMAND_H
#define APPS_CLI_COMMAND_H

#include <limits.h>
#include <tonedial/base.h>

enum { CLI_MAX_TABLES = 8, CLI_MAX_EXAMPLES = 8, CLI_MAX_SUBCOMMANDS = 16, CLI_ANY = INT_MAX };

/* The values of an option that may be given many times. */
typedef struct cli_list {
    const char **items;
    size_t count;
} cli_list;

typedef struct cli_option {
    const char *name;  /* without the dashes; NULL ends a table */
    char letter;       /* or 0 */
    const char *value; /* its name in the help; NULL for a flag */
    const char *help;  /* in lower case, with no full stop */

    /* Where the value goes: set one. What is there beforehand is the default. */
    bool *flag;
    const char **text;
    cli_list *list;
    long *integer;     /* from `lowest` to `highest` */
    double *real;      /* likewise */
    uint32_t *rate_hz; /* "8000" or "44.1k" */
    int *choice;       /* the index of one of `names`, given in any letter case */

    double lowest, highest;
    const char *(*names)(size_t index); /* NULL past the last; for a text, only suggestions */
    bool required;
} cli_option;

typedef struct cli_example {
    const char *line; /* as typed in a shell */
    const char *does; /* a short sentence */
} cli_example;

typedef struct cli_command {
    const char *name;
    const char *summary;     /* one line, in lower case, with no full stop */
    const char *operands;    /* as the usage shows them */
    const char *description; /* sentences, which get wrapped; \n starts a paragraph */
    cli_example examples[CLI_MAX_EXAMPLES];
    const cli_option *options[CLI_MAX_TABLES]; /* its own table, and those that it shares */
    int min_operands, max_operands;

    /* One of the two. `run` returns the exit status; standard output is checked after it. */
    int (*run)(int count, char **operands);
    const struct cli_command *subcommands[CLI_MAX_SUBCOMMANDS];
} cli_command;

/* Reports a wrong use of the running command, pointing to its help. cli_misuse returns
 * EXIT_ERROR, and fail_misuse false. */
__attribute__((format(printf, 1, 2))) int cli_misuse(const char *format, ...);
__attribute__((format(printf, 1, 2))) bool fail_misuse(const char *format, ...);

/* Whether an option of the running command was given. */
bool cli_given(const char *name);

/* The kernel that --kernel or TONEDIAL_KERNEL names, which every command takes, or the fastest. */
const char *cli_kernel(void);

#endif
