/* Jobs that run side by side, and whose output comes in order. Memory is bounded: a job that is
 * too far ahead waits. */
#ifndef APPS_CLI_JOBS_H
#define APPS_CLI_JOBS_H

#include <stdbool.h>
#include <stdio.h>

typedef struct job job;

/* Returns an exit status. */
typedef int job_work(job *self, size_t index, void *context);

/* Runs `count` jobs, on one thread a core if `threads` is 0. Returns their highest status. */
int jobs_run(size_t count, long threads, job_work *work, void *context);

/* Stands in for standard output. */
FILE *job_output(job *self);

/* Sends the output on if it is this job's turn, and shows how much of the job is done, from 0 to 1.
 * False once standard output has failed. */
bool job_flush(job *self, double done, const char *label);

/* A diagnostic, to follow the job's output. */
__attribute__((format(printf, 2, 3))) void job_report(job *self, const char *format, ...);

#endif
