#include "vectors/pool.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "apps/common/report.h"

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
    const long wanted = threads ? (long)threads : sysconf(_SC_NPROCESSORS_ONLN);
    pthread_t *others = must(calloc(wanted > 0 ? wanted : 1, sizeof *others));
    long started = 0; /* a thread that cannot be had only slows things */
    while (started + 1 < wanted && !pthread_create(&others[started], NULL, work, &jobs))
        started++;
    work(&jobs);
    while (started)
        pthread_join(others[--started], NULL);
    free(others);
    return !jobs.stopped;
}
