/* Structs that start with `uint32_t size`, and so can gain fields without breaking old callers. */
#ifndef TD_COMMON_SIZED_H
#define TD_COMMON_SIZED_H

#include <tonedial/base.h>

/* Writes our struct into a caller's of `their_size` bytes, and sets its `size` to that. */
void td_sized_write(void *theirs, size_t their_size, const void *ours, size_t our_size);

/* Lays a caller's struct over ours, which holds the defaults. Refuses one that is NULL, was never
 * initialised, or is from a newer library; `name` is its type, for the message. */
td_status td_sized_read(void *ours, size_t our_size, const void *theirs, const char *name,
                        td_error *error);

#endif
