/* Completion in shells. Each shell's script is a few lines that ask the program itself, so that it
 * never falls behind the commands' tables. */
#ifndef APPS_CLI_COMPLETION_H
#define APPS_CLI_COMPLETION_H

#include "apps/cli/command.h"

extern const cli_command manual_completion_command, manual_suggest_command;

#endif
