#include "apps/lib/capture/layers.h"

#include <netinet/in.h>
#include <pcap/dlt.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/net/bytes.h"

enum { MAX_HEADERS = 16 };

/* What comes next in a frame: an EtherType, an IP protocol, or one of ours. */
enum {
    NOTHING = -1,
    PAYLOAD = -2,
    ANY_IP = -3, /* its first bits tell the version */
    IPV4 = 0x0800,
    ETHERNET = 0x6558,
    VLAN = 0x8100,
    IPV6 = 0x86dd,
    MPLS = 0x8847,
    PPPOE = 0x8864,
    OUTER_VLAN = 0x88a8,
    ERSPAN = 0x88be,
    OLD_OUTER_VLAN = 0x9100,
    IN_IP = 0x10000, /* plus the protocol */
};

enum { GTP_PORT = 2152, VXLAN_PORT = 4789 };

/* A link's header: its length, and where its EtherType is, if it has one. */
static const struct link {
    int type;
    uint8_t bytes;
    int8_t ether_type_at;
} links[] = {
    {DLT_EN10MB, 14, 12}, {DLT_LINUX_SLL, 16, 14}, {DLT_LINUX_SLL2, 20, 0}, {DLT_NULL, 4, -1},
    {DLT_LOOP, 4, -1},    {DLT_RAW, 0, -1},        {DLT_IPV4, 0, -1},       {DLT_IPV6, 0, -1},
};

static const struct link *link_find(int type)
{
    for (size_t i = 0; i < sizeof links / sizeof *links; i++)
        if (links[i].type == type)
            return &links[i];
    return NULL;
}

bool link_is_known(int link_type)
{
    return link_find(link_type);
}

/* Each open_ function takes off one header, and returns what follows it. */
static int skip(datagram *rest, size_t bytes, int next)
{
    if (bytes > rest->size)
        return NOTHING;
    rest->bytes += bytes;
    rest->size -= bytes;
    return next;
}

static int open_typed(datagram *rest, size_t bytes, size_t ether_type_at)
{
    return bytes > rest->size ? NOTHING : skip(rest, bytes, get_be16(rest->bytes + ether_type_at));
}

/* A header says how long its packet is: a short frame is padded, and a long one may be cut. */
static void limit(datagram *rest, size_t claimed)
{
    rest->is_cut &= claimed > rest->size;
    rest->size = MIN(rest->size, claimed);
}

static int open_fragment(datagram *rest, ip_fragments *fragments, ip_fragment fragment, int next)
{
    const bool is_whole = !fragment.offset && fragment.is_last;
    return is_whole || (next != NOTHING && fragments_add(fragments, &fragment, rest)) ? next
                                                                                      : NOTHING;
}

static int open_ipv4(datagram *rest, ip_fragments *fragments)
{
    const uint8_t *header = rest->bytes;
    if (rest->size < 20 || header[0] >> 4 != 4 || (header[0] & 15) < 5)
        return NOTHING;
    if (get_be16(header + 2)) /* it is 0 if the network card is to cut the packet up */
        limit(rest, get_be16(header + 2));
    ip_endpoint_set_v4(&rest->from, header + 12);
    ip_endpoint_set_v4(&rest->to, header + 16);
    const uint16_t place = get_be16(header + 6);
    const ip_fragment fragment = {.id = (uint32_t)header[9] << 16 | get_be16(header + 4),
                                  .offset = 8 * (size_t)(place & 0x1fff),
                                  .is_last = !(place & 0x2000)};
    const int next = skip(rest, 4 * (size_t)(header[0] & 15), IN_IP + header[9]);
    return open_fragment(rest, fragments, fragment, next);
}

static int open_ipv6(datagram *rest)
{
    const uint8_t *header = rest->bytes;
    if (rest->size < 40 || header[0] >> 4 != 6)
        return NOTHING;
    limit(rest, 40 + (size_t)get_be16(header + 4));
    memcpy(rest->from.host, header + 8, sizeof rest->from.host);
    memcpy(rest->to.host, header + 24, sizeof rest->to.host);
    return skip(rest, 40, IN_IP + header[6]);
}

static int open_ipv6_fragment(datagram *rest, ip_fragments *fragments)
{
    const uint8_t *header = rest->bytes;
    const ip_fragment fragment = {.id = get_be32(header + 4),
                                  .offset = get_be16(header + 2) & 0xfff8,
                                  .is_last = !(header[3] & 1)};
    return open_fragment(rest, fragments, fragment, skip(rest, 8, IN_IP + header[0]));
}

/* RFC 2890. Switches mirror their ports through it, as ERSPAN. */
static int open_gre(datagram *rest)
{
    const uint8_t flags = rest->bytes[0];
    const bool is_numbered = flags & 0x10;
    const int next = open_typed(rest, 4 + 4 * (size_t)__builtin_popcount(flags & 0xb0), 2);
    return next == ERSPAN ? skip(rest, is_numbered ? 8 : 0, ETHERNET) : next;
}

/* 3GPP TS 29.281: a mobile network's tunnel. */
static int open_gtp(datagram *rest)
{
    const uint8_t *header = rest->bytes;
    size_t bytes = header[0] & 7 ? 12 : 8;
    while (header[0] & 4 && bytes < rest->size && header[bytes - 1] && header[bytes])
        bytes += 4 * (size_t)header[bytes];
    return skip(rest, bytes, ANY_IP);
}

static int open_transport(datagram *rest, bool is_tcp)
{
    const uint8_t *header = rest->bytes;
    rest->from.port = get_be16(header);
    rest->to.port = get_be16(header + 2);
    rest->is_tcp = is_tcp;
    if (is_tcp)
        return rest->size < 20 ? NOTHING : skip(rest, 4 * (size_t)(header[12] >> 4), PAYLOAD);
    limit(rest, get_be16(header + 4));
    if (skip(rest, 8, PAYLOAD) == NOTHING)
        return NOTHING;
    /* RTP, which starts with the bits 10, may use these ports too. */
    const uint8_t *inner = rest->bytes;
    if (rest->size < 8 || inner[0] >> 6 == 2)
        return PAYLOAD;
    if (rest->to.port == VXLAN_PORT && inner[0] == 8)
        return skip(rest, 8, ETHERNET);
    if (rest->to.port == GTP_PORT && inner[0] >> 4 == 3 && inner[1] == 0xff)
        return open_gtp(rest);
    /* RFC 8656: a TURN server's ChannelData. */
    if (inner[0] >> 4 == 4 && rest->size - 4 - get_be16(inner + 2) < 4 && inner[4] >> 6 == 2) {
        rest->size = 4 + (size_t)get_be16(inner + 2);
        return skip(rest, 4, PAYLOAD);
    }
    return PAYLOAD;
}

static int open_next(datagram *rest, int next, ip_fragments *fragments)
{
    if (rest->size < 8) /* no header and what follows it are shorter */
        return NOTHING;
    const uint8_t *header = rest->bytes;
    switch (next) {
    case ETHERNET:
        return open_typed(rest, 14, 12);
    case VLAN:
    case OUTER_VLAN:
    case OLD_OUTER_VLAN:
        return open_typed(rest, 4, 2);
    case MPLS:
        return skip(rest, 4, header[2] & 1 ? ANY_IP : MPLS);
    case PPPOE:
        return skip(rest, 8, header[6] ? NOTHING : ANY_IP);
    case ANY_IP:
        return header[0] >> 4 == 6 ? IPV6 : IPV4;
    case IPV4:
    case IN_IP + IPPROTO_IPIP:
        return open_ipv4(rest, fragments);
    case IPV6:
    case IN_IP + IPPROTO_IPV6:
        return open_ipv6(rest);
    case IN_IP + IPPROTO_HOPOPTS:
    case IN_IP + IPPROTO_ROUTING:
    case IN_IP + IPPROTO_DSTOPTS:
        return skip(rest, 8 + 8 * (size_t)header[1], IN_IP + header[0]);
    case IN_IP + IPPROTO_FRAGMENT:
        return open_ipv6_fragment(rest, fragments);
    case IN_IP + IPPROTO_GRE:
        return open_gre(rest);
    case IN_IP + IPPROTO_UDP:
    case IN_IP + IPPROTO_TCP:
        return open_transport(rest, next == IN_IP + IPPROTO_TCP);
    default:
        return NOTHING;
    }
}

bool layers_open(datagram *frame, int link_type, ip_fragments *fragments)
{
    const struct link *link = link_find(link_type);
    if (!link)
        return false;
    int next = link->ether_type_at < 0
                   ? skip(frame, link->bytes, ANY_IP)
                   : open_typed(frame, link->bytes, (size_t)link->ether_type_at);
    for (int i = 0; i < MAX_HEADERS && next != NOTHING && next != PAYLOAD; i++)
        next = open_next(frame, next, fragments);
    return next == PAYLOAD;
}
