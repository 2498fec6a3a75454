#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

void *must_alloc(size_t size)
{
    return must(calloc(1, size ? size : 1));
}

char *must_copy(const char *text)
{
    return must(strdup(text));
}

void must_start(pthread_t *thread, void *(*run)(void *), void *context)
{
    const int failure = pthread_create(thread, NULL, run, context);
    if (failure)
        exit(refuse("cannot start a thread: %s", strerror(failure)));
}

void free_handle_data(uv_handle_t *handle)
{
    free(handle->data);
}
