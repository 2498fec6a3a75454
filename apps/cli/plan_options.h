/* The options by which a command is given a numbering plan. */
#ifndef APPS_CLI_PLAN_OPTIONS_H
#define APPS_CLI_PLAN_OPTIONS_H

#include "apps/cli/command.h"
#include "apps/lib/dialling/dialling.h"

/* Tables for a command's `options`. */
extern const cli_option plan_options[];  /* --plan, --map and --home */
extern const cli_option timer_options[]; /* the three timers, and --set */

/* Whether --plan or --map was given. */
bool plan_given(void);

/* The plan that the options give. `operand` may stand for --plan, or be NULL. NULL after
 * reporting. */
td_plan *plan_from_options(const char *operand);

/* That plan's name in messages. */
const char *plan_options_name(const char *operand);

/* Whether --home gives `name`, which is an exchange but no region. The plan then has no home. */
bool plan_drop_home(const char *name);

#endif
