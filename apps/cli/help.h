/* A command's help, made from its table. */
#ifndef APPS_CLI_HELP_H
#define APPS_CLI_HELP_H

#include <stdio.h>

#include "apps/cli/command.h"

enum { HELP_TEXT_BYTES = 512 };

/* `path` is the words that lead to the command. */
void help_write(FILE *out, const cli_command *command, const char *path);

/* Pieces that the manual shares. Each fills in `text` and returns it. */
const char *help_usage(const cli_command *command, char text[HELP_TEXT_BYTES]); /* after the path */
const char *help_forms(const cli_option *option, char text[HELP_TEXT_BYTES]);   /* -r, --rate HZ */
const char *help_meaning(const cli_option *option, char text[HELP_TEXT_BYTES]);

#endif
