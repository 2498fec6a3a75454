#include "apps/lib/base/replacement.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/lib/base/format.h"
#include "apps/lib/base/report.h"

#define OPEN_FILES "/proc/self/fd/"

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

/* Gives a hidden name beside the target to the nameless file `fd`, or to a new file if that is -1.
 * Not mkstemp, whose file would ignore the umask. */
static int name_temporary(replacement *out, int fd)
{
    static atomic_uint serial;
    char link[sizeof OPEN_FILES + 16];
    snprintf(link, sizeof link, OPEN_FILES "%d", fd);
    for (;;) {
        char *name = format_text("%.*s.tonedial-%d-%u", folder_length(out->path), out->path,
                                 getpid(), serial++);
        const int named = fd < 0 ? open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)
                                 : linkat(AT_FDCWD, link, AT_FDCWD, name, AT_SYMLINK_FOLLOW);
        if (named >= 0) {
            out->temporary = name;
            return named;
        }
        free(name);
        if (errno != EEXIST)
            return -1;
    }
}

/* A nameless file leaves nothing behind when we are killed, but not every file system has them. */
static int create_temporary(replacement *out)
{
    char *folder = format_text("%.*s.", folder_length(out->path), out->path);
    const int fd =
        access(OPEN_FILES, X_OK) == 0 ? open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666) : -1;
    free(folder);
    return fd >= 0 ? fd : name_temporary(out, -1);
}

static int open_target(replacement *out, const char *path)
{
    /* /dev/stdout may lead to a file, but the shell holds that one open, at a position. */
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0)
        return fflush(stdout) == 0 ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0) : -1;
    struct stat old;
    if (stat(path, &old) != 0) {
        out->path = must(strdup(path));
        return create_temporary(out);
    }
    if (!S_ISREG(old.st_mode))
        return open(path, O_WRONLY | O_CLOEXEC);
    if (access(path, W_OK) != 0 || !(out->path = realpath(path, NULL)))
        return -1;
    const int fd = create_temporary(out);
    if (fd >= 0) {
        (void)!fchown(fd, old.st_uid, old.st_gid); /* only root may, and only root needs to */
        fchmod(fd, old.st_mode & 0777);
    }
    return fd;
}

bool replacement_open(replacement *out, const char *path, td_error *error)
{
    *out = (replacement){0};
    const int fd = open_target(out, path);
    if (fd >= 0 && (out->file = fdopen(fd, "wb")))
        return true;
    fail_errno(error);
    if (fd >= 0)
        close(fd);
    replacement_abandon(out);
    return false;
}

bool replacement_commit(replacement *out, td_error *error)
{
    bool whole = fflush(out->file) == 0 && !ferror(out->file);
    const int fd = fileno(out->file);
    if (whole && out->path)
        whole = fsync(fd) == 0 && (out->temporary || name_temporary(out, fd) >= 0) &&
                rename(out->temporary, out->path) == 0;
    if (whole) {
        free(out->temporary);
        out->temporary = NULL;
    } else {
        fail(error, "%s", strerror(errno ? errno : EIO));
    }
    replacement_abandon(out);
    return whole;
}

void replacement_abandon(replacement *out)
{
    if (out->file)
        fclose(out->file);
    if (out->temporary)
        unlink(out->temporary);
    free(out->temporary);
    free(out->path);
    *out = (replacement){0};
}

bool same_file(const char *one, const char *other)
{
    struct stat a, b;
    return one && other && stat(one, &a) == 0 && stat(other, &b) == 0 && S_ISREG(a.st_mode) &&
           a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}
