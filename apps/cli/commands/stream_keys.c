#include "apps/cli/commands/stream_keys.h"

#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/clock.h"

static const double live_pause_s = 1;

typedef struct stream_line {
    const capture_stream *stream;
    heard *keys;
    size_t count, printed;
    double last_key_s;
    TAILQ_ENTRY(stream_line) link;
} stream_line;

void stream_keys_init(stream_keys *self, const key_printer *printer, bool prints, bool keeps)
{
    *self = (stream_keys){printer, prints, .keeps = keeps};
    TAILQ_INIT(&self->waiting);
}

void stream_keys_add(stream_keys *self, capture_stream *stream, char key)
{
    if (!self->prints && !self->keeps)
        return;
    stream_line *line = stream->user;
    if (!line) {
        line = stream->user = must(malloc(sizeof *line));
        *line = (stream_line){stream, .keys = heard_create(1)};
    }
    if (self->prints && line->printed == line->count)
        TAILQ_INSERT_TAIL(&self->waiting, line, link);
    heard_add(line->keys, 0, key);
    line->count++;
    line->last_key_s = clock_seconds();
}

static void print_line(const key_printer *printer, const capture_stream *stream, const char *keys)
{
    start_key_line(printer);
    if (!stream->is_alone)
        capture_stream_write(printer->out, stream, *keys ? ": " : ":");
    fprintf(printer->out, "%s\n", keys);
}

static void print_waiting(stream_keys *self, stream_line *line)
{
    print_line(self->printer, line->stream, heard_on(line->keys, 0) + line->printed);
    line->printed = line->count;
    TAILQ_REMOVE(&self->waiting, line, link);
}

void stream_keys_show_live(stream_keys *self)
{
    const double paused_s = clock_seconds() - live_pause_s;
    for (stream_line *line = TAILQ_FIRST(&self->waiting), *next; line; line = next) {
        next = TAILQ_NEXT(line, link);
        if (line->last_key_s <= paused_s)
            print_waiting(self, line);
    }
}

void stream_keys_end(stream_keys *self, capture_stream *stream)
{
    stream_line *line = stream->user;
    if (!line) {
        if (self->prints && !*stream->unheard) /* an empty line would say that it has no keys */
            print_line(self->printer, stream, "");
        return;
    }
    if (self->prints && line->printed < line->count)
        print_waiting(self, line);
    if (self->keeps)
        LIST_ADD(&self->kept, must(strdup(heard_on(line->keys, 0))));
    heard_destroy(line->keys);
    free(line);
}

heard *stream_keys_finish(stream_keys *self)
{
    heard *all = heard_create((uint32_t)MAX(self->kept.count, 1));
    for (uint32_t channel = 0; channel < self->kept.count; channel++) {
        for (const char *key = self->kept.item[channel]; *key; key++)
            heard_add(all, channel, *key);
        free(self->kept.item[channel]);
    }
    free(self->kept.item);
    return all;
}
