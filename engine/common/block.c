#include "common/block.h"

#include "common/error.h"

size_t td_block_size(uint64_t total)
{
    return total < SIZE_MAX / 2 ? (size_t)total + TD_CACHE_LINE - 1 : 0;
}

td_status td_block_place(char **start, uint64_t total, void *memory, size_t bytes, const char *what,
                         td_error *error)
{
    const size_t needed = td_block_size(total);
    if (!memory || !needed)
        return td_fail(error, TD_ERR_MEMORY, "out of memory for %s", what);
    if (bytes < needed) /* the small C libraries of microcontrollers do not know %zu */
        return td_fail(error, TD_ERR_LIMIT, "%s needs %lu bytes of memory, and was given %lu", what,
                       (unsigned long)needed, (unsigned long)bytes);
    *start = (char *)memory + -(uintptr_t)memory % TD_CACHE_LINE;
    return TD_OK;
}
