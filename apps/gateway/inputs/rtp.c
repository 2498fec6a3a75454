/* RTP with G.711 and telephone events. A stream for each SSRC of each host. */
#include <stdio.h>

#include "inputs/network.h"

typedef struct rtp_settings {
    network_settings network;
    unsigned reorder_ms;
    uint8_t event_type;
} rtp_settings;

typedef struct rtp_peer {
    gw_peer peer;
    rtp_receiver receiver;
    bool told_of_codec;
} rtp_peer;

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
    if (sender && is_unsupported && !sender->told_of_codec) {
        channel_say(network->channel,
                    "stream %08x has payload type %u, which is not G.711: only its telephone "
                    "events are heard",
                    packet.ssrc, packet.type);
        sender->told_of_codec = true;
    }
    if (sender &&
        !rtp_receiver_take(&sender->receiver, &packet, datagram, size, sender->peer.heard_ms))
        channel_count(network->channel, COUNT_LATE, 1);
}

static bool greet(gw_peer *peer, const void *context)
{
    const rtp_settings *settings = context;
    const receiver_sink sink = network_sink(peer);
    rtp_receiver_init(&((rtp_peer *)peer)->receiver, &sink, settings->event_type,
                      settings->reorder_ms);
    char name[sizeof "01234567"];
    snprintf(name, sizeof name, "%08x", peer->id);
    peer->stream = stream_open(peer->channel, name, RTP_RATE_HZ, NULL);
    return peer->stream;
}

static void tick(gw_peer *peer)
{
    rtp_receiver_expire(&((rtp_peer *)peer)->receiver, channel_now_ms(peer->channel));
}

static void part(gw_peer *peer)
{
    rtp_receiver_expire(&((rtp_peer *)peer)->receiver, UINT64_MAX);
    stream_close(peer->stream);
}

static const void *configure(gw_section *section)
{
    static const network_protocol protocol = {sizeof(rtp_peer), take, greet, tick, part};
    rtp_settings *settings = section_alloc(section, sizeof *settings);
    settings->network = network_configure(section, &protocol);
    settings->reorder_ms = section_number(section, "reorder_ms", REORDER_DEFAULT_MS, 0, 1000);
    settings->event_type = section_number(section, "event_type", 101, 96, 127);
    return settings;
}

const gw_input rtp_input = {
    .name = "rtp",
    .configure = configure,
    .open = network_open,
    .finish = network_finish,
    .close = network_close,
    .on_tick = network_tick,
    .quiet_ms = NETWORK_QUIET_MS,
    .patience_ms = 1200, /* over the longest reorder_ms */
};
