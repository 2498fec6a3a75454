#include "vectors/scoring/pool.h"

#include <stdatomic.h>

#include "apps/lib/base/threads.h"

typedef struct pool {
    job_function *job;
    void *context;
    size_t count;
    pool_settings settings;
    atomic_size_t next, done;
    atomic_bool stopped, showing;
} pool;

static void *work(void *context)
{
    pool *jobs = context;
    for (size_t index; !jobs->stopped && (index = jobs->next++) < jobs->count;) {
        if (!jobs->job(jobs->context, index))
            jobs->stopped = true;
        const size_t done = ++jobs->done;
        if (jobs->settings.on_progress && !atomic_exchange(&jobs->showing, true)) {
            jobs->settings.on_progress((double)done / (double)jobs->count);
            jobs->showing = false;
        }
    }
    return NULL;
}

bool pool_run(job_function *job, void *context, size_t count, pool_settings settings)
{
    pool jobs = {.job = job, .context = context, .count = count, .settings = settings};
    threads_run(work, &jobs, settings.threads, count);
    return !jobs.stopped;
}
