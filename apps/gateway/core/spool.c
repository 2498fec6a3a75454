#include "core/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/tally.h"

enum { PATIENCE_MS = 2000 }; /* with a reader that takes nothing, once we want to be done */

typedef struct batch {
    char *bytes;
    size_t size, messages;
} batch;

struct gw_spool {
    char *path;       /* NULL for a standard stream */
    const char *name; /* NULL for standard error, whose losses cannot be reported */
    int descriptor;
    bool failing, overflowing;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    batch waiting;
    atomic_bool closed;
};

static atomic_size_t unwritten_bytes; /* in all spools */

static int open_path(const char *path)
{
    return open(path, O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0666);
}

/* Returns how many bytes are left. Small pieces let spool_drain_all see a slow reader get on. */
static size_t write_all(gw_spool *spool, const char *bytes, size_t size)
{
    while (size) {
        const ssize_t done = write(spool->descriptor, bytes, size < PIPE_BUF ? size : PIPE_BUF);
        struct pollfd room = {spool->descriptor, POLLOUT, 0};
        if (done > 0) {
            bytes += done;
            size -= (size_t)done;
            unwritten_bytes -= (size_t)done;
        } else if (errno == EAGAIN ? !poll(&room, 1, PATIENCE_MS) && spool->closed
                                   : errno != EINTR) {
            break;
        }
    }
    return size;
}

static void write_batch(gw_spool *spool, const batch *taken)
{
    if (spool->descriptor < 0 && spool->path)
        spool->descriptor = open_path(spool->path);
    const size_t left =
        spool->descriptor < 0 ? taken->size : write_all(spool, taken->bytes, taken->size);
    if (left && !spool->failing && spool->name && errno != ENXIO) /* a FIFO may lack a reader */
        report("%s: output is being lost: %m", spool->name);
    spool->failing = left;
    if (!left)
        return;
    tally_add(TALLY_DROPPED_MESSAGES, taken->messages);
    unwritten_bytes -= left;
    if (spool->path && spool->descriptor >= 0) {
        close(spool->descriptor);
        spool->descriptor = -1;
    }
}

/* Swaps an emptied batch for the one that waits. False at the end. */
static bool take_batch(gw_spool *spool, batch *taken)
{
    pthread_mutex_lock(&spool->lock);
    while (!spool->waiting.size && !spool->closed)
        pthread_cond_wait(&spool->changed, &spool->lock);
    const batch empty = {.bytes = taken->bytes};
    *taken = spool->waiting;
    spool->waiting = empty;
    pthread_mutex_unlock(&spool->lock);
    return taken->size;
}

static void *run(void *context)
{
    gw_spool *spool = context;
    batch taken = {.bytes = must(malloc(SPOOL_BYTES))};
    while (take_batch(spool, &taken))
        write_batch(spool, &taken);
    if (spool->descriptor >= 0)
        close(spool->descriptor);
    free(taken.bytes);
    free(spool->waiting.bytes);
    free(spool->path);
    free(spool);
    return NULL;
}

static gw_spool *start(int descriptor, char *path, const char *name)
{
    gw_spool *spool = must_alloc(sizeof *spool);
    *spool = (gw_spool){.path = path,
                        .name = name,
                        .descriptor = descriptor,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .changed = PTHREAD_COND_INITIALIZER,
                        .waiting.bytes = must(malloc(SPOOL_BYTES))};
    pthread_t thread;
    must_start(&thread, run, spool);
    pthread_detach(thread);
    return spool;
}

gw_spool *spool_open(const char *path, td_error *error)
{
    static gw_spool *standard; /* one for all, and never closed */
    if (!strcmp(path, "-"))
        return standard = standard ? standard : start(STDOUT_FILENO, NULL, "standard output");
    const int descriptor = open_path(path);
    if (descriptor < 0 && errno != ENXIO) {
        fail(error, "cannot write to %s: %m", path);
        return NULL;
    }
    char *copy = must_copy(path);
    return start(descriptor, copy, copy);
}

static ssize_t write_cookie(void *spool, const char *bytes, size_t size)
{
    spool_write(spool, bytes, size);
    return (ssize_t)size;
}

void spool_take_stderr(void)
{
    const cookie_io_functions_t calls = {.write = write_cookie};
    stderr = must(fopencookie(start(STDERR_FILENO, NULL, NULL), "w", calls));
    setlinebuf(stderr);
}

void spool_write(gw_spool *spool, const void *bytes, size_t size)
{
    pthread_mutex_lock(&spool->lock);
    batch *waiting = &spool->waiting;
    const bool fits = size <= SPOOL_BYTES - waiting->size, told = spool->overflowing;
    spool->overflowing = waiting->size && (told || !fits);
    if (fits) {
        memcpy(waiting->bytes + waiting->size, bytes, size);
        waiting->size += size;
        waiting->messages++;
        unwritten_bytes += size;
    }
    pthread_mutex_unlock(&spool->lock);
    pthread_cond_signal(&spool->changed);
    tally_add(TALLY_DROPPED_MESSAGES, !fits);
    if (!fits && !told && spool->name)
        report("%s: output is being lost, as its reader does not keep up", spool->name);
}

void spool_close(gw_spool *spool)
{
    if (!spool || !spool->path)
        return;
    pthread_mutex_lock(&spool->lock);
    spool->closed = true;
    pthread_cond_signal(&spool->changed);
    pthread_mutex_unlock(&spool->lock);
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
