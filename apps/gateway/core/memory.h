/* Allocation for the daemon. Every queue and table has a limit, so running out of memory is no
 * state to carry on in: these say so and exit with status 2, for the service manager to restart. */
#ifndef GATEWAY_MEMORY_H
#define GATEWAY_MEMORY_H

#include <pthread.h>
#include <uv.h>

#include "apps/lib/base/format.h"
#include "apps/lib/base/report.h"

__attribute__((returns_nonnull)) void *must_alloc(size_t size); /* zeroed */
__attribute__((returns_nonnull)) char *must_copy(const char *text);
void must_start(pthread_t *thread, void *(*run)(void *), void *context);

/* For uv_close, where the handle lies within what its `data` points to. */
void free_handle_data(uv_handle_t *handle);

#endif
