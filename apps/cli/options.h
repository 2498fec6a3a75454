/* Reading a command line by a command's tables. */
#ifndef APPS_CLI_OPTIONS_H
#define APPS_CLI_OPTIONS_H

#include "apps/cli/command.h"

/* The whole program, as a command whose subcommands are what users call commands. */
extern const cli_command tonedial_command;

/* A command's options and then those that all commands take, from index 0; NULL past the last. */
const cli_option *cli_option_at(const cli_command *command, size_t index);

/* Its subcommands, likewise. */
const cli_command *cli_subcommand_at(const cli_command *command, size_t index);

/* What a word such as "--rate", "--rate=8000", "-r" or "show" stands for; NULL if nothing. */
const cli_option *cli_option_named(const cli_command *command, const char *word);
const cli_command *cli_subcommand_named(const cli_command *command, const char *word);

/* An option's names with `between` between them, cut short if need be. Returns `text`. */
const char *cli_join_names(const cli_option *option, const char *between, char *text, size_t size);

/* What a command line asks for. */
typedef struct cli_request {
    const cli_command *command;
    const char *path; /* the words that lead to it: "tonedial plan show" */
    char **operands;
    int count;
    bool help, version;
} cli_request;

/* Stores the options' values, and moves the operands to the front of argv. False after reporting.
 */
bool cli_parse(int argc, char **argv, cli_request *request);

#endif
