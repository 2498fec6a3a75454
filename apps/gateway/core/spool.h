/* Writing that never waits: a bounded queue, and a thread that empties it into a file or a pipe. */
#ifndef GATEWAY_SPOOL_H
#define GATEWAY_SPOOL_H

#include <tonedial/base.h>

enum { SPOOL_BYTES = 1 << 20 }; /* may wait, beside as many that are being written */

typedef struct gw_spool gw_spool;

/* Lines are written whole or not at all, also when a disk fills. */
typedef enum spool_content { SPOOL_LINES, SPOOL_AUDIO } spool_content;

/* Appends to a file, or writes to a FIFO whenever that has a reader. "-" is standard output.
 * A path that is open already is opened anew, as after a log's rotation. NULL if it cannot. */
gw_spool *spool_open(const char *path, spool_content content, td_error *error);

/* Sends all that is printed on `stderr` through a spool. */
void spool_take_stderr(void);

/* Takes the message whole, or drops and counts it. Any thread may call this. */
void spool_write(gw_spool *spool, const void *bytes, size_t size);

/* False while output is being lost. A FIFO may lack a reader. */
bool spool_check(const gw_spool *spool, td_error *error);

/* What waits is still written, unless the reader has stopped. NULL is allowed. */
void spool_close(gw_spool *spool);

/* Before the exit: waits for all spools, for as long as they get on. */
void spool_drain_all(void);

#endif
