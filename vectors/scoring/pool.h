/* Numbered jobs, spread over threads. */
#ifndef VECTORS_SCORING_POOL_H
#define VECTORS_SCORING_POOL_H

#include <stdbool.h>
#include <stddef.h>

/* Returns false to start no further job. */
typedef bool job_function(void *context, size_t index);

/* Runs jobs 0 to count - 1, on one thread a core if `threads` is 0. False if one stopped them. */
bool pool_run(job_function *job, void *context, size_t count, unsigned threads);

#endif
