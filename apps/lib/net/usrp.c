#include "apps/lib/net/usrp.h"

#include <string.h>

#include "apps/lib/net/bytes.h"

enum { SEQUENCE_AT = 4, KEYUP_AT = 12, TALKGROUP_AT = 16, TYPE_AT = 20 };
enum { TYPE_TEXT = 2, TYPE_TLV = 4, TYPE_ADPCM = 5, TYPE_ULAW = 6 };
static const uint8_t magic[4] = {'U', 'S', 'R', 'P'};

usrp_packet usrp_parse(const uint8_t *datagram, size_t size)
{
    usrp_packet packet = {.kind = USRP_MALFORMED};
    if (size < USRP_HEADER_BYTES || memcmp(datagram, magic, sizeof magic) != 0)
        return packet;
    packet.sequence = get_be32(datagram + SEQUENCE_AT);
    const bool keyed = get_be32(datagram + KEYUP_AT), bare = size == USRP_HEADER_BYTES;
    const unsigned type = datagram[TYPE_AT] | datagram[TYPE_AT + 3]; /* in either byte order */
    if (type == TYPE_TEXT || type == TYPE_TLV)
        packet.kind = USRP_TEXT;
    else if (type)
        packet.kind = type == TYPE_ADPCM || type == TYPE_ULAW ? USRP_CODED : USRP_OTHER;
    else if (bare)
        packet.kind = keyed ? USRP_OTHER : USRP_END;
    else if (size == USRP_HEADER_BYTES + USRP_FRAME_SAMPLES * sizeof(int16_t))
        packet = (usrp_packet){keyed ? USRP_VOICE : USRP_END, packet.sequence,
                               datagram + USRP_HEADER_BYTES, get_be32(datagram + TALKGROUP_AT)};
    return packet;
}

void usrp_write_header(uint8_t header[USRP_HEADER_BYTES], uint32_t sequence, bool keyed,
                       uint32_t talkgroup)
{
    memset(header, 0, USRP_HEADER_BYTES);
    memcpy(header, magic, sizeof magic);
    put_be32(header + SEQUENCE_AT, sequence);
    put_be32(header + KEYUP_AT, keyed);
    put_be32(header + TALKGROUP_AT, talkgroup);
}

void usrp_set_sequence(uint8_t header[USRP_HEADER_BYTES], uint32_t sequence)
{
    put_be32(header + SEQUENCE_AT, sequence);
}
