/* Puts fragmented IP packets together again. A SIP INVITE is often longer than a frame. */
#ifndef APPS_LIB_CAPTURE_FRAGMENTS_H
#define APPS_LIB_CAPTURE_FRAGMENTS_H

#include "apps/lib/capture/datagram.h"

enum { FRAGMENTED_AT_ONCE = 64 }; /* packets; one more takes the place of the oldest */

/* It starts as {0}. */
typedef struct ip_fragments {
    struct partial_packet *partial[FRAGMENTED_AT_ONCE];
    size_t begun;
} ip_fragments;

typedef struct ip_fragment {
    uint32_t id;
    size_t offset; /* in bytes */
    bool is_last;
} ip_fragment;

/* `piece` has the hosts, the time and the fragment's bytes. If it completes a packet, it gets that
 * packet's bytes, which last until the next call, and the result is true. */
bool fragments_add(ip_fragments *fragments, const ip_fragment *fragment, datagram *piece);

void fragments_free(ip_fragments *fragments);

#endif
