/* The keys of a capture's streams, which come and go: for `detect`'s lines, and for --expect. */
#ifndef APPS_CLI_COMMANDS_STREAM_KEYS_H
#define APPS_CLI_COMMANDS_STREAM_KEYS_H

#include <sys/queue.h>

#include "apps/cli/commands/key_formats.h"
#include "apps/lib/base/list.h"

/* It uses each stream's `user`. */
typedef struct stream_keys {
    const key_printer *printer;
    bool prints, keeps; /* the lines; the keys of streams that have ended */

    TAILQ_HEAD(, stream_line) waiting; /* with keys that are not yet printed */
    LIST(char *) kept;
} stream_keys;

void stream_keys_init(stream_keys *self, const key_printer *printer, bool prints, bool keeps);

void stream_keys_add(stream_keys *self, capture_stream *stream, char key);

/* For a capture that is being taken: prints the keys after which a stream has paused. */
void stream_keys_show_live(stream_keys *self);

void stream_keys_end(stream_keys *self, capture_stream *stream);

/* After the last stream's end: frees it, and gives what it kept, a channel for each stream. */
heard *stream_keys_finish(stream_keys *self);

#endif
