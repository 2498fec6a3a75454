#include "apps/lib/capture/batch.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/report.h"
#include "apps/lib/capture/recent.h"

enum {
    BATCH_BYTES = 12 << 20,
    MAX_DATAGRAMS = UINT16_MAX,
    GROUP_BITS = 15, /* flows that share a hash share a group, which does no harm */
    CACHE_LINE_BYTES = 64,
    PREFETCHED_BYTES = 256, /* a copy of 20 ms of G.711 */
};

/* Datagrams count from 1, and 0 is none. */
struct datagram_batch {
    size_t count, used;
    uint16_t last_of_group[1 << GROUP_BITS];
    struct {
        uint32_t at; /* of its copy in `bytes`: a datagram, then its own bytes */
        uint16_t next_of_group;
        bool is_first;
    } places[MAX_DATAGRAMS + 1];
    alignas(datagram) uint8_t bytes[BATCH_BYTES + PREFETCHED_BYTES];
};

datagram_batch *batch_create(void)
{
    return must(calloc(1, sizeof(datagram_batch)));
}

void batch_destroy(datagram_batch *batch)
{
    free(batch);
}

bool batch_add(datagram_batch *batch, const datagram *found)
{
    const size_t size = roundup(sizeof *found + found->size, alignof(datagram));
    if (batch->count == MAX_DATAGRAMS || size > BATCH_BYTES - batch->used)
        return false;
    datagram *copy = (datagram *)(batch->bytes + batch->used);
    *copy = *found;
    copy->bytes = memcpy(copy + 1, found->bytes, found->size);
    const flow_key key = flow_key_of(found, 0);
    uint16_t *last = &batch->last_of_group[flow_key_hash(&key, GROUP_BITS)];
    const uint16_t index = (uint16_t)++batch->count;
    batch->places[index].at = (uint32_t)batch->used;
    batch->places[index].next_of_group = 0;
    batch->places[index].is_first = !*last;
    batch->places[*last].next_of_group = index;
    *last = index;
    batch->used += size;
    return true;
}

void batch_empty(datagram_batch *batch, datagram_taker *take, void *context)
{
    for (size_t first = 1; first <= batch->count; first++)
        for (size_t index = batch->places[first].is_first ? first : 0, next; index; index = next) {
            next = batch->places[index].next_of_group;
            for (size_t line = 0; line <= PREFETCHED_BYTES; line += CACHE_LINE_BYTES)
                __builtin_prefetch(batch->bytes + batch->places[next].at + line);
            take(context, (const datagram *)(batch->bytes + batch->places[index].at));
        }
    if (batch->count)
        memset(batch->last_of_group, 0, sizeof batch->last_of_group);
    batch->count = batch->used = 0;
}
