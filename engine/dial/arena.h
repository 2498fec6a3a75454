/* Many small allocations that are freed together. */
#ifndef TD_DIAL_ARENA_H
#define TD_DIAL_ARENA_H

#include <stddef.h>

typedef struct td_arena {
    struct td_arena_block *blocks;
    size_t left; /* in the first block */
} td_arena;

/* Zeroed, and aligned for any type. NULL if there is no memory. */
void *td_arena_take(td_arena *arena, size_t bytes);
void td_arena_free(td_arena *arena);

#endif
