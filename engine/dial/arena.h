/* Many small allocations that are freed together. */
#ifndef TD_DIAL_ARENA_H
#define TD_DIAL_ARENA_H

#include <stddef.h>

/* All 0 is an empty arena on the heap. One in the caller's memory is used from its start, and its
 * scratch arena from its end. */
typedef struct td_arena {
    struct td_arena_block *blocks;
    size_t left;             /* in the first block, or in the caller's memory */
    char *unused;            /* the start of what is left of the caller's memory */
    struct td_arena *lender; /* of a scratch arena in the caller's memory */
} td_arena;

td_arena td_arena_in(void *memory, size_t bytes);

/* An arena for what is needed only for a while, in the same kind of memory. */
td_arena td_arena_scratch(td_arena *arena);

/* What a scratch arena can still give; SIZE_MAX on the heap. */
size_t td_arena_room(const td_arena *scratch);

/* Zeroed, and aligned for any type. NULL if there is no memory. */
void *td_arena_take(td_arena *arena, size_t bytes);
void td_arena_free(td_arena *arena);

#endif
