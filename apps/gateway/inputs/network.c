#include "inputs/network.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/prefetch.h"
#include "core/memory.h"
#include "core/relay.h"
#include "core/udp_socket.h"

enum {
    WANTED_SOCKET_BYTES = 4 << 20, /* the kernel grants up to net.core.rmem_max of this */
    BATCH = 64,                    /* datagrams in one system call */
    MAX_BATCHES = 4,               /* in one turn, so that a flood holds up no other channel */
    /* Holds any datagram. The odd cache lines keep the buffers' starts out of one cache set. */
    BUFFER_BYTES = (1 << 16) + 5 * 64,
    FIRST_BUCKETS = 16,
    BUSY_PEERS = 32,      /* which send six packets in INPUT_GATHER_MS */
    CHARGED_BYTES = 2304, /* of a socket's buffer, for a small datagram from a network card */
};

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

/* ---- Peers ---- */

static gw_peer **bucket_of(const gw_network *network, const gw_endpoint *host, uint32_t id)
{
    const uint64_t odd = 0x9e3779b97f4a7c15u; /* 2^64 over the golden ratio */
    uint64_t words[2] = {host->v4.sin_addr.s_addr};
    if (host->any.sa_family == AF_INET6)
        memcpy(words, &host->v6.sin6_addr, sizeof words);
    uint64_t hash = (network->seed ^ words[0]) * odd;
    hash = (hash ^ hash >> 32 ^ words[1]) * odd;
    hash = (hash ^ hash >> 32 ^ id) * odd;
    return &network->buckets[hash >> 32 & (network->bucket_count - 1)];
}

static void insert(gw_network *network, gw_peer *peer)
{
    gw_peer **bucket = bucket_of(network, &peer->host, peer->id);
    peer->next = *bucket;
    *bucket = peer;
}

static void set_bucket_count(gw_network *network, size_t count)
{
    gw_peer **old = network->buckets;
    const size_t old_count = network->bucket_count;
    network->buckets = must_alloc(count * sizeof(gw_peer *));
    network->bucket_count = count;
    for (size_t i = 0; i < old_count; i++) {
        for (gw_peer *peer = old[i], *next; peer; peer = next) {
            next = peer->next;
            insert(network, peer);
        }
    }
    free(old);
}

static void count_lost(gw_peer *peer)
{
    channel_count(peer->network->channel, COUNT_LOST, peer->order->lost - peer->lost);
    peer->lost = peer->order->lost;
}

static void forget(gw_peer *peer)
{
    gw_network *network = peer->network;
    if (peer->order) {
        reorder_expire(peer->order, UINT64_MAX);
        count_lost(peer);
    }
    network->settings->protocol->part(peer);
    alarm_cancel(&peer->alarm);
    gw_peer **link = bucket_of(network, &peer->host, peer->id);
    while (*link != peer)
        link = &(*link)->next;
    *link = peer->next;
    network->peer_count--;
    free(peer);
}

static void set_alarm(gw_peer *peer)
{
    gw_channel *channel = peer->network->channel;
    channel_set_alarm(channel, &peer->alarm,
                      peer->order && peer->order->count
                          ? channel_now_ms(channel)
                          : peer->heard_ms + peer->network->settings->idle_ms);
}

static void tend(void *context)
{
    gw_peer *peer = context;
    gw_channel *channel = peer->network->channel;
    if (channel_now_ms(channel) - peer->heard_ms >= peer->network->settings->idle_ms) {
        forget(peer);
        return;
    }
    /* After a hold-up of our own, what is missing may be waiting in the socket. */
    if (peer->order && !channel_was_held_up(channel)) {
        reorder_expire(peer->order, uv_now(channel_loop(channel)));
        count_lost(peer);
    }
    if (peer->order && peer->order->count)
        relay_keep_keyed(stream_voice(peer->stream));
    set_alarm(peer);
}

static gw_peer *greet(gw_network *network, const gw_endpoint *host, uint32_t id)
{
    const network_protocol *protocol = network->settings->protocol;
    gw_peer *peer = must_alloc(protocol->peer_size);
    *peer = (gw_peer){.id = id,
                      .host = endpoint_copy(&host->any),
                      .heard_ms = channel_now_ms(network->channel),
                      .network = network,
                      .alarm = {.ring = tend, peer}};
    if (!protocol->greet(peer, network->settings)) {
        free(peer);
        return NULL;
    }
    if (++network->peer_count > network->bucket_count / 2)
        set_bucket_count(network, 2 * network->bucket_count);
    insert(network, peer);
    set_alarm(peer);
    return peer;
}

gw_peer *network_peer(gw_network *network, const struct sockaddr *from, uint32_t id)
{
    const gw_endpoint *host = (const gw_endpoint *)(const void *)from; /* as receive_batch has it */
    gw_peer *peer = *bucket_of(network, host, id);
    while (peer && (peer->id != id || endpoint_compare_hosts(&peer->host, host)))
        peer = peer->next;
    if (!peer)
        return greet(network, host, id);
    peer->heard_ms = channel_now_ms(network->channel);
    return peer;
}

void network_note_order(gw_peer *peer, bool taken)
{
    if (!taken)
        channel_count(peer->network->channel, COUNT_LATE, 1);
    if (peer->order->lost != peer->lost)
        count_lost(peer);
    if (peer->order->count)
        set_alarm(peer);
}

/* ---- The socket ---- */

/* The state of thousands of streams is not in the cache, and each packet would wait for its peer,
 * then for its stream, and so on. Looked up for a whole batch at once, the first waits overlap. */
static void guess_peers(const gw_network *network, const struct mmsghdr *messages, int count,
                        const gw_peer *peers[BATCH])
{
    gw_peer *const *buckets[BATCH];
    uint32_t ids[BATCH];
    for (int i = 0; i < count; i++) {
        const struct msghdr *head = &messages[i].msg_hdr;
        ids[i] =
            network->settings->protocol->guess_id(head->msg_iov->iov_base, messages[i].msg_len);
        __builtin_prefetch(buckets[i] = bucket_of(network, head->msg_name, ids[i]));
    }
    for (int i = 0; i < count; i++)
        if ((peers[i] = *buckets[i]))
            prefetch_bytes(peers[i], offsetof(gw_peer, host));
    for (int i = 0; i < count; i++)
        while (peers[i] && peers[i]->id != ids[i])
            peers[i] = peers[i]->next;
}

/* The rest arrives while earlier packets are heard, a step for each. All at once it would be more
 * than a CPU can have on its way, and it would drop some. */
static void prefetch_after(const gw_network *network, const gw_peer *const *peers, int count,
                           int turn)
{
    for (int step = 0; step < STREAM_PREFETCH_STEPS; step++) {
        const int i = turn + STREAM_PREFETCH_STEPS - step;
        if (i < 0 || i >= count || !peers[i])
            continue;
        if (step == 0)
            prefetch_bytes(peers[i], network->settings->protocol->peer_size);
        stream_prefetch(peers[i]->stream, step);
    }
}

/* Returns how many datagrams it took. The buffers serve all channels, one batch at a time. */
static int receive_batch(gw_network *network)
{
    static _Alignas(64) uint8_t buffers[BATCH][BUFFER_BYTES];
    static gw_endpoint senders[BATCH];
    static struct iovec vectors[BATCH];
    static struct mmsghdr messages[BATCH];
    static int used = BATCH;
    for (int i = 0; i < used; i++) {
        vectors[i] = (struct iovec){buffers[i], BUFFER_BYTES};
        messages[i].msg_hdr = (struct msghdr){.msg_name = &senders[i],
                                              .msg_namelen = sizeof senders[i],
                                              .msg_iov = &vectors[i],
                                              .msg_iovlen = 1};
    }
    used = recvmmsg(network->socket, messages, BATCH, 0, NULL);
    if (used < 0 && errno != EAGAIN && errno != EINTR)
        channel_fail(network->channel, "cannot receive: %m");
    const gw_peer *peers[BATCH];
    const int guessed = network->settings->protocol->guess_id ? used : 0;
    guess_peers(network, messages, guessed, peers);
    for (int turn = -STREAM_PREFETCH_STEPS; turn < 0; turn++)
        prefetch_after(network, peers, guessed, turn);
    for (int i = 0; i < used; i++) {
        prefetch_after(network, peers, guessed, i);
        channel_count(network->channel, COUNT_PACKETS, 1);
        if (is_welcome(network->settings, &senders[i].any))
            network->settings->protocol->take(network, &senders[i].any, buffers[i],
                                              messages[i].msg_len);
        else
            channel_count(network->channel, COUNT_FOREIGN, 1);
    }
    return MAX(used, 0);
}

static void receive(gw_network *network);

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)events;
    gw_network *network = poll->data;
    if (status < 0)
        channel_fail(network->channel, "cannot receive: %s", uv_strerror(status));
    receive(network);
}

static void on_gathered(uv_timer_t *timer)
{
    receive(timer->data);
}

/* Waking up costs as much as ten packets or more. So a busy socket is not watched, but read every
 * few milliseconds, at the same times as the others, if it has room for a packet from each peer. */
static void receive(gw_network *network)
{
    const uint64_t now_ms = network->arrival_ms = uv_now(network->readable.loop);
    size_t taken = 0;
    for (int got = BATCH; got == BATCH && taken < MAX_BATCHES * BATCH; taken += (size_t)got)
        got = receive_batch(network);
    const size_t peers = network->peer_count;
    const bool is_flood = taken > peers || taken == MAX_BATCHES * BATCH;
    if (taken && !is_flood && peers >= BUSY_PEERS && peers <= network->room) {
        if (uv_is_active((uv_handle_t *)&network->readable))
            uv_poll_stop(&network->readable);
        uv_timer_start(&network->gathering, on_gathered, INPUT_GATHER_MS - now_ms % INPUT_GATHER_MS,
                       0);
    } else if (!uv_is_active((uv_handle_t *)&network->readable)) {
        uv_poll_start(&network->readable, UV_READABLE, on_readable);
    }
}

/* Returns how many datagrams the buffer holds. */
static size_t enlarge_buffer(int socket)
{
    int bytes = 0;
    setsockopt(socket, SOL_SOCKET, SO_RCVBUF, &(int){WANTED_SOCKET_BYTES}, sizeof(int));
    getsockopt(socket, SOL_SOCKET, SO_RCVBUF, &bytes, &(socklen_t){sizeof bytes});
    return (size_t)bytes / CHARGED_BYTES;
}

void *network_open(gw_channel *channel, const void *settings)
{
    gw_network *network = must_alloc(sizeof *network);
    *network = (gw_network){.channel = channel, .settings = settings};
    uv_random(NULL, NULL, &network->seed, sizeof network->seed, 0, NULL);
    set_bucket_count(network, FIRST_BUCKETS);
    network->socket = udp_socket_open(network->settings->address);
    const int status = network->socket < 0 ? uv_translate_sys_error(errno)
                                           : uv_poll_init(channel_loop(channel), &network->readable,
                                                          network->socket);
    if (status < 0) {
        channel_fail(channel, "cannot listen on %s: %s",
                     endpoint_text(network->settings->address).text, uv_strerror(status));
        return network;
    }
    network->room = enlarge_buffer(network->socket);
    uv_timer_init(channel_loop(channel), &network->gathering);
    network->readable.data = network->gathering.data = network;
    uv_poll_start(&network->readable, UV_READABLE, on_readable);
    channel_up(channel);
    return network;
}

void network_finish(void *state)
{
    gw_network *network = state;
    for (size_t i = 0; i < network->bucket_count; i++)
        while (network->buckets[i])
            forget(network->buckets[i]);
}

static void close_timer(uv_handle_t *readable)
{
    uv_close((uv_handle_t *)&((gw_network *)readable->data)->gathering, free_handle_data);
}

void network_close(void *state)
{
    gw_network *network = state;
    const int socket = network->socket;
    free(network->buckets);
    if (network->readable.data) {
        uv_timer_stop(&network->gathering);
        uv_close((uv_handle_t *)&network->readable, close_timer);
    } else {
        free(network);
    }
    udp_socket_close(socket);
}
