#include "inputs/network.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

/* The kernel grants up to net.core.rmem_max of this. */
enum { WANTED_SOCKET_BYTES = 4 << 20 };

network_settings network_configure(gw_section *section, const network_protocol *protocol)
{
    network_settings settings = {
        .protocol = protocol,
        .address = section_address(section, section_require(section, "listen")),
        .idle_ms = 1000 * section_number(section, "idle_s", 30, 1, 86400),
    };
    if (settings.address)
        section_claim(section, "listen", endpoint_text(settings.address).text);
    const char *const *senders = section_list(section, "sender");
    while (senders && senders[settings.sender_count])
        settings.sender_count++;
    settings.senders = section_alloc(section, settings.sender_count * sizeof *settings.senders);
    for (size_t i = 0; i < settings.sender_count; i++)
        if (!endpoint_parse(&settings.senders[i], senders[i]))
            section_fault(section, "sender",
                          "a sender is a numeric address, with or without a "
                          "port, such as 192.0.2.7; not '%s'",
                          senders[i]);
    return settings;
}

static bool is_welcome(const network_settings *settings, const struct sockaddr *from)
{
    for (size_t i = 0; i < settings->sender_count; i++)
        if (endpoint_matches(&settings->senders[i].any, from))
            return true;
    return !settings->sender_count;
}

static void lend_buffer(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    static char bytes[1 << 16]; /* holds any datagram, and each is used up before the next */
    (void)handle;
    (void)suggested;
    *buffer = uv_buf_init(bytes, sizeof bytes);
}

static void receive(uv_udp_t *socket, ssize_t size, const uv_buf_t *buffer,
                    const struct sockaddr *from, unsigned flags)
{
    (void)flags;
    gw_network *network = socket->data;
    if (size < 0)
        channel_fail(network->channel, "cannot receive: %s", uv_strerror((int)size));
    if (!from)
        return;
    channel_count(network->channel, COUNT_PACKETS, 1);
    if (is_welcome(network->settings, from))
        network->settings->protocol->take(network, from, (uint8_t *)buffer->base, (size_t)size);
    else
        channel_count(network->channel, COUNT_FOREIGN, 1);
}

void *network_open(gw_channel *channel, const void *settings)
{
    gw_network *network = must_alloc(sizeof *network);
    *network = (gw_network){.channel = channel, .settings = settings};
    uv_udp_init(channel_loop(channel), &network->socket);
    network->socket.data = network;
    int status = uv_udp_bind(&network->socket, network->settings->address, 0);
    if (status == 0)
        status = uv_udp_recv_start(&network->socket, lend_buffer, receive);
    if (status < 0) {
        channel_fail(channel, "cannot listen on %s: %s",
                     endpoint_text(network->settings->address).text, uv_strerror(status));
        return network;
    }
    uv_recv_buffer_size((uv_handle_t *)&network->socket, &(int){WANTED_SOCKET_BYTES});
    channel_up(channel);
    return network;
}

static int compare_peers(const void *a, const void *b)
{
    const gw_peer *left = a, *right = b;
    return left->id != right->id ? (left->id > right->id) - (left->id < right->id)
                                 : endpoint_compare_hosts(&left->host, &right->host);
}

gw_peer *network_peer(gw_network *network, const struct sockaddr *from, uint32_t id)
{
    const network_protocol *protocol = network->settings->protocol;
    const gw_peer wanted = {.host = endpoint_copy(from), .id = id, .channel = network->channel};
    gw_peer **found = tfind(&wanted, &network->tree, compare_peers);
    gw_peer *peer = found ? *found : must_alloc(protocol->peer_size);
    if (!found) {
        *peer = wanted;
        if (!protocol->greet(peer, network->settings)) {
            free(peer);
            return NULL;
        }
        must(tsearch(peer, &network->tree, compare_peers));
        LIST_INSERT_HEAD(&network->peers, peer, link);
    }
    peer->heard_ms = channel_now_ms(network->channel);
    return peer;
}

static void forget(gw_network *network, gw_peer *peer)
{
    network->settings->protocol->part(peer);
    tdelete(peer, &network->tree, compare_peers);
    LIST_REMOVE(peer, link);
    free(peer);
}

void network_tick(void *state)
{
    gw_network *network = state;
    for (gw_peer *peer = LIST_FIRST(&network->peers), *next; peer; peer = next) {
        next = LIST_NEXT(peer, link);
        if (channel_now_ms(network->channel) - peer->heard_ms >= network->settings->idle_ms)
            forget(network, peer);
        else if (network->settings->protocol->tick)
            network->settings->protocol->tick(peer);
    }
}

void network_finish(void *state)
{
    gw_network *network = state;
    for (gw_peer *peer = LIST_FIRST(&network->peers), *next; peer; peer = next) {
        next = LIST_NEXT(peer, link);
        forget(network, peer);
    }
}

void network_close(void *state)
{
    uv_close((uv_handle_t *)&((gw_network *)state)->socket, free_handle_data);
}

static void pass_audio(void *peer, const int16_t *samples, size_t count)
{
    stream_feed(((gw_peer *)peer)->stream, samples, count, TD_S16);
}

static void pass_skip(void *peer, size_t count)
{
    stream_skip(((gw_peer *)peer)->stream, count);
}

static void pass_end_over(void *peer)
{
    stream_end_over(((gw_peer *)peer)->stream);
}

static void pass_press(void *peer, char key, uint32_t age, float level_dbm0)
{
    stream_press(((gw_peer *)peer)->stream, key, age, level_dbm0);
}

static void pass_release(void *peer, uint32_t length)
{
    stream_release(((gw_peer *)peer)->stream, length);
}

static void count_lost(void *peer, unsigned packets)
{
    channel_count(((gw_peer *)peer)->channel, COUNT_LOST, packets);
}

receiver_sink network_sink(gw_peer *peer)
{
    return (receiver_sink){pass_audio,   pass_skip,  pass_end_over, pass_press,
                           pass_release, count_lost, peer};
}
