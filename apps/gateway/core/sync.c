#include "core/sync.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/memory.h"

/* It has one thread at most, however slow the disk is. */
typedef struct synced_file {
    struct synced_file *next;
    char *path;
    atomic_uint writes; /* that are yet to be synced */
} synced_file;

static void sync_path(const char *path)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return;
    if (fsync(descriptor) < 0 && errno != EINVAL) /* which says that it has no disk */
        report("%s: %m; a power cut may lose its last change", path);
    close(descriptor);
}

static void *run(void *context)
{
    synced_file *file = context;
    char *copy = must_copy(file->path);
    const char *folder = dirname(copy);
    for (unsigned writes = atomic_load(&file->writes); writes;) {
        sync_path(file->path);
        sync_path(folder); /* in which it may be new */
        writes = atomic_fetch_sub(&file->writes, writes) - writes;
    }
    free(copy);
    return NULL;
}

void sync_soon(const char *path)
{
    static synced_file *files;
    synced_file *file = files;
    while (file && strcmp(file->path, path) != 0)
        file = file->next;
    if (!file) {
        file = must_alloc(sizeof *file);
        *file = (synced_file){.next = files, .path = must_copy(path)};
        files = file;
    }
    if (file->writes++)
        return;
    pthread_t thread;
    must_start(&thread, run, file);
    pthread_detach(thread);
}
