/* The ways in which `detect` prints keys. */
#ifndef APPS_CLI_COMMANDS_KEY_FORMATS_H
#define APPS_CLI_COMMANDS_KEY_FORMATS_H

#include <stdio.h>
#include <tonedial/event.h>

#include "apps/lib/audio/source.h"
#include "apps/lib/capture/capture.h"
#include "apps/lib/dialling/heard.h"

/* Printing one input's keys. */
typedef struct key_printer {
    FILE *out;
    const audio_source *source;   /* NULL for a capture, of which: */
    const capture_stream *stream; /* the key's */
    bool signalled;               /* it came as a telephone event */
    const char *file;             /* as it was given */
    bool one_of_many;

    /* The formats' own. They start as 0. */
    bool begun;          /* a key has been printed */
    heard *held;         /* keys that wait to be compared with the other channels' */
    double held_since_s; /* 0 if there are none */
    uint64_t held_since_frame;
    td_event last;
} key_printer;

typedef struct key_format {
    const char *name;
    const char *heading;      /* printed once, or NULL */
    td_event_type printed_at; /* the event that `key` takes */
    void (*key)(key_printer *printer, const td_event *event);
    void (*block)(key_printer *printer);           /* optional: after each block of audio */
    void (*end)(key_printer *printer, bool whole); /* optional; not whole if the input failed */
} key_format;

enum { KEY_FORMAT_KEYS, KEY_FORMAT_JSON };

extern const key_format key_formats[];

/* Writes the file's name, if it is one of many. */
void start_key_line(const key_printer *printer);

/* NULL past the last. */
const char *key_format_name(size_t index);

#endif
