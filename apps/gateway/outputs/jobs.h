/* A queue of programs to run, with limits on how many run, how many wait, and for how long. */
#ifndef GATEWAY_JOBS_H
#define GATEWAY_JOBS_H

#include "core/output.h"

typedef struct job_limits {
    unsigned parallel, waiting, timeout_s;
} job_limits;

typedef struct job_queue job_queue;

/* The queue of that name. One that still has work from before a reload is taken up again, so the
 * limits and the order hold across it. */
job_queue *jobs_open(uv_loop_t *loop, const char *name);

/* Takes over the two lists, their texts and the folder, all from malloc. */
void jobs_add(job_queue *queue, const job_limits *limits, char **arguments, char **environment,
              char *folder);

/* False while programs are being dropped, or the last could not be started. */
bool jobs_check(const job_queue *queue, td_error *error);

/* The queue goes when its work is done. */
void jobs_close(job_queue *queue);

#endif
