/* Running someone else's command, which may fail, hang or print without end. */
#ifndef VECTORS_SCORING_SHELL_H
#define VECTORS_SCORING_SHELL_H

#include <tonedial/base.h>

enum { SHELL_MAX_OUTPUT = 4 << 20 };

/* Between these two, Ctrl-C and SIGTERM end the running commands instead of the program, so that
 * the caller can clear up. shell_end then lets the signal take its course. Pairs may nest. */
void shell_begin(void);
bool shell_interrupted(void);
void shell_end(void);

/* What /bin/sh prints for the line, to free. NULL if it fails or passes the time, and then all
 * that it started is ended. Status 1 with nothing said is no failure: that is grep finding nothing.
 * Unless `cpu_s` is NULL, it gets the CPU time of all that the shell waited for. Thread-safe. */
char *shell_output(const char *line, double timeout_s, double *cpu_s, td_error *error);

#endif
