/* USRP, from AllStarLink and the bridges that speak it. A stream a host. */
#include "apps/lib/net/usrp_receiver.h"
#include "core/relay.h"
#include "inputs/network.h"

typedef struct usrp_settings {
    network_settings network;
    unsigned reorder_ms;
} usrp_settings;

typedef struct usrp_peer {
    gw_peer peer;
    usrp_receiver receiver;
} usrp_peer;

static void take(gw_network *network, const struct sockaddr *from, const uint8_t *datagram,
                 size_t size)
{
    const usrp_packet packet = usrp_parse(datagram, size);
    if (packet.kind == USRP_MALFORMED) {
        channel_count(network->channel, COUNT_MALFORMED, 1);
        return;
    }
    channel_count(network->channel, COUNT_UNSUPPORTED, packet.kind == USRP_CODED);
    usrp_peer *sender = (usrp_peer *)network_peer(network, from, 0);
    if (!sender)
        return;
    if (packet.kind == USRP_VOICE)
        relay_set_talkgroup(stream_voice(sender->peer.stream), packet.talkgroup);
    const bool taken =
        usrp_receiver_take(&sender->receiver, &packet, datagram, size, network->arrival_ms);
    network_note_order(&sender->peer, taken);
    if (taken && packet.kind == USRP_TEXT)
        relay_usrp_text(stream_voice(sender->peer.stream), datagram, size);
}

static bool greet(gw_peer *peer, const void *settings)
{
    usrp_receiver *receiver = &((usrp_peer *)peer)->receiver;
    peer->stream = stream_open(peer->network->channel, endpoint_host(&peer->host.any).text,
                               USRP_RATE_HZ, NULL);
    usrp_receiver_init(receiver, stream_sink(peer->stream),
                       ((const usrp_settings *)settings)->reorder_ms);
    peer->order = &receiver->order;
    return peer->stream;
}

static void part(gw_peer *peer)
{
    stream_close(peer->stream);
}

static const void *configure(gw_section *section)
{
    static const network_protocol protocol = {sizeof(usrp_peer), take, greet, part, NULL};
    usrp_settings *settings = section_alloc(section, sizeof *settings);
    settings->network = network_configure(section, &protocol);
    settings->reorder_ms = section_number(section, "reorder_ms", REORDER_DEFAULT_MS, 0, 1000);
    return settings;
}

const gw_input usrp_input = {
    .name = "usrp",
    .configure = configure,
    .open = network_open,
    .finish = network_finish,
    .close = network_close,
    .listens = true,
    .has_squelch = true,
};
