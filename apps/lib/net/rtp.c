#include "apps/lib/net/rtp.h"

#include <string.h>

#include "apps/lib/net/bytes.h"

enum { VERSION = 2, PADDED = 0x20, EXTENDED = 0x10, MARKER = 0x80 };

static const char keys[] = "0123456789*#ABCD"; /* by their event codes */

bool rtp_is_control(const uint8_t *datagram, size_t size)
{
    return size >= 8 && datagram[0] >> 6 == VERSION && datagram[1] >= 192 && datagram[1] <= 223;
}

bool rtp_parse(rtp_packet *packet, const uint8_t *datagram, size_t size)
{
    if (size < RTP_HEADER_BYTES || datagram[0] >> 6 != VERSION)
        return false;
    size_t start = RTP_HEADER_BYTES + 4 * (size_t)(datagram[0] & 15); /* contributing sources */
    if (datagram[0] & EXTENDED) {
        if (start + 4 > size)
            return false;
        start += 4 + 4 * (size_t)get_be16(datagram + start + 2);
    }
    const size_t padding = datagram[0] & PADDED ? datagram[size - 1] : 0;
    if (start + padding > size || ((datagram[0] & PADDED) && !padding))
        return false;
    *packet = (rtp_packet){
        .marker = datagram[1] & MARKER,
        .type = datagram[1] & ~MARKER,
        .sequence = get_be16(datagram + 2),
        .timestamp = get_be32(datagram + 4),
        .ssrc = get_be32(datagram + RTP_SSRC_AT),
        .payload = datagram + start,
        .size = size - start - padding,
    };
    return packet->size <= RTP_MAX_PAYLOAD_BYTES;
}

bool rtp_parse_event(rtp_event *event, const rtp_packet *packet)
{
    if (packet->size < RTP_EVENT_BYTES)
        return false;
    const uint8_t *bytes = packet->payload;
    *event = (rtp_event){.key = bytes[0] < 16 ? keys[bytes[0]] : 0,
                         .end = bytes[1] & 0x80,
                         .level_dbm0 = -(bytes[1] & 0x3f),
                         .duration = get_be16(bytes + 2)};
    return true;
}

void rtp_write_header(uint8_t header[RTP_HEADER_BYTES], const rtp_packet *packet)
{
    header[0] = VERSION << 6;
    header[1] = packet->type | (packet->marker ? MARKER : 0);
    put_be16(header + 2, packet->sequence);
    put_be32(header + 4, packet->timestamp);
    put_be32(header + RTP_SSRC_AT, packet->ssrc);
}

void rtp_write_event(uint8_t payload[RTP_EVENT_BYTES], const rtp_event *event)
{
    payload[0] = (uint8_t)(strchr(keys, event->key) - keys);
    payload[1] = (uint8_t)((event->end ? 0x80 : 0) | (-event->level_dbm0 & 0x3f));
    put_be16(payload + 2, event->duration);
}
