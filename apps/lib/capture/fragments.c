#include "apps/lib/capture/fragments.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

enum {
    MAX_PACKET_BYTES = 1 << 16,
    UNIT_BYTES = 8,           /* offsets count in these */
    TIMEOUT_US = 2 * 1000000, /* a busy host soon uses an id again */
};

typedef struct partial_packet {
    bool in_use;
    uint8_t from[16], to[16];
    uint32_t id;
    uint64_t time_us;
    size_t size; /* 0 until the last fragment has come */
    bool has_unit[MAX_PACKET_BYTES / UNIT_BYTES];
    uint8_t bytes[MAX_PACKET_BYTES];
} partial_packet;

static partial_packet *find_or_begin(ip_fragments *fragments, uint32_t id, const datagram *piece)
{
    for (size_t i = 0; i < FRAGMENTED_AT_ONCE && fragments->partial[i]; i++) {
        partial_packet *packet = fragments->partial[i];
        if (packet->in_use && packet->id == id && piece->time_us - packet->time_us < TIMEOUT_US &&
            !memcmp(packet->from, piece->from.host, sizeof packet->from) &&
            !memcmp(packet->to, piece->to.host, sizeof packet->to))
            return packet;
    }
    partial_packet **slot = &fragments->partial[fragments->begun++ % FRAGMENTED_AT_ONCE];
    partial_packet *packet = *slot ? *slot : (*slot = must(malloc(sizeof **slot)));
    memset(packet, 0, offsetof(partial_packet, bytes));
    packet->in_use = true;
    packet->id = id;
    packet->time_us = piece->time_us;
    memcpy(packet->from, piece->from.host, sizeof packet->from);
    memcpy(packet->to, piece->to.host, sizeof packet->to);
    return packet;
}

static size_t units_in(size_t bytes)
{
    return (bytes + UNIT_BYTES - 1) / UNIT_BYTES;
}

bool fragments_add(ip_fragments *fragments, const ip_fragment *fragment, datagram *piece)
{
    const size_t end = fragment->offset + piece->size;
    if (piece->is_cut || end > MAX_PACKET_BYTES || (!fragment->is_last && piece->size % UNIT_BYTES))
        return false;
    partial_packet *packet = find_or_begin(fragments, fragment->id, piece);
    if (fragment->is_last && packet->size && packet->size != end)
        return false;
    /* The piece may itself lie in a packet that was put together here: a tunnel's. */
    memmove(packet->bytes + fragment->offset, piece->bytes, piece->size);
    memset(packet->has_unit + fragment->offset / UNIT_BYTES, true, units_in(piece->size));
    if (fragment->is_last)
        packet->size = end;
    if (!packet->size || memchr(packet->has_unit, false, units_in(packet->size)))
        return false;
    packet->in_use = false;
    piece->bytes = packet->bytes;
    piece->size = packet->size;
    return true;
}

void fragments_free(ip_fragments *fragments)
{
    for (size_t i = 0; i < FRAGMENTED_AT_ONCE; i++)
        free(fragments->partial[i]);
}
