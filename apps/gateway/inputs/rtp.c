/* RTP with G.711 and telephone events. A stream for each SSRC of each host. */
#include <stdio.h>

#include "apps/lib/net/bytes.h"
#include "apps/lib/net/rtp_receiver.h"
#include "inputs/network.h"

typedef struct rtp_settings {
    network_settings network;
    unsigned reorder_ms;
    uint8_t event_type;
} rtp_settings;

typedef struct rtp_peer {
    gw_peer peer;
    bool told_of_codec, told_of_events;
    bool replaced; /* by a new SSRC, as far as can be told */
    rtp_receiver receiver;
} rtp_peer;

static void tell_of_type(rtp_peer *sender, const rtp_packet *packet)
{
    const gw_channel *channel = sender->peer.network->channel;
    rtp_event event;
    if (packet->size > RTP_EVENT_BYTES && !sender->told_of_codec) {
        channel_say(channel,
                    "stream %08x has payload type %u, which is not G.711: only its telephone "
                    "events are heard",
                    packet->ssrc, packet->type);
        sender->told_of_codec = true;
    } else if (packet->size == RTP_EVENT_BYTES && packet->type >= RTP_FIRST_DYNAMIC &&
               rtp_parse_event(&event, packet) && event.key && event.end &&
               !sender->told_of_events) {
        channel_say(channel, "stream %08x seems to have telephone events: set event_type = %u",
                    packet->ssrc, packet->type);
        sender->told_of_events = true;
    }
}

static void take(gw_network *network, const struct sockaddr *from, const uint8_t *datagram,
                 size_t size)
{
    const uint8_t event_type = ((const rtp_settings *)network->settings)->event_type;
    rtp_packet packet;
    if (rtp_is_control(datagram, size))
        return;
    if (!rtp_parse(&packet, datagram, size) ||
        (packet.type == event_type && !rtp_parse_event(&(rtp_event){0}, &packet))) {
        channel_count(network->channel, COUNT_MALFORMED, 1);
        return;
    }
    /* Audio in another codec still numbers the stream, whose events we can read. */
    const bool is_unsupported = packet.type != RTP_PCMU && packet.type != RTP_PCMA &&
                                packet.type != RTP_COMFORT_NOISE && packet.type != event_type;
    channel_count(network->channel, COUNT_UNSUPPORTED, is_unsupported);
    rtp_peer *sender = (rtp_peer *)network_peer(network, from, packet.ssrc);
    if (!sender)
        return;
    if (is_unsupported)
        tell_of_type(sender, &packet);
    sender->replaced = false;
    network_note_order(&sender->peer, rtp_receiver_take(&sender->receiver, &packet, datagram, size,
                                                        network->arrival_ms));
}

static uint32_t guess_id(const uint8_t *datagram, size_t size)
{
    return size >= RTP_HEADER_BYTES ? get_be32(datagram + RTP_SSRC_AT) : 0;
}

/* The one stream that a new peer's address and port have been sending; NULL for none or many. One
 * that had gone quiet while another went on does not count. */
static rtp_peer *find_only_stream(const gw_peer *newcomer)
{
    const gw_network *network = newcomer->network;
    gw_peer *found = NULL;
    for (size_t i = 0; i < network->bucket_count; i++) {
        for (gw_peer *each = network->buckets[i]; each; each = each->next) {
            if (((rtp_peer *)each)->replaced ||
                !endpoint_matches(&each->host.any, &newcomer->host.any) ||
                (found && each->heard_ms + NETWORK_QUIET_MS < found->heard_ms))
                continue;
            if (found && each->heard_ms <= found->heard_ms + NETWORK_QUIET_MS)
                return NULL;
            found = each;
        }
    }
    return (rtp_peer *)found;
}

static bool greet(gw_peer *peer, const void *context)
{
    const rtp_settings *settings = context;
    rtp_receiver *receiver = &((rtp_peer *)peer)->receiver;
    char name[sizeof "01234567"];
    snprintf(name, sizeof name, "%08x", peer->id);
    if (!(peer->stream = stream_open(peer->network->channel, name, RTP_RATE_HZ, NULL)))
        return false;
    rtp_receiver_init(receiver, stream_sink(peer->stream), settings->event_type,
                      settings->reorder_ms);
    peer->order = &receiver->order.queue;
    rtp_peer *before = find_only_stream(peer);
    if (before) {
        before->replaced = true;
        stream_succeed(before->peer.stream, peer->stream);
    }
    return true;
}

static void part(gw_peer *peer)
{
    rtp_receiver_expire(&((rtp_peer *)peer)->receiver, UINT64_MAX);
    stream_close(peer->stream);
}

static const void *configure(gw_section *section)
{
    static const network_protocol protocol = {sizeof(rtp_peer), take, greet, part, guess_id};
    rtp_settings *settings = section_alloc(section, sizeof *settings);
    settings->network = network_configure(section, &protocol);
    settings->reorder_ms = section_number(section, "reorder_ms", REORDER_DEFAULT_MS, 0, 1000);
    settings->event_type = section_number(section, "event_type", 101, RTP_FIRST_DYNAMIC, 127);
    return settings;
}

const gw_input rtp_input = {
    .name = "rtp",
    .configure = configure,
    .open = network_open,
    .finish = network_finish,
    .close = network_close,
    .listens = true,
    .quiet_ms = NETWORK_QUIET_MS,
    .timestamped = true,
};
