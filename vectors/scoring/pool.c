#include "vectors/scoring/pool.h"

#include <stdatomic.h>

#include "apps/lib/base/threads.h"

typedef struct pool {
    job_function *job;
    void *context;
    size_t count;
    atomic_size_t next;
    atomic_bool stopped;
} pool;

static void *work(void *context)
{
    pool *jobs = context;
    for (size_t index; !jobs->stopped && (index = jobs->next++) < jobs->count;)
        if (!jobs->job(jobs->context, index))
            jobs->stopped = true;
    return NULL;
}

bool pool_run(job_function *job, void *context, size_t count, unsigned threads)
{
    pool jobs = {.job = job, .context = context, .count = count};
    threads_run(work, &jobs, threads, count);
    return !jobs.stopped;
}
