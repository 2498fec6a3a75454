/* The bytes under a source: a file, or a pipe whose start can be read again. */
#ifndef APPS_LIB_AUDIO_BYTES_H
#define APPS_LIB_AUDIO_BYTES_H

#include <tonedial/base.h>

/* How much of a pipe's start is kept while its header is read: enough for cover art. */
enum { BYTES_MAX_KEPT = 16 << 20 };

typedef struct byte_input {
    int fd;
    bool is_pipe;      /* or anything else that cannot seek */
    int failure;       /* the errno of a read that failed, or 0 */
    int64_t size;      /* of a file */
    int64_t position;  /* of the next read; set it to seek, in a pipe to what is kept or to come */
    int64_t origin;    /* where standard input stood in its file */
    int64_t taken;     /* from the pipe so far */
    bool keeping;      /* clear it once the header has been read */
    uint8_t *kept;     /* the pipe's first bytes */
    size_t kept_bytes; /* never more than BYTES_MAX_KEPT */
} byte_input;

/* "-" is standard input. NULL on failure. */
byte_input *bytes_open(const char *path, td_error *error);
void bytes_close(byte_input *input);

/* What has arrived of a pipe that the caller reads itself. No read waits. It needs no closing. */
byte_input bytes_in_memory(uint8_t *bytes, size_t size);

/* Makes every pipe end now, also one that is being waited on. Safe in a signal handler. */
void bytes_end_pipes(void);

/* Reads what has arrived, and waits only while that is nothing. 0 at the end or on a failure. */
size_t bytes_read_some(byte_input *input, void *to, size_t size);

/* Reads less than `size` only at the end or on a failure. */
size_t bytes_read(byte_input *input, void *to, size_t size);
size_t bytes_read_at(byte_input *input, int64_t position, void *to, size_t size);

/* Whether a read would wait for so long. */
bool bytes_stall(const byte_input *input, int wait_ms);

/* Whether audio_sources_end has been called. */
bool bytes_pipes_ended(void);

/* False, with the cause, if a read has failed. */
bool bytes_check(const byte_input *input, td_error *error);

#endif
