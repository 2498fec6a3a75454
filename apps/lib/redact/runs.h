/* Decides which traces count. The keys of a number come in a run, from one sender at one pace, and
 * what a voice or noise leaves does not. */
#ifndef APPS_LIB_REDACT_RUNS_H
#define APPS_LIB_REDACT_RUNS_H

#include "apps/lib/redact/trace.h"

#define NUMBER_S 3.0     /* from one key of a number to the next, by a slow hand */
#define LOST_KEYS_S 6.0  /* and if some between them are lost */
#define ECHO_S 0.6       /* there and back over a satellite */
enum { SENDER_DB = 12 }; /* keys of one sender lie closer than this */

/* Sorts the traces, whose voices have been measured, joins those of one sound, and sets `counts`.
 * In audio that `is_redacted`, weak blips begin no run: they have been judged already, beside runs
 * that are now gone.
 */
void runs_find(traces *all, bool is_redacted);

#endif
