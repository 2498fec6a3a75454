#include <stdlib.h>
#include <string.h>

#include "apps/lib/net/rtp.h"
#include "apps/lib/net/usrp.h"
#include "core/carrier.h"
#include "core/memory.h"

static void send_raw(relay_voice *voice)
{
    const relay_settings *settings = voice->relay->settings;
    const size_t count = voice->count * settings->channels;
    int16_t frames[RELAY_MAX_FRAME * RELAY_MAX_CHANNELS];
    float encoded[RELAY_MAX_FRAME * RELAY_MAX_CHANNELS];
    for (size_t i = 0; i < count; i++)
        frames[i] = voice->frame[i / settings->channels];
    td_convert(encoded, settings->encoding, frames, TD_S16, count);
    relay_emit(voice->relay, encoded, count * td_encoding_bytes(settings->encoding));
}

/* NULL stands for silence. */
static void send_usrp_frame(relay_voice *voice, const int16_t *frame)
{
    uint8_t datagram[USRP_HEADER_BYTES + USRP_FRAME_SAMPLES * sizeof(int16_t)] = {0};
    usrp_write_header(datagram, voice->relay->sequence++, true, voice->talkgroup);
    if (frame)
        memcpy(datagram + USRP_HEADER_BYTES, frame, sizeof datagram - USRP_HEADER_BYTES);
    relay_emit(voice->relay, datagram, sizeof datagram);
}

static void send_usrp(relay_voice *voice)
{
    send_usrp_frame(voice, voice->frame);
}

static void fill_usrp(relay_voice *voice)
{
    send_usrp_frame(voice, NULL);
}

static void send_usrp_text(relay_voice *voice, const uint8_t *datagram, size_t size)
{
    uint8_t *copy = memcpy(must_alloc(size), datagram, size);
    usrp_set_sequence(copy, voice->relay->sequence++);
    relay_emit(voice->relay, copy, size);
    free(copy);
}

static void end_usrp(relay_voice *voice)
{
    uint8_t datagram[USRP_HEADER_BYTES];
    usrp_write_header(datagram, voice->relay->sequence++, false, voice->talkgroup);
    relay_emit(voice->relay, datagram, sizeof datagram);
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
    relay_emit(voice->relay, datagram, RTP_HEADER_BYTES + voice->count);
}

enum { G711 = 1 << TD_ULAW | 1 << TD_ALAW, ANY = G711 | 1 << TD_S16 | 1 << TD_F32 };

const gw_carrier gw_carriers[CARRIERS] = {
    {"pipe", .to_file = true, .encodings = ANY, .send = send_raw},
    {"udp", .encodings = ANY, .send = send_raw},
    {"usrp", .rate_hz = USRP_RATE_HZ, .encodings = 1 << TD_S16, .send = send_usrp, .end = end_usrp,
     .fill = fill_usrp, .usrp_text = send_usrp_text},
    {"rtp", .many_voices = true, .rate_hz = RTP_RATE_HZ, .encodings = G711, .send = send_rtp},
};
