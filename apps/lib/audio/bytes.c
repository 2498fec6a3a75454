#include "apps/lib/audio/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/lib/base/report.h"

enum {
    COPY_BYTES = 1 << 15,
    WAKE_MS = 250, /* how soon a reader notices the end, if the signal went to another thread */
};

static atomic_bool pipes_ended;

void bytes_end_pipes(void)
{
    pipes_ended = true;
}

bool bytes_pipes_ended(void)
{
    return pipes_ended;
}

byte_input *bytes_open(const char *path, td_error *error)
{
    const int fd = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)
                                          : open(path, O_RDONLY | O_CLOEXEC);
    struct stat file;
    if (fd < 0 || fstat(fd, &file) != 0) {
        fail_errno(error);
    } else if (S_ISDIR(file.st_mode)) {
        fail(error, "is a folder; name the files in it");
    } else {
        const bool is_pipe = !S_ISREG(file.st_mode);
        const int64_t origin = is_pipe ? 0 : lseek(fd, 0, SEEK_CUR);
        byte_input *input = must(malloc(sizeof *input));
        *input = (byte_input){.fd = fd,
                              .is_pipe = is_pipe,
                              .size = file.st_size - origin,
                              .origin = origin,
                              .keeping = true};
        return input;
    }
    if (fd >= 0)
        close(fd);
    return NULL;
}

byte_input bytes_in_memory(uint8_t *bytes, size_t size)
{
    return (byte_input){
        .fd = -1, .is_pipe = true, .taken = (int64_t)size, .kept = bytes, .kept_bytes = size};
}

void bytes_close(byte_input *input)
{
    if (!input)
        return;
    close(input->fd);
    free(input->kept);
    free(input);
}

static bool has_arrived(const byte_input *input, int wait_ms)
{
    return poll(&(struct pollfd){.fd = input->fd, .events = POLLIN}, 1, wait_ms) > 0;
}

static size_t note_failure(byte_input *input, ssize_t result)
{
    if (result < 0)
        input->failure = errno;
    return (size_t)MAX(result, 0);
}

static size_t take_from_pipe(byte_input *input, void *to, size_t size)
{
    if (input->fd < 0) /* in memory: there is nothing to wait for */
        return 0;
    while (!pipes_ended && !has_arrived(input, WAKE_MS))
        continue;
    const size_t got = pipes_ended ? 0 : note_failure(input, read(input->fd, to, size));
    input->keeping &= input->kept_bytes + got <= BYTES_MAX_KEPT;
    if (input->keeping && got) {
        input->kept = must(realloc(input->kept, input->kept_bytes + got));
        memcpy(input->kept + input->kept_bytes, to, got);
        input->kept_bytes += got;
    }
    input->taken += (int64_t)got;
    return got;
}

static size_t read_pipe(byte_input *input, void *to, size_t size)
{
    if (input->position < (int64_t)input->kept_bytes) {
        size = MIN(size, input->kept_bytes - (size_t)input->position);
        memcpy(to, input->kept + input->position, size);
        return size;
    }
    if (input->position < input->taken) {
        input->failure = ESPIPE;
        return 0;
    }
    while (input->taken < input->position) {
        char skipped[COPY_BYTES];
        if (!take_from_pipe(input, skipped,
                            (size_t)MIN(input->position - input->taken, COPY_BYTES)))
            return 0;
    }
    return take_from_pipe(input, to, size);
}

size_t bytes_read_some(byte_input *input, void *to, size_t size)
{
    const size_t got =
        input->is_pipe
            ? read_pipe(input, to, size)
            : note_failure(input, pread(input->fd, to, size, input->origin + input->position));
    input->position += (int64_t)got;
    return got;
}

size_t bytes_read(byte_input *input, void *to, size_t size)
{
    size_t total = 0, got;
    while (total < size && (got = bytes_read_some(input, (char *)to + total, size - total)))
        total += got;
    return total;
}

size_t bytes_read_at(byte_input *input, int64_t position, void *to, size_t size)
{
    input->position = position;
    return bytes_read(input, to, size);
}

bool bytes_stall(const byte_input *input, int wait_ms)
{
    return input->is_pipe && !pipes_ended && input->position >= input->taken &&
           !has_arrived(input, wait_ms);
}

bool bytes_check(const byte_input *input, td_error *error)
{
    return !input->failure || fail(error, "%s", strerror(input->failure));
}
