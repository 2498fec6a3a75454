#include "apps/lib/base/threads.h"

#include <pthread.h>
#include <sched.h>
#include <sys/param.h>

static size_t usable_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
}

void threads_run(void *(*work)(void *context), void *context, size_t threads, size_t jobs)
{
    const size_t wanted = threads ? threads : usable_cores(), most = MIN(jobs, MAX_THREADS);
    pthread_t others[MAX_THREADS - 1];
    size_t started = 0; /* a thread that cannot be had only slows things */
    while (started + 1 < MIN(wanted, most) &&
           !pthread_create(&others[started], NULL, work, context))
        started++;
    work(context);
    while (started)
        pthread_join(others[--started], NULL);
}
