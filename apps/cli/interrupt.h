/* Ctrl-C and SIGTERM as the end of a live input, so that what was heard is still printed. */
#ifndef APPS_CLI_INTERRUPT_H
#define APPS_CLI_INTERRUPT_H

#include <stdbool.h>

/* The first such signal from now on is only noted, and ends a read that is waiting on a pipe.
 * The second ends the program. */
void interrupt_catch(void);

bool interrupted(void);

#endif
