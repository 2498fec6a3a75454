#include "dial/arena.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_BYTES = 16384, ALIGNMENT = alignof(max_align_t) };

typedef struct td_arena_block {
    struct td_arena_block *next;
    alignas(max_align_t) char bytes[];
} block;

td_arena td_arena_in(void *memory, size_t bytes)
{
    const size_t misalignment = -(uintptr_t)memory % ALIGNMENT;
    if (bytes < misalignment)
        return (td_arena){.unused = memory};
    return (td_arena){.unused = (char *)memory + misalignment,
                      .left = (bytes - misalignment) / ALIGNMENT * ALIGNMENT};
}

td_arena td_arena_scratch(td_arena *arena)
{
    return (td_arena){.lender = arena->unused ? arena : NULL};
}

size_t td_arena_room(const td_arena *scratch)
{
    return scratch->lender ? scratch->lender->left : SIZE_MAX;
}

static void *take_from_caller(td_arena *arena, size_t bytes)
{
    td_arena *owner = arena->lender ? arena->lender : arena;
    if (bytes > owner->left)
        return NULL;
    owner->left -= bytes;
    char *taken = owner->unused + (arena->lender ? owner->left : 0);
    owner->unused += arena->lender ? 0 : bytes;
    return memset(taken, 0, bytes);
}

void *td_arena_take(td_arena *arena, size_t bytes)
{
    bytes = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (arena->unused || arena->lender)
        return take_from_caller(arena, bytes);
    if (!arena->blocks || bytes > arena->left) {
        const size_t room = bytes > BLOCK_BYTES ? bytes : BLOCK_BYTES;
        block *fresh = calloc(1, sizeof *fresh + room);
        if (!fresh)
            return NULL;
        fresh->next = arena->blocks;
        *arena = (td_arena){.blocks = fresh, .left = room};
    }
    arena->left -= bytes;
    return arena->blocks->bytes + arena->left;
}

void td_arena_free(td_arena *arena)
{
    block *next = arena->blocks;
    *arena = (td_arena){0}; /* first, as the arena may lie in one of its own blocks */
    while (next) {
        block *spent = next;
        next = spent->next;
        free(spent);
    }
}
