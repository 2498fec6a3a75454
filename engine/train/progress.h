#ifndef TD_TRAIN_PROGRESS_H
#define TD_TRAIN_PROGRESS_H

#include <stdio.h>
#include <unistd.h>

/* A terminal gets one line that counts up, and a log a line for each tenth. */
static inline void show_progress(const char *label, size_t done, size_t total)
{
    const size_t parts = isatty(STDERR_FILENO) ? 100 : 10;
    if (done * parts / total > (done - 1) * parts / total)
        fprintf(stderr, "train: %s %zu%%%c", label, done * 100 / total,
                parts == 100 && done < total ? '\r' : '\n');
}

#endif
