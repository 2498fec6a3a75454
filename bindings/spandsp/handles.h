/* A handle is the caller's struct, or one that we allocate in its place. Our state does not fit in
 * it, so it only points there. As spandsp needs no release, callers often just initialise a struct
 * again, or free it themselves: so handles are also listed by address, and the next one at an
 * address takes over the state of the last. */
#ifndef BINDINGS_SPANDSP_HANDLES_H
#define BINDINGS_SPANDSP_HANDLES_H

#include <stddef.h>

typedef struct state_kind {
    size_t size;
    void (*clean_up)(void *state); /* frees what the state holds */
} state_kind;

/* Gives a handle a state: the one that its address had, or else one of zeros. Allocates the handle
 * if it is NULL. Returns the handle, or NULL if memory ran out. */
void *handle_attach(void *handle, const state_kind *kind);

/* Frees the handle's state, if it has one. Both allow NULL, and return 0 as spandsp does. */
int handle_release(void *handle);
int handle_free(void *handle);

/* NULL after a release. */
static inline void *handle_state(const void *handle)
{
    return handle ? *(void *const *)handle : NULL;
}

#endif
