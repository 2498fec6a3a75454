#include "apps/lib/capture/batch.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>

#include "apps/lib/base/prefetch.h"
#include "apps/lib/base/report.h"

enum {
    BATCH_BYTES = 24 << 20, /* a second of 1,000 calls in G.711 */
    MAX_DATAGRAMS = 1 << 17,
    GROUPS = 1 << 16, /* flows that share a hash share a group, which does no harm */
    HUGE_PAGE_BYTES = 2 << 20,
    USUAL_BYTES = 256, /* a copy of 20 ms of G.711 */
    AHEAD = 6,         /* copies that are handled during a cache miss */
};

struct datagram_batch {
    alignas(datagram) uint8_t bytes[BATCH_BYTES + (AHEAD + 1) * USUAL_BYTES];
    uint32_t count, used;
    struct place {
        uint32_t at; /* of a copy in `bytes`: a datagram, then its own bytes */
        uint16_t group;
    } places[MAX_DATAGRAMS];
    uint32_t group_size[GROUPS], group_next[GROUPS];
    uint32_t sorted[MAX_DATAGRAMS + AHEAD];
};

/* A flow's copies lie far apart, so with small pages each would miss the TLB too. */
datagram_batch *batch_create(void)
{
    const size_t size = roundup(sizeof(datagram_batch), HUGE_PAGE_BYTES);
    datagram_batch *batch = must(aligned_alloc(HUGE_PAGE_BYTES, size));
#ifdef MADV_HUGEPAGE
    madvise(batch, size, MADV_HUGEPAGE);
#endif
    memset(&batch->count, 0, sizeof *batch - offsetof(datagram_batch, count));
    return batch;
}

void batch_destroy(datagram_batch *batch)
{
    free(batch);
}

/* Hosts differ in their last bytes. */
static uint16_t group_of(const datagram *found)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    uint32_t from, to;
    memcpy(&from, found->from.host + sizeof found->from.host - sizeof from, sizeof from);
    memcpy(&to, found->to.host + sizeof found->to.host - sizeof to, sizeof to);
    const uint64_t hosts = ((uint64_t)from << 32 | to) * golden_ratio;
    return (uint16_t)((hosts ^ hosts >> 32 ^ found->to.port) * golden_ratio >> 48);
}

bool batch_add(datagram_batch *batch, const datagram *found)
{
    const size_t size = roundup(sizeof *found + found->size, alignof(datagram));
    if (batch->count == MAX_DATAGRAMS || size > BATCH_BYTES - batch->used)
        return false;
    datagram *copy = (datagram *)(batch->bytes + batch->used);
    prefetch_bytes(batch->bytes + batch->used + AHEAD * USUAL_BYTES, USUAL_BYTES);
    batch->places[batch->count++] = (struct place){batch->used, group_of(found)};
    batch->used += (uint32_t)size;
    memcpy(copy + 1, found->bytes, found->size);
    *copy = *found;
    copy->bytes = (const uint8_t *)(copy + 1);
    return true;
}

/* A counting sort, with the groups in the order in which they first came. */
static void sort(datagram_batch *batch)
{
    const struct place *end = batch->places + batch->count;
    for (const struct place *one = batch->places; one < end; one++)
        batch->group_size[one->group]++;
    uint32_t given = 0;
    for (const struct place *one = batch->places; one < end; one++) {
        if (batch->group_size[one->group]) {
            batch->group_next[one->group] = given;
            given += batch->group_size[one->group];
            batch->group_size[one->group] = 0;
        }
        batch->sorted[batch->group_next[one->group]++] = one->at;
    }
}

void batch_empty(datagram_batch *batch, datagram_taker *take, void *context)
{
    sort(batch);
    for (size_t i = 0; i < batch->count; i++) {
        prefetch_bytes(batch->bytes + batch->sorted[i + AHEAD], USUAL_BYTES);
        take(context, (const datagram *)(batch->bytes + batch->sorted[i]));
    }
    batch->count = batch->used = 0;
}
