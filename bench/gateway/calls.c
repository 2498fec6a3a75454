#include "calls.h"

#include <math.h>
#include <netinet/udp.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/generator.h>

#include "apps/lib/base/clock.h"
#include "apps/lib/net/rtp.h"
#include "core/memory.h"

enum {
    PACKET = RTP_RATE_HZ * PACKET_MS / 1000,
    DATAGRAM = RTP_HEADER_BYTES + PACKET,
    CYCLE = 3000 / PACKET_MS, /* packets from one call to the next */
    KEY_MS = 70,              /* and as long a pause */
    KEY_STEP = 2 * KEY_MS * RTP_RATE_HZ / 1000,
    KEYS = 13,
    NUMBERS = 36,
    NOISE_PEAK = 700, /* 26 dB below the keys */
};

static struct number {
    char keys[KEYS + 1], target[8];
    uint8_t ulaw[CYCLE * PACKET];
} numbers[NUMBERS];

/* OE1KAA to OE1KFF on the 2010 plan, each after a * that clears the number before. */
static void render(struct number *number, unsigned index)
{
    static const char *const pairs[] = {"21", "22", "23", "31", "32", "33"};
    const unsigned first = index / 6 % 6, second = index % 6;
    snprintf(number->keys, sizeof number->keys, "*63321052%.2s%.2s", pairs[first], pairs[second]);
    snprintf(number->target, sizeof number->target, "OE1K%c%c", 'A' + first, 'A' + second);
    td_generator_config config;
    td_generator_config_init(&config, sizeof config);
    config.on_ms = config.off_ms = KEY_MS;
    td_generator *generator = NULL;
    td_generator_create(&generator, &config, NULL);
    int16_t samples[CYCLE * PACKET];
    td_generator_queue(must(generator), 0, number->keys, NULL);
    td_generator_read(generator, 0, samples, CYCLE * PACKET);
    td_generator_destroy(generator);
    for (size_t n = 0; n < CYCLE * PACKET; n++)
        samples[n] += (int16_t)(rand_r(&index) % (2 * NOISE_PEAK + 1) - NOISE_PEAK);
    td_convert(number->ulaw, TD_ULAW, samples, TD_S16, CYCLE * PACKET);
}

/* Packets of noise before a stream's first call, so that the calls are spread evenly. */
static size_t lead_in(size_t stream)
{
    return stream * 7 % CYCLE;
}

static size_t calls_of(const load *run, size_t stream)
{
    return run->packets > lead_in(stream) ? (run->packets - lead_in(stream)) / CYCLE : 0;
}

void load_prepare(load *run)
{
    for (unsigned i = 0; i < NUMBERS; i++)
        render(&numbers[i], i);
    run->last_key = must_alloc(run->streams * sizeof *run->last_key);
    for (size_t stream = 0; stream < run->streams; stream++) {
        run->calls_sent += calls_of(run, stream);
        run->last_key[stream] = -1;
    }
    run->keys_sent = KEYS * run->calls_sent;
    run->sent_s = must_alloc(run->packets * PACKET_MS * sizeof *run->sent_s);
    run->latencies_ms = must_alloc(run->calls_sent * sizeof *run->latencies_ms);
}

static const uint8_t *payload(const load *run, size_t stream, size_t packet)
{
    enum { NOISE_PACKETS = CYCLE / 3 }; /* a cycle ends in more than these */
    const size_t since = packet - lead_in(stream);
    const bool calling = packet >= lead_in(stream) && since / CYCLE < calls_of(run, stream);
    const size_t at = calling ? since % CYCLE : CYCLE - 1 - packet % NOISE_PACKETS;
    return numbers[stream % NUMBERS].ulaw + at * PACKET;
}

/* The kernel cuts the bytes into datagrams. With a call for each, sending would cost more than the
 * gateway's own work, and one core could not offer 3,000 streams. */
static void send_all(int socket, const struct sockaddr_in *port, const void *bytes, size_t count)
{
    if (count &&
        sendto(socket, bytes, count * DATAGRAM, 0, (const struct sockaddr *)port, sizeof *port) < 0)
        exit(refuse("cannot send: %m"));
}

int load_socket(void)
{
    const int sender = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (setsockopt(sender, SOL_UDP, UDP_SEGMENT, &(int){DATAGRAM}, sizeof(int)) < 0)
        exit(refuse("cannot have the kernel cut datagrams: %m"));
    return sender;
}

void load_send(load *run, int socket, size_t ms)
{
    const size_t packet = ms / PACKET_MS;
    run->sent_s[ms] = clock_seconds();
    for (size_t port = 0; port < PORTS; port++) {
        uint8_t datagrams[MAX_STREAMS / PACKET_MS / PORTS][DATAGRAM];
        size_t count = 0;
        for (size_t stream = port * PACKET_MS + ms % PACKET_MS; stream < run->streams;
             stream += PORTS * PACKET_MS, count++) {
            rtp_write_header(datagrams[count],
                             &(rtp_packet){.type = RTP_PCMU,
                                           .sequence = (uint16_t)packet,
                                           .timestamp = (uint32_t)(packet * PACKET),
                                           .ssrc = (uint32_t)stream});
            memcpy(datagrams[count] + RTP_HEADER_BYTES, payload(run, stream, packet), PACKET);
        }
        send_all(socket, &run->ports[port], datagrams, count);
    }
}

static const char *text_of(const json_t *record, const char *field)
{
    const char *text = json_string_value(json_object_get(record, field));
    return text ? text : "";
}

static double samples_of(const json_t *record, const char *field)
{
    return json_number_value(json_object_get(record, field)) * RTP_RATE_HZ;
}

/* A key is right if it is the one that was sent at its time, and has not been heard before. */
static void score_key(load *run, size_t stream, const json_t *key)
{
    const double start =
        samples_of(key, "start") - (double)(lead_in(stream) * PACKET) + KEY_STEP / 2.0;
    const long call = (long)floor(start / (CYCLE * PACKET));
    const long index = (long)(start - (double)call * CYCLE * PACKET) / KEY_STEP;
    const bool right = call >= 0 && call < (long)calls_of(run, stream) && index < KEYS &&
                       call * KEYS + index > run->last_key[stream] &&
                       *text_of(key, "key") == numbers[stream % NUMBERS].keys[index];
    if (right)
        run->last_key[stream] = call * KEYS + index;
    run->keys_right += right;
    run->keys_false += !right;
}

static void score_decision(load *run, size_t stream, const json_t *decision, double when_s)
{
    if (strcmp(text_of(decision, "status"), "routed") != 0) {
        run->calls_refused++;
        return;
    }
    /* Its time is rounded to the millisecond: in doubt, the earlier packet settled it. */
    const size_t packet = (size_t)fmax(0, samples_of(decision, "time") - 5) / PACKET;
    if (strcmp(text_of(decision, "target"), numbers[stream % NUMBERS].target) != 0 ||
        packet >= run->packets || run->calls_right == run->calls_sent) {
        run->calls_wrong++;
        return;
    }
    const double sent_s = run->sent_s[packet * PACKET_MS + stream % PACKET_MS];
    run->latencies_ms[run->calls_right++] = 1000 * (when_s - sent_s);
}

void load_score(load *run, const json_t *record, double when_s)
{
    const size_t stream = strtoul(text_of(record, "stream"), NULL, 16) % run->streams;
    if (!strcmp(text_of(record, "type"), "key"))
        score_key(run, stream, record);
    else if (!strcmp(text_of(record, "type"), "decision"))
        score_decision(run, stream, record, when_s);
}
