/* Running whole programs on files of our making. */
#ifndef BENCH_PROCESS_H
#define BENCH_PROCESS_H

#include "bench/clip.h"

enum { MAX_WORDS = 64 };

typedef struct command_line {
    const char *words[MAX_WORDS + 1];
    size_t count;
} command_line;

void command_add(command_line *command, const char *word);

typedef struct finished {
    char *output; /* to free */
    double cpu_s, wall_s;
} finished;

/* Runs it, with no shell, and gives up unless it succeeds. */
finished command_run(const command_line *command);

/* Writes a clip so many times over into a temporary file, whose name's extension gives its format.
 * The path lasts until scratch_clear, which also runs at exit. */
const char *scratch_audio(const char *name, const clip *audio, uint32_t rate_hz, size_t repeats);
void scratch_clear(void);

#endif
