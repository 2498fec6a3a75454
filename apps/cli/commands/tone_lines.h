/* `detect --access-tones`: a line of JSON for each CTCSS tone and each burst of 1750 Hz. */
#ifndef APPS_CLI_COMMANDS_TONE_LINES_H
#define APPS_CLI_COMMANDS_TONE_LINES_H

#include <tonedial/access.h>

#include "apps/cli/commands/key_formats.h"

/* Of a recording's channels, or of one stream of a capture. */
typedef struct tone_lines tone_lines;

/* `stream` is NULL for a recording. */
tone_lines *tone_lines_create(const key_printer *printer, const capture_stream *stream);

void tone_lines_feed(tone_lines *self, const audio_block *block);

/* A stream's media, which begins at `time` in the capture. */
void tone_lines_take(tone_lines *self, const media *item, uint64_t time);

/* Prints the tones that still sound, and frees it. NULL is allowed. */
void tone_lines_finish(tone_lines *self);

#endif
