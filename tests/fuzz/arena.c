/* Takes the place of the engine's arena, with a block for each allocation, so that
 * AddressSanitizer sees a step past any of them. */
#include "dial/arena.h"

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
    for (block *next; arena->blocks; arena->blocks = next) {
        next = arena->blocks->next;
        free(arena->blocks->bytes);
        free(arena->blocks);
    }
}
