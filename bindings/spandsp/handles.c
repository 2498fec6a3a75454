#include "handles.h"

#include <pthread.h>
#include <search.h>
#include <stdint.h>
#include <stdlib.h>

/* More than spandsp's structs (432 bytes on 64-bit CPUs), for callers that write to their fields.
 */
enum { HANDLE_BYTES = 512 };

typedef struct listing {
    uintptr_t address;
    const state_kind *kind;
    _Alignas(max_align_t) char state[];
} listing;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static void *listings; /* a tree, as tsearch keeps it */

static int by_address(const void *left, const void *right)
{
    const listing *a = left, *b = right;
    return (a->address > b->address) - (a->address < b->address);
}

static listing *find(const void *handle)
{
    listing **node = tfind(&(listing){.address = (uintptr_t)handle}, &listings, by_address);
    return node ? *node : NULL;
}

static listing *add(const void *handle, const state_kind *kind)
{
    listing *added = calloc(1, sizeof *added + kind->size);
    if (!added)
        return NULL;
    added->address = (uintptr_t)handle;
    added->kind = kind;
    if (tsearch(added, &listings, by_address))
        return added;
    free(added);
    return NULL;
}

static void drop(listing *dropped)
{
    tdelete(dropped, &listings, by_address);
    dropped->kind->clean_up(dropped->state);
    free(dropped);
}

void *handle_attach(void *handle, const state_kind *kind)
{
    void **place = handle ? handle : calloc(1, HANDLE_BYTES);
    if (!place)
        return NULL;
    pthread_mutex_lock(&lock);
    listing *found = find(place);
    if (found && found->kind != kind) {
        drop(found);
        found = NULL;
    }
    if (!found)
        found = add(place, kind);
    pthread_mutex_unlock(&lock);
    *place = found ? found->state : NULL;
    if (!found && !handle)
        free(place);
    return found ? place : NULL;
}

int handle_release(void *handle)
{
    pthread_mutex_lock(&lock);
    listing *found = handle ? find(handle) : NULL;
    if (found) {
        drop(found);
        *(void **)handle = NULL;
    }
    pthread_mutex_unlock(&lock);
    return 0;
}

int handle_free(void *handle)
{
    handle_release(handle);
    free(handle);
    return 0;
}
