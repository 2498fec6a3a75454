#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/net/rtp.h"
#include "apps/lib/net/usrp.h"
#include "core/memory.h"
#include "core/relay_line.h"
#include "outputs/card.h"

enum { RTP_FRAME_SAMPLES = RTP_RATE_HZ * MIXER_FRAME_MS / 1000 };

static void send_raw(relay_line *line, const int16_t *frame, size_t count)
{
    const relay_settings *settings = line->relay->settings;
    int16_t frames[MIXER_MAX_FRAME * RELAY_MAX_CHANNELS];
    float encoded[MIXER_MAX_FRAME * RELAY_MAX_CHANNELS];
    count *= settings->channels;
    for (size_t i = 0; i < count; i++)
        frames[i] = frame[i / settings->channels];
    td_convert(encoded, settings->encoding, frames, TD_S16, count);
    relay_emit(line->relay, encoded, count * td_encoding_bytes(settings->encoding));
}

static void send_usrp(relay_line *line, const int16_t *frame, size_t count)
{
    uint8_t datagram[USRP_HEADER_BYTES + USRP_FRAME_SAMPLES * sizeof *frame];
    usrp_write_header(datagram, line->relay->sequence++, true, line->talkgroup);
    memcpy(datagram + USRP_HEADER_BYTES, frame, count * sizeof *frame);
    relay_emit(line->relay, datagram, sizeof datagram);
}

static void fill_usrp(relay_line *line)
{
    send_usrp(line, (int16_t[USRP_FRAME_SAMPLES]){0}, USRP_FRAME_SAMPLES);
}

static void send_usrp_text(relay_line *line, const uint8_t *datagram, size_t size)
{
    uint8_t *copy = memcpy(must_alloc(size), datagram, size);
    usrp_set_sequence(copy, line->relay->sequence++);
    relay_emit(line->relay, copy, size);
    free(copy);
}

static void end_usrp(relay_line *line)
{
    uint8_t datagram[USRP_HEADER_BYTES];
    usrp_write_header(datagram, line->relay->sequence++, false, line->talkgroup);
    relay_emit(line->relay, datagram, sizeof datagram);
}

static void send_rtp(relay_line *line, const int16_t *frame, size_t count)
{
    const td_encoding encoding = line->relay->settings->encoding;
    uint8_t datagram[RTP_HEADER_BYTES + RTP_FRAME_SAMPLES];
    rtp_write_header(datagram, &(rtp_packet){.marker = line->fresh,
                                             .type = encoding == TD_ALAW ? RTP_PCMA : RTP_PCMU,
                                             .sequence = line->sequence++,
                                             .timestamp = line->clock,
                                             .ssrc = line->ssrc});
    td_convert(datagram + RTP_HEADER_BYTES, encoding, frame, TD_S16, count);
    relay_emit(line->relay, datagram, RTP_HEADER_BYTES + count);
}

/* RFC 4733, 2.5.1: all packets of a key have its first timestamp, and the last is sent three times.
 */
static void send_rtp_event(relay_line *line, char key, unsigned frame)
{
    enum { LAST_COPIES = 3, LEVEL_DBM0 = -10 };
    if (frame >= RELAY_KEY_FRAMES - 1 + LAST_COPIES)
        return;
    line->event_start = frame ? line->event_start : line->clock;
    uint8_t datagram[RTP_HEADER_BYTES + RTP_EVENT_BYTES];
    rtp_write_header(datagram, &(rtp_packet){.marker = !frame,
                                             .type = (uint8_t)line->relay->settings->event_type,
                                             .sequence = line->sequence++,
                                             .timestamp = line->event_start,
                                             .ssrc = line->ssrc});
    const unsigned frames = MIN(frame + 1, RELAY_KEY_FRAMES);
    rtp_write_event(datagram + RTP_HEADER_BYTES,
                    &(rtp_event){key, frames == RELAY_KEY_FRAMES, LEVEL_DBM0,
                                 (uint16_t)(frames * RTP_FRAME_SAMPLES)});
    relay_emit(line->relay, datagram, sizeof datagram);
}

static void speak(relay_line *line, const int16_t *frame, size_t count)
{
    channel_speak(line->relay->channel, frame, count);
}

static void stop_speaking(relay_line *line)
{
    speak(line, NULL, 0);
}

enum { S16 = 1 << TD_S16, G711 = 1 << TD_ULAW | 1 << TD_ALAW, ANY = G711 | S16 | 1 << TD_F32 };

const gw_carrier gw_carriers[CARRIERS] = {
    {"pipe", TO_FILE, .encodings = ANY, .send = send_raw},
    {"udp", TO_ADDRESS, .encodings = ANY, .send = send_raw},
    {"usrp", TO_ADDRESS, .rate_hz = USRP_RATE_HZ, .encodings = S16, .send = send_usrp,
     .end = end_usrp, .fill = fill_usrp, .usrp_text = send_usrp_text},
    {"rtp", TO_ADDRESS, .many_lines = true, .rate_hz = RTP_RATE_HZ, .encodings = G711,
     .send = send_rtp, .event = send_rtp_event},
    {"card", TO_CARD, .encodings = S16, .open = card_out_open, .close = card_out_close},
    {"mumble", TO_INPUT, .rate_hz = SPEAKING_RATE_HZ, .encodings = S16, .send = speak,
     .end = stop_speaking},
};
