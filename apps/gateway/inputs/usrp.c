/* USRP, from AllStarLink and the bridges that speak it. A stream a host. */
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
    if (sender &&
        !usrp_receiver_take(&sender->receiver, &packet, datagram, size, sender->peer.heard_ms))
        channel_count(network->channel, COUNT_LATE, 1);
}

static bool greet(gw_peer *peer, const void *settings)
{
    const receiver_sink sink = network_sink(peer);
    usrp_receiver_init(&((usrp_peer *)peer)->receiver, &sink,
                       ((const usrp_settings *)settings)->reorder_ms,
                       channel_quiet_ms(peer->channel));
    peer->stream =
        stream_open(peer->channel, endpoint_host(&peer->host.any).text, USRP_RATE_HZ, NULL);
    return peer->stream;
}

static void tick(gw_peer *peer)
{
    usrp_receiver_expire(&((usrp_peer *)peer)->receiver, channel_now_ms(peer->channel));
}

static void part(gw_peer *peer)
{
    usrp_receiver_expire(&((usrp_peer *)peer)->receiver, UINT64_MAX);
    stream_close(peer->stream);
}

static const void *configure(gw_section *section)
{
    static const network_protocol protocol = {sizeof(usrp_peer), take, greet, tick, part};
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
    .on_tick = network_tick,
};
