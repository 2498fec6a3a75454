/* Headerless audio in datagrams, as SvxLink's RAW_AUDIO_UDP_DEST sends it. A stream a host. */
#include "inputs/frames.h"
#include "inputs/network.h"

typedef struct udp_settings {
    network_settings network;
    frame_format format;
} udp_settings;

typedef struct udp_peer {
    gw_peer peer;
    frame_streams streams;
} udp_peer;

static void take(gw_network *network, const struct sockaddr *from, const uint8_t *datagram,
                 size_t size)
{
    const size_t stride = frame_bytes(&((const udp_settings *)network->settings)->format);
    if (!size || size % stride) {
        channel_count(network->channel, COUNT_MALFORMED, 1);
        return;
    }
    udp_peer *sender = (udp_peer *)network_peer(network, from, 0);
    if (sender)
        frames_feed(&sender->streams, datagram, size / stride);
}

static bool greet(gw_peer *peer, const void *settings)
{
    return frames_open(&((udp_peer *)peer)->streams, peer->network->channel,
                       &((const udp_settings *)settings)->format,
                       endpoint_host(&peer->host.any).text);
}

static void part(gw_peer *peer)
{
    frames_close(&((udp_peer *)peer)->streams);
}

static const void *configure(gw_section *section)
{
    static const network_protocol protocol = {sizeof(udp_peer), take, greet, part, NULL};
    udp_settings *settings = section_alloc(section, sizeof *settings);
    settings->network = network_configure(section, &protocol);
    settings->format =
        frames_configure(section, 8000, section_encoding(section, "encoding", TD_S16));
    return settings;
}

const gw_input udp_input = {
    .name = "udp",
    .configure = configure,
    .open = network_open,
    .finish = network_finish,
    .close = network_close,
    .listens = true,
    .quiet_ms = NETWORK_QUIET_MS,
};
