/* Takes the place of the engine's arena, with a block for each allocation, so that
 * AddressSanitizer sees a step past any of them. */
#include "dial/arena.h"

#include <stdint.h>
#include <stdlib.h>

typedef struct td_arena_block {
    struct td_arena_block *next;
    void *bytes;
} block;

void *td_arena_take(td_arena *arena, size_t bytes)
{
    block *fresh = malloc(sizeof *fresh);
    *fresh = (block){arena->blocks, calloc(1, bytes)};
    arena->blocks = fresh;
    return fresh->bytes;
}

void td_arena_free(td_arena *arena)
{
    block *next = arena->blocks;
    arena->blocks = NULL; /* first, as the arena may lie in one of its own blocks */
    while (next) {
        block *spent = next;
        next = spent->next;
        free(spent->bytes);
        free(spent);
    }
}

/* The fuzzers give no memory of their own, so all is on the heap. */
td_arena td_arena_in(void *memory, size_t bytes)
{
    (void)memory, (void)bytes;
    abort();
}

td_arena td_arena_scratch(td_arena *arena)
{
    (void)arena;
    return (td_arena){0};
}

size_t td_arena_room(const td_arena *scratch)
{
    (void)scratch;
    return SIZE_MAX;
}
