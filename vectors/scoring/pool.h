/* Numbered jobs, spread over threads. */
#ifndef VECTORS_SCORING_POOL_H
#define VECTORS_SCORING_POOL_H

#include <stdbool.h>
#include <stddef.h>

/* Returns false to start no further job. */
typedef bool job_function(void *context, size_t index);

typedef struct pool_settings {
    unsigned threads;                 /* 0 for one a core */
    void (*on_progress)(double done); /* optional; from 0 to 1, and never on two threads at once */
} pool_settings;

/* Runs jobs 0 to count - 1. False if one stopped them. */
bool pool_run(job_function *job, void *context, size_t count, pool_settings settings);

#endif
