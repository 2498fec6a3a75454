/* One function on several threads at once. */
#ifndef APPS_LIB_BASE_THREADS_H
#define APPS_LIB_BASE_THREADS_H

#include <stddef.h>

enum { MAX_THREADS = 256 };

/* Runs `work` on `threads` threads, or on one a core if that is 0, but on no more than there are
 * `jobs`. The caller's is one of them, and it returns when all have. */
void threads_run(void *(*work)(void *context), void *context, size_t threads, size_t jobs);

#endif
