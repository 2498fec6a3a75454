#include "dial/arena.h"

#include <stdalign.h>
#include <stdlib.h>

enum { BLOCK_BYTES = 16384, ALIGNMENT = alignof(max_align_t) };

typedef struct td_arena_block {
    struct td_arena_block *next;
    alignas(max_align_t) char bytes[];
} block;

void *td_arena_take(td_arena *arena, size_t bytes)
{
    bytes = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!arena->blocks || bytes > arena->left) {
        const size_t room = bytes > BLOCK_BYTES ? bytes : BLOCK_BYTES;
        block *fresh = calloc(1, sizeof *fresh + room);
        if (!fresh)
            return NULL;
        fresh->next = arena->blocks;
        *arena = (td_arena){fresh, room};
    }
    arena->left -= bytes;
    return arena->blocks->bytes + arena->left;
}

void td_arena_free(td_arena *arena)
{
    while (arena->blocks) {
        block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
}
