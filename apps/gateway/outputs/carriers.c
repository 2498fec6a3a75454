#include <string.h>

#include "apps/lib/net/rtp.h"
#include "apps/lib/net/usrp.h"
#include "core/endpoint.h"
#include "core/tally.h"
#include "outputs/carrier.h"

static void emit(const gw_relay *relay, const void *bytes, size_t size)
{
    const struct sockaddr *to = relay->settings->address;
    if (relay->spool)
        spool_write(relay->spool, bytes, size);
    else if (sendto(relay->socket, bytes, size, MSG_DONTWAIT, to, endpoint_size(to)) < 0)
        tally_add(TALLY_DROPPED_MESSAGES, 1);
}

static void send_raw(relay_voice *voice)
{
    const relay_settings *settings = voice->relay->settings;
    const size_t count = voice->count * settings->channels;
    int16_t frames[RELAY_MAX_FRAME * RELAY_MAX_CHANNELS];
    float encoded[RELAY_MAX_FRAME * RELAY_MAX_CHANNELS];
    for (size_t i = 0; i < count; i++)
        frames[i] = voice->frame[i / settings->channels];
    td_convert(encoded, settings->encoding, frames, TD_S16, count);
    emit(voice->relay, encoded, count * td_encoding_bytes(settings->encoding));
}

static void send_usrp(relay_voice *voice)
{
    uint8_t datagram[USRP_HEADER_BYTES + USRP_FRAME_SAMPLES * sizeof(int16_t)];
    usrp_write_header(datagram, voice->relay->sequence++, true);
    memcpy(datagram + USRP_HEADER_BYTES, voice->frame, sizeof datagram - USRP_HEADER_BYTES);
    emit(voice->relay, datagram, sizeof datagram);
}

static void end_usrp(relay_voice *voice)
{
    uint8_t datagram[USRP_HEADER_BYTES];
    usrp_write_header(datagram, voice->relay->sequence++, false);
    emit(voice->relay, datagram, sizeof datagram);
}

static void send_rtp(relay_voice *voice)
{
    const td_encoding encoding = voice->relay->settings->encoding;
    uint8_t datagram[RTP_HEADER_BYTES + RTP_RATE_HZ * RELAY_FRAME_MS / 1000];
    rtp_write_header(datagram, &(rtp_packet){.marker = voice->fresh,
                                             .type = encoding == TD_ALAW ? RTP_PCMA : RTP_PCMU,
                                             .sequence = voice->sequence++,
                                             .timestamp = voice->clock - (uint32_t)voice->count,
                                             .ssrc = voice->ssrc});
    td_convert(datagram + RTP_HEADER_BYTES, encoding, voice->frame, TD_S16, voice->count);
    emit(voice->relay, datagram, RTP_HEADER_BYTES + voice->count);
}

enum { G711 = 1 << TD_ULAW | 1 << TD_ALAW, ANY = G711 | 1 << TD_S16 | 1 << TD_F32 };

const gw_carrier gw_carriers[CARRIERS] = {
    {"pipe", .to_file = true, .encodings = ANY, .send = send_raw},
    {"udp", .encodings = ANY, .send = send_raw},
    {"usrp", .rate_hz = USRP_RATE_HZ, .encodings = 1 << TD_S16, .send = send_usrp, .end = end_usrp},
    {"rtp", .many_voices = true, .rate_hz = RTP_RATE_HZ, .encodings = G711, .send = send_rtp},
};
