/* An object and all its arrays lie in one block of memory: the caller's, or one from the heap. */
#ifndef TD_COMMON_BLOCK_H
#define TD_COMMON_BLOCK_H

#include <tonedial/base.h>

enum { TD_CACHE_LINE = 64 };

static inline uint64_t td_whole_lines(uint64_t bytes)
{
    return (bytes + TD_CACHE_LINE - 1) / TD_CACHE_LINE * TD_CACHE_LINE;
}

/* Takes a number, as the address is often a guess that lies outside any object. */
static inline void td_prefetch(uintptr_t address)
{
    __builtin_prefetch((const void *)address); /* NOLINT(performance-no-int-to-ptr) */
}

/* Three lines a round, which is what 10 ms of most audio come in. It may fetch two too many. */
static inline void td_prefetch_run(uintptr_t first, size_t bytes)
{
    for (uintptr_t at = 0; at < bytes; at += (uintptr_t)3 * TD_CACHE_LINE)
        for (uintptr_t line = 0; line < 3; line++)
            td_prefetch(first + at + line * TD_CACHE_LINE);
}

/* Adds a part to a block of `*total` bytes, on a cache line of its own. Returns its offset. */
static inline size_t td_block_add(uint64_t *total, uint64_t bytes)
{
    const uint64_t offset = td_whole_lines(*total);
    *total = offset + bytes;
    return (size_t)offset;
}

/* The memory that holds such a block at any alignment; 0 if that is more than there can be. */
size_t td_block_size(uint64_t total);

/* Finds the block's start in `memory`. NULL memory is taken as an allocation that failed. `what` is
 * for the message: "a detector". */
td_status td_block_place(char **start, uint64_t total, void *memory, size_t bytes, const char *what,
                         td_error *error);

#endif
