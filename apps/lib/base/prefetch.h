#ifndef APPS_LIB_BASE_PREFETCH_H
#define APPS_LIB_BASE_PREFETCH_H

#include <stddef.h>

/* Starts to bring memory into the cache, for writing. Any address will do. */
static inline void prefetch_bytes(const void *start, size_t size)
{
    enum { CACHE_LINE = 64 };
    for (size_t at = 0; at < size; at += CACHE_LINE)
        __builtin_prefetch((const char *)start + at, 1);
    __builtin_prefetch((const char *)start + size - 1, 1);
}

#endif
