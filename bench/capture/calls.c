#include "bench/capture/calls.h"

#include <string.h>
#include <sys/param.h>

#include "apps/lib/net/bytes.h"
#include "apps/lib/net/rtp.h"

enum {
    FRAME = 160,
    FRAME_US = 20000,
    HEADERS_BYTES = 14 + 20 + 8,
    SIP_PORT = 5060,
    RTP_PORT = 16384,
    EVENT_TYPE = 101,
    KEY_FRAMES = 5,     /* its end is then sent twice more */
    PERIOD_FRAMES = 12, /* from key to key */
};

typedef enum side { CALLER, CALLED } side;

static uint32_t host_of(long call, side sender)
{
    return 10u << 24 | (uint32_t)sender << 20 | (uint32_t)(call + 1);
}

static void write_datagram(FILE *out, uint64_t time_us, long call, side sender, uint16_t port,
                           const void *bytes, size_t size)
{
    const uint32_t whole = (uint32_t)(HEADERS_BYTES + size);
    const uint32_t record[] = {(uint32_t)(time_us / 1000000), time_us % 1000000, whole, whole};
    uint8_t head[HEADERS_BYTES] = {[12] = 8, [14] = 0x45, [22] = 64, 17};
    put_be16(head + 16, (uint16_t)(whole - 14));
    put_be32(head + 26, host_of(call, sender));
    put_be32(head + 30, host_of(call, !sender));
    put_be16(head + 34, port);
    put_be16(head + 36, port);
    put_be16(head + 38, (uint16_t)(size + 8));
    fwrite(record, sizeof record, 1, out);
    fwrite(head, sizeof head, 1, out);
    fwrite(bytes, size, 1, out);
}

static void write_sip(FILE *out, long call, side sender)
{
    const uint32_t host = host_of(call, sender);
    char body[256], message[1024];
    snprintf(body, sizeof body,
             "v=0\r\no=- 1 1 IN IP4 10.0.0.0\r\ns=-\r\nc=IN IP4 10.%u.%u.%u\r\nt=0 0\r\n"
             "m=audio %d RTP/AVP 0 101\r\na=rtpmap:101 telephone-event/8000\r\n",
             host >> 16 & 255, host >> 8 & 255, host & 255, RTP_PORT);
    const int size = snprintf(
        message, sizeof message,
        "%s\r\nVia: SIP/2.0/UDP a;branch=z9hG4bK%ld\r\nFrom: <sip:a@a>;tag=1\r\nTo: <sip:b@b>\r\n"
        "Call-ID: %ld\r\nCSeq: 1 INVITE\r\nContent-Type: application/sdp\r\n"
        "Content-Length: %zu\r\n\r\n%s",
        sender == CALLER ? "INVITE sip:b@b SIP/2.0" : "SIP/2.0 200 OK", call, call, strlen(body),
        body);
    write_datagram(out, 0, call, sender, SIP_PORT, message, (size_t)size);
}

void call_keys(long call, char keys[CALL_KEYS + 1])
{
    snprintf(keys, CALL_KEYS + 1, "%0*u", CALL_KEYS, (uint32_t)call * 2654435761u);
}

/* Writes the event that takes the place of this frame's audio. False if there is none. */
static bool make_event(rtp_packet *packet, uint8_t *payload, long call, long frame, long frames)
{
    const long dialling = CALL_KEYS * PERIOD_FRAMES;
    const long since = frame - PERIOD_FRAMES - call * 37 % (frames - dialling - PERIOD_FRAMES);
    const long step = since % PERIOD_FRAMES;
    if (since < 0 || since >= dialling || step >= KEY_FRAMES + 2)
        return false;
    char keys[CALL_KEYS + 1];
    call_keys(call, keys);
    payload[0] = (uint8_t)(keys[since / PERIOD_FRAMES] - '0');
    payload[1] = 10 | (step >= KEY_FRAMES - 1 ? 0x80 : 0);
    put_be16(payload + 2, (uint16_t)(MIN(step + 1, KEY_FRAMES) * FRAME));
    packet->type = EVENT_TYPE;
    packet->marker = !step;
    packet->timestamp -= (uint32_t)step * FRAME;
    return true;
}

void write_calls(FILE *out, long calls, long seconds, const clip *speech)
{
    const uint32_t header[] = {0xa1b2c3d4, 0x00040002, 0, 0, 65535, 1}; /* pcap 2.4, Ethernet */
    const long frames = seconds * 1000000 / FRAME_US;
    fwrite(header, sizeof header, 1, out);
    for (long stream = 0; stream < 2 * calls; stream++)
        write_sip(out, stream / 2, stream % 2);
    for (long frame = 0; frame < frames; frame++)
        for (long stream = 0; stream < 2 * calls; stream++) {
            uint8_t bytes[RTP_HEADER_BYTES + FRAME], *payload = bytes + RTP_HEADER_BYTES;
            rtp_packet packet = {.marker = !frame,
                                 .sequence = (uint16_t)(stream + frame),
                                 .timestamp = (uint32_t)(frame * FRAME),
                                 .ssrc = (uint32_t)stream + 1};
            const bool is_event =
                stream % 2 == CALLER && make_event(&packet, payload, stream / 2, frame, frames);
            const size_t at = (size_t)(stream * 101 + frame) % (speech->count / FRAME) * FRAME;
            if (!is_event)
                td_convert(payload, TD_ULAW, speech->samples + at, TD_S16, FRAME);
            rtp_write_header(bytes, &packet);
            write_datagram(out, (uint64_t)frame * FRAME_US + stream * FRAME_US / (2 * calls),
                           stream / 2, stream % 2, RTP_PORT, bytes,
                           RTP_HEADER_BYTES + (is_event ? RTP_EVENT_BYTES : FRAME));
        }
}
