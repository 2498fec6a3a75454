#include "core/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <unistd.h>

#include "apps/lib/base/clock.h"
#include "core/memory.h"
#include "core/tally.h"

enum {
    PATIENCE_MS = 2000, /* with a reader that takes nothing, once we want to be done */
    /* After two writes within this time, what follows gathers for as long. A busy gateway would
     * else wake the thread for each line, at more cost than the line. */
    GATHER_MS = 2,
};

typedef struct batch {
    char *bytes;
    size_t size, messages;
} batch;

struct gw_spool {
    LIST_ENTRY(gw_spool) link;
    char *path;       /* NULL for a standard stream */
    const char *name; /* NULL for standard error, whose losses cannot be reported */
    atomic_bool of_lines;
    int descriptor;
    bool torn;          /* half a line has been written, and could not be taken back */
    atomic_int failure; /* the errno of the last write, or 0 */
    atomic_bool overflowing;
    atomic_uint users;
    pthread_cond_t changed;
    int successor; /* the file as it was opened anew, or -1 */
    batch waiting;
};

/* One lock serves the list and all spools: it is held only to copy a message. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, gw_spool) spools;
static atomic_size_t unwritten_bytes; /* in all spools */

static int open_path(const char *path)
{
    return open(path, O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0666);
}

/* A pipe takes up to PIPE_BUF bytes whole or not at all, so no other writer gets inside a line. */
static size_t next_piece(const gw_spool *spool, const char *bytes, size_t size)
{
    if (size <= PIPE_BUF)
        return size;
    const char *end = spool->of_lines ? memrchr(bytes, '\n', PIPE_BUF) : NULL;
    return end ? (size_t)(end + 1 - bytes) : PIPE_BUF;
}

/* Returns how many bytes were written. Small pieces let spool_drain_all see a slow reader get on.
 */
static size_t write_all(gw_spool *spool, const char *bytes, size_t size)
{
    size_t written = 0;
    while (written < size) {
        const char *rest = bytes + written;
        const ssize_t done =
            write(spool->descriptor, rest, next_piece(spool, rest, size - written));
        struct pollfd room = {spool->descriptor, POLLOUT, 0};
        if (done > 0) {
            written += (size_t)done;
            unwritten_bytes -= (size_t)done;
        } else if (errno == EAGAIN ? !poll(&room, 1, PATIENCE_MS) && !spool->users
                                   : errno != EINTR) {
            break;
        }
    }
    return written;
}

/* When a disk fills, it takes a part of a line. */
static void take_back_half_line(gw_spool *spool, const char *bytes, size_t written)
{
    const char *end = memrchr(bytes, '\n', written);
    const off_t half = (off_t)(end ? bytes + written - (end + 1) : (ptrdiff_t)written);
    if (!half)
        return;
    const off_t whole = lseek(spool->descriptor, -half, SEEK_CUR);
    spool->torn = whole >= 0 && ftruncate(spool->descriptor, whole) < 0;
    if (spool->torn)
        lseek(spool->descriptor, half, SEEK_CUR);
}

static void write_batch(gw_spool *spool, const batch *taken)
{
    if (spool->descriptor < 0 && spool->path)
        spool->descriptor = open_path(spool->path);
    if (spool->descriptor >= 0 && spool->torn)
        spool->torn = write(spool->descriptor, "\n", 1) != 1;
    const size_t written =
        spool->descriptor < 0 || spool->torn ? 0 : write_all(spool, taken->bytes, taken->size);
    const int failure = written < taken->size ? errno : 0;
    if (failure && !spool->failure && spool->name && failure != ENXIO) /* a FIFO with no reader */
        report("%s: output is being lost: %m", spool->name);
    spool->failure = failure;
    if (!failure)
        return;
    if (spool->of_lines)
        take_back_half_line(spool, taken->bytes, written);
    tally_add(TALLY_DROPPED_MESSAGES, taken->messages);
    unwritten_bytes -= taken->size - written;
    if (spool->path && spool->descriptor >= 0) {
        close(spool->descriptor);
        spool->descriptor = -1;
    }
}

/* Swaps an emptied batch for the one that waits. False at the end. */
static bool take_batch(gw_spool *spool, batch *taken)
{
    pthread_mutex_lock(&lock);
    if (spool->waiting.size < SPOOL_BYTES / 2) /* the reader has caught up */
        spool->overflowing = false;
    while (!spool->waiting.size && spool->users && spool->successor < 0)
        pthread_cond_wait(&spool->changed, &lock);
    const batch empty = {.bytes = taken->bytes};
    *taken = spool->waiting;
    spool->waiting = empty;
    const int successor = spool->successor;
    spool->successor = -1;
    const bool goes_on = taken->size || spool->users;
    if (!goes_on)
        LIST_REMOVE(spool, link);
    pthread_mutex_unlock(&lock);
    if (successor >= 0) {
        if (spool->descriptor >= 0)
            close(spool->descriptor);
        spool->descriptor = successor;
    }
    return goes_on;
}

static void *run(void *context)
{
    gw_spool *spool = context;
    batch taken = {.bytes = must(malloc(SPOOL_BYTES))};
    /* On a core that it shares with the loop, it lets that finish its turn and write the rest. */
    if (sched_getscheduler(0) == SCHED_OTHER)
        sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
    for (double written_s = 0; take_batch(spool, &taken);) {
        if (taken.size)
            write_batch(spool, &taken);
        const double before_s = written_s;
        written_s = clock_seconds();
        if (written_s - before_s < GATHER_MS / 1000.0)
            poll(NULL, 0, GATHER_MS);
    }
    if (spool->descriptor >= 0)
        close(spool->descriptor);
    free(taken.bytes);
    free(spool->waiting.bytes);
    free(spool->path);
    free(spool);
    return NULL;
}

static gw_spool *start(int descriptor, char *path, const char *name, spool_content content)
{
    gw_spool *spool = must_alloc(sizeof *spool);
    *spool = (gw_spool){.path = path,
                        .name = name,
                        .of_lines = content == SPOOL_LINES,
                        .descriptor = descriptor,
                        .users = 1,
                        .changed = PTHREAD_COND_INITIALIZER,
                        .successor = -1,
                        .waiting.bytes = must(malloc(SPOOL_BYTES))};
    pthread_mutex_lock(&lock);
    LIST_INSERT_HEAD(&spools, spool, link);
    pthread_mutex_unlock(&lock);
    pthread_t thread;
    must_start(&thread, run, spool);
    pthread_detach(thread);
    return spool;
}

/* A path has one spool, also across a reload, so that its messages keep their order. */
static gw_spool *share(const char *path, int descriptor, spool_content content)
{
    pthread_mutex_lock(&lock);
    gw_spool *spool = LIST_FIRST(&spools);
    while (spool && (!spool->path || strcmp(spool->path, path) != 0))
        spool = LIST_NEXT(spool, link);
    if (spool) {
        spool->users++;
        spool->of_lines = content == SPOOL_LINES;
        if (spool->successor >= 0)
            close(spool->successor);
        spool->successor = descriptor;
        pthread_cond_signal(&spool->changed);
    }
    pthread_mutex_unlock(&lock);
    return spool;
}

gw_spool *spool_open(const char *path, spool_content content, td_error *error)
{
    static gw_spool *standard; /* one for all, and never closed */
    if (!strcmp(path, "-")) {
        standard = standard ? standard : start(STDOUT_FILENO, NULL, STANDARD_OUTPUT, content);
        standard->of_lines = standard->of_lines && content == SPOOL_LINES;
        return standard;
    }
    const int descriptor = open_path(path);
    if (descriptor < 0 && errno != ENXIO) {
        fail(error, "cannot write to %s: %m", path);
        return NULL;
    }
    gw_spool *shared = share(path, descriptor, content);
    char *copy = shared ? NULL : must_copy(path);
    return shared ? shared : start(descriptor, copy, copy, content);
}

static ssize_t write_cookie(void *spool, const char *bytes, size_t size)
{
    spool_write(spool, bytes, size);
    return (ssize_t)size;
}

void spool_take_stderr(void)
{
    const cookie_io_functions_t calls = {.write = write_cookie};
    stderr = must(fopencookie(start(STDERR_FILENO, NULL, NULL, SPOOL_LINES), "w", calls));
    setlinebuf(stderr);
}

void spool_write(gw_spool *spool, const void *bytes, size_t size)
{
    pthread_mutex_lock(&lock);
    batch *waiting = &spool->waiting;
    const bool fits = size <= SPOOL_BYTES - waiting->size, told = spool->overflowing;
    if (fits) {
        memcpy(waiting->bytes + waiting->size, bytes, size);
        waiting->size += size;
        waiting->messages++;
        unwritten_bytes += size;
    } else {
        spool->overflowing = true;
    }
    pthread_mutex_unlock(&lock);
    pthread_cond_signal(&spool->changed);
    if (fits)
        return;
    tally_add(TALLY_DROPPED_MESSAGES, 1);
    if (!told && spool->name)
        report("%s: output is being lost, as its reader does not keep up", spool->name);
}

bool spool_check(const gw_spool *spool, td_error *error)
{
    const int failure = spool->failure;
    const bool no_reader = spool->path && (failure == ENXIO || failure == EPIPE);
    if (failure && !no_reader)
        return fail(error, "%s: %s", spool->name, strerror(failure));
    return !spool->overflowing || fail(error, "%s: its reader does not keep up", spool->name);
}

void spool_close(gw_spool *spool)
{
    if (!spool || !spool->path)
        return;
    pthread_mutex_lock(&lock);
    spool->users--;
    pthread_cond_signal(&spool->changed);
    pthread_mutex_unlock(&lock);
}

static bool drain(int patience_ms)
{
    enum { STEP_MS = 5 };
    for (int waited_ms = 0; unwritten_bytes && waited_ms < patience_ms;) {
        const size_t before = unwritten_bytes;
        poll(NULL, 0, STEP_MS);
        waited_ms = unwritten_bytes < before ? 0 : waited_ms + STEP_MS;
    }
    return !unwritten_bytes;
}

void spool_drain_all(void)
{
    if (drain(PATIENCE_MS))
        return;
    report("the last output is lost, as its reader takes nothing");
    drain(PATIENCE_MS / 20);
}
