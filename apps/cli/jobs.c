#include "apps/cli/jobs.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/cli/interrupt.h"
#include "apps/cli/progress.h"
#include "apps/lib/base/output.h"
#include "apps/lib/base/report.h"
#include "apps/lib/base/threads.h"

enum {
    MAX_AHEAD = MAX_THREADS,  /* jobs begun, counted from the one whose turn it is */
    MAX_HELD_BYTES = 1 << 16, /* of output, before a job waits for its turn */
};

typedef struct held_text {
    FILE *stream;
    char *bytes;
    size_t size;
} held_text;

struct job {
    struct pool *pool;
    size_t index;
    bool done;
    held_text output, reports; /* each report ends in a NUL */
};

typedef struct pool {
    job_work *work;
    void *context;
    size_t count;
    pthread_mutex_t lock; /* over all that follows */
    pthread_cond_t turn_passed;
    size_t next, turn;
    int status;
    bool output_failed;
    progress shown;
    job jobs[MAX_AHEAD];
} pool;

static void hold(held_text *text)
{
    text->stream = must(open_memstream(&text->bytes, &text->size));
}

/* Brings `bytes` and `size` up to date. */
static void settle(held_text *text)
{
    must(fflush(text->stream) == 0 && !ferror(text->stream) ? text : NULL);
}

static void release(held_text *text)
{
    fclose(text->stream);
    free(text->bytes);
}

static void send_output(job *self)
{
    pool *all = self->pool;
    if (self->output.size && !all->output_failed) {
        progress_hide(&all->shown);
        fwrite(self->output.bytes, 1, self->output.size, stdout);
        all->output_failed = !output_flush();
    }
    rewind(self->output.stream);
}

static void retire(job *self)
{
    send_output(self);
    for (size_t at = 0; at < self->reports.size; at += strlen(self->reports.bytes + at) + 1) {
        progress_hide(&self->pool->shown);
        report("%s", self->reports.bytes + at);
    }
    release(&self->output);
    release(&self->reports);
    self->done = false;
}

/* NULL when there is no more to do. */
static job *begin_next(pool *all)
{
    job *self = NULL;
    pthread_mutex_lock(&all->lock);
    while (all->next - all->turn == MAX_AHEAD)
        pthread_cond_wait(&all->turn_passed, &all->lock);
    if (all->next < all->count && !all->output_failed && !interrupted()) {
        self = &all->jobs[all->next % MAX_AHEAD];
        *self = (job){.pool = all, .index = all->next++};
        hold(&self->output);
        hold(&self->reports);
    }
    pthread_mutex_unlock(&all->lock);
    return self;
}

static void end(job *self, int status)
{
    pool *all = self->pool;
    settle(&self->output);
    settle(&self->reports);
    pthread_mutex_lock(&all->lock);
    self->done = true;
    all->status = MAX(all->status, status);
    while (all->jobs[all->turn % MAX_AHEAD].done)
        retire(&all->jobs[all->turn++ % MAX_AHEAD]);
    pthread_cond_broadcast(&all->turn_passed);
    pthread_mutex_unlock(&all->lock);
}

static void *work_on(void *context)
{
    pool *all = context;
    for (job *self; (self = begin_next(all));)
        end(self, all->work(self, self->index, all->context));
    return NULL;
}

int jobs_run(size_t count, long threads, job_work *work, void *context)
{
    pool all = {.work = work,
                .context = context,
                .count = count,
                .lock = PTHREAD_MUTEX_INITIALIZER,
                .turn_passed = PTHREAD_COND_INITIALIZER,
                .shown = progress_start(NULL, true)};
    threads_run(work_on, &all, (size_t)threads, count);
    progress_hide(&all.shown);
    if (all.output_failed)
        return EXIT_ERROR;
    return all.next < count ? refuse("interrupted after %zu of %zu", all.next, count) : all.status;
}

FILE *job_output(job *self)
{
    return self->output.stream;
}

bool job_flush(job *self, double done, const char *label)
{
    pool *all = self->pool;
    settle(&self->output);
    pthread_mutex_lock(&all->lock);
    while (all->turn != self->index && self->output.size > MAX_HELD_BYTES)
        pthread_cond_wait(&all->turn_passed, &all->lock);
    if (all->turn == self->index) {
        send_output(self);
        if (done > 0 || all->count > 1)
            progress_bar(&all->shown, ((double)self->index + done) / (double)all->count, label);
    }
    const bool fine = !all->output_failed;
    pthread_mutex_unlock(&all->lock);
    return fine;
}

void job_report(job *self, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    vfprintf(self->reports.stream, format, values);
    va_end(values);
    fputc('\0', self->reports.stream);
}
