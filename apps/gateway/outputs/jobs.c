#include "outputs/jobs.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/tally.h"

typedef struct job {
    TAILQ_ENTRY(job) link;
    job_queue *queue;
    char **arguments, **environment, *folder;
    unsigned timeout_s;
    uv_process_t process;
    uv_timer_t timer;
    bool overdue;
} job;

struct job_queue {
    LIST_ENTRY(job_queue) link;
    uv_loop_t *loop;
    char *name;
    unsigned users, parallel, running_count, waiting_count;
    bool overflowing;
    int last_start; /* 0, or the error of libuv */
    TAILQ_HEAD(, job) running, waiting;
};

static LIST_HEAD(, job_queue) queues;

static void free_list(char **list)
{
    for (char **item = list; *item; item++)
        free(*item);
    free(list);
}

static void free_job(job *done)
{
    free_list(done->arguments);
    free_list(done->environment);
    free(done->folder);
    free(done);
}

static void on_timer_closed(uv_handle_t *timer)
{
    free_job(timer->data);
}

static void on_process_closed(uv_handle_t *process)
{
    uv_close((uv_handle_t *)&((job *)process->data)->timer, on_timer_closed);
}

static void retire(job *done)
{
    uv_timer_stop(&done->timer);
    uv_close((uv_handle_t *)&done->process, on_process_closed);
}

static void kill_group(job *running)
{
    kill(-running->process.pid, SIGKILL);
}

static void on_timeout(uv_timer_t *timer)
{
    job *running = timer->data;
    running->overdue = true;
    kill_group(running);
}

static void carry_on(job_queue *queue);

static void on_job_exit(uv_process_t *process, int64_t status, int signal_number)
{
    job *done = process->data;
    job_queue *queue = done->queue;
    if (done->overdue)
        report("%s: %s was killed after %u s", queue->name, *done->arguments, done->timeout_s);
    else if (signal_number)
        report("%s: %s died: %s", queue->name, *done->arguments, strsignal(signal_number));
    else if (status)
        report("%s: %s ended with status %d", queue->name, *done->arguments, (int)status);
    tally_add(TALLY_FAILED_COMMANDS, status || signal_number);
    TAILQ_REMOVE(&queue->running, done, link);
    queue->running_count--;
    retire(done);
    carry_on(queue);
}

static void start(job_queue *queue, job *next)
{
    /* What it prints goes to stderr, as stdout is the JSON lines'. */
    const uv_stdio_container_t printing = {UV_INHERIT_FD, .data.fd = STDERR_FILENO};
    uv_stdio_container_t streams[] = {{.flags = UV_IGNORE}, printing, printing};
    const uv_process_options_t options = {
        .exit_cb = on_job_exit,
        .file = *next->arguments,
        .args = next->arguments,
        .env = next->environment,
        .cwd = next->folder,
        .flags = UV_PROCESS_DETACHED, /* in a process group of its own, to be killed whole */
        .stdio_count = 3,
        .stdio = streams,
    };
    uv_timer_init(queue->loop, &next->timer);
    const int status = uv_spawn(queue->loop, &next->process, &options);
    next->timer.data = next->process.data = next;
    tally_add(TALLY_COMMANDS, 1);
    queue->last_start = status;
    if (status < 0) {
        report("%s: cannot run %s: %s", queue->name, options.file, uv_strerror(status));
        tally_add(TALLY_FAILED_COMMANDS, 1);
        retire(next);
        return;
    }
    uv_timer_start(&next->timer, on_timeout, 1000 * (uint64_t)next->timeout_s, 0);
    TAILQ_INSERT_TAIL(&queue->running, next, link);
    queue->running_count++;
}

static job *take_waiting(job_queue *queue)
{
    job *first = TAILQ_FIRST(&queue->waiting);
    TAILQ_REMOVE(&queue->waiting, first, link);
    queue->waiting_count--;
    return first;
}

static void carry_on(job_queue *queue)
{
    while (queue->waiting_count && queue->running_count < queue->parallel)
        start(queue, take_waiting(queue));
    queue->overflowing &= queue->running_count > 0;
    if (queue->users || queue->running_count)
        return;
    LIST_REMOVE(queue, link);
    free(queue->name);
    free(queue);
}

job_queue *jobs_open(uv_loop_t *loop, const char *name)
{
    job_queue *queue = LIST_FIRST(&queues);
    while (queue && strcmp(queue->name, name) != 0)
        queue = LIST_NEXT(queue, link);
    if (!queue) {
        queue = must_alloc(sizeof *queue);
        *queue = (job_queue){.loop = loop, .name = must_copy(name)};
        TAILQ_INIT(&queue->running);
        TAILQ_INIT(&queue->waiting);
        LIST_INSERT_HEAD(&queues, queue, link);
    }
    queue->users++;
    queue->last_start = 0; /* the program may be another now */
    return queue;
}

void jobs_add(job_queue *queue, const job_limits *limits, char **arguments, char **environment,
              char *folder)
{
    job *added = must_alloc(sizeof *added);
    *added = (job){.queue = queue, arguments, environment, folder, limits->timeout_s};
    queue->parallel = limits->parallel;
    if (queue->running_count >= limits->parallel && queue->waiting_count >= limits->waiting) {
        if (!queue->overflowing)
            report("%s: commands are being dropped, as %u are waiting", queue->name,
                   queue->waiting_count);
        queue->overflowing = true;
        tally_add(TALLY_DROPPED_COMMANDS, 1);
        free_job(added);
        return;
    }
    TAILQ_INSERT_TAIL(&queue->waiting, added, link);
    queue->waiting_count++;
    carry_on(queue);
}

bool jobs_check(const job_queue *queue, td_error *error)
{
    if (queue->last_start)
        return fail(error, "its program cannot be run: %s", uv_strerror(queue->last_start));
    return !queue->overflowing || fail(error, "commands are being dropped, as too many wait");
}

void jobs_close(job_queue *queue)
{
    queue->users--;
    carry_on(queue);
}

void commands_abort(void)
{
    for (job_queue *queue = LIST_FIRST(&queues); queue; queue = LIST_NEXT(queue, link)) {
        if (queue->running_count)
            report("%s: %u killed and %u not run, as the gateway exits", queue->name,
                   queue->running_count, queue->waiting_count);
        for (job *each = TAILQ_FIRST(&queue->running); each; each = TAILQ_NEXT(each, link))
            kill_group(each);
    }
}
