#include "apps/lib/capture/encryption.h"

#include <opus.h>
#include <sys/param.h>

enum {
    SURE = 3,
    MOST = 6,
    /* SRTP adds a tag of 4, 10 or 16 bytes (RFC 3711, 7714), and perhaps a key's number. */
    MIN_TAG_BYTES = 4,
    MAX_TAG_BYTES = 20,
};

/* G.711's top bits are an exponent. Random bytes have as many small ones as large ones, while loud
 * audio has next to no small ones, and quiet audio no large ones. */
static bool is_random_g711(const rtp_packet *packet, uint8_t inverted)
{
    size_t small = 0, large = 0, between = 0;
    for (size_t i = 0; i < packet->size; i++) {
        const unsigned exponent = (packet->payload[i] ^ inverted) >> 4 & 7;
        small += exponent <= 1;
        between += exponent == 2 || exponent == 3;
        large += exponent == 7;
    }
    return MIN(small, between) > packet->size / 7 && large > packet->size / 20;
}

/* 1 for encrypted, -1 for plain, 0 if it does not show. */
static int vote_by_size(const payload_format *format, const rtp_packet *before,
                        const rtp_packet *packet)
{
    const rtp_codec *codec = format->codec;
    const int64_t ticks = packet->timestamp - before->timestamp;
    const int64_t extra =
        (int64_t)before->size - ticks * codec->frame_bytes * format->channels / codec->frame_ticks;
    /* Timestamps that only wobble seldom step by a multiple of 2.5 ms. */
    if (extra >= MIN_TAG_BYTES && extra <= MAX_TAG_BYTES && extra % 2 == 0 && ticks % 20 == 0)
        return 1;
    return extra ? 0 : -1;
}

void encryption_weigh(encryption_signs *signs, const payload_format *format,
                      const rtp_packet *before, const rtp_packet *packet)
{
    const codec_kind kind = format->codec->kind;
    if (!signs->begun && format->is_secure)
        signs->score = SURE;
    signs->begun = true;
    int vote = before && format->codec->frame_ticks ? vote_by_size(format, before, packet) : 0;
    if (codec_is_g711(format->codec) && !is_plain(signs) && vote <= 0) {
        vote = is_random_g711(packet, kind == CODEC_ULAW ? 0xff : 0x55) ? 1 : -1;
    } else if (kind == CODEC_OPUS && packet->size) {
        /* Its first byte gives its length, which an encoder seldom changes. */
        const int ticks = opus_packet_get_nb_samples(packet->payload, (int)packet->size, 48000);
        vote = !before ? 0 : ticks > 0 && ticks == signs->opus_ticks ? -1 : 1;
        signs->opus_ticks = ticks;
    }
    signs->score = MAX(-MOST, MIN(signs->score + vote, MOST));
}

bool is_encrypted(const encryption_signs *signs)
{
    return signs->score >= SURE;
}

bool is_plain(const encryption_signs *signs)
{
    return signs->score <= -SURE;
}
