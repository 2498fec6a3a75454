#include "apps/lib/capture/transcoder.h"

#include <string.h>
#include <sys/param.h>

#include "apps/lib/net/bytes.h"

/* The anchor follows in whole seconds, so that a timestamp always gives the same result. */
static uint32_t timestamp_at_8k(transcoder *self, uint32_t timestamp)
{
    const int32_t clock_hz = (int32_t)self->clock_hz;
    const int32_t ticks = (int32_t)(timestamp - self->anchor);
    if (clock_hz == RTP_RATE_HZ)
        return self->anchor_at_8k + (uint32_t)ticks;
    const int32_t seconds = ticks / clock_hz - (ticks % clock_hz < 0);
    self->anchor += (uint32_t)seconds * self->clock_hz;
    self->anchor_at_8k += (uint32_t)seconds * RTP_RATE_HZ;
    return self->anchor_at_8k + (timestamp - self->anchor) * RTP_RATE_HZ / self->clock_hz;
}

static void set_clock(transcoder *self, uint32_t clock_hz, uint32_t timestamp)
{
    if (clock_hz == self->clock_hz)
        return;
    self->anchor_at_8k = timestamp_at_8k(self, timestamp);
    self->anchor = timestamp;
    self->clock_hz = clock_hz;
    self->codec = NULL;
}

/* At 48 kHz a key of 1.4 s already takes two segments (RFC 4733, 2.5.1.3). At 8 kHz they are one.
 * Returns the ticks of the segments before this one. */
static uint32_t join_segments(transcoder *self, const rtp_packet *packet)
{
    const uint8_t *bytes = packet->payload;
    const uint32_t step = packet->timestamp - self->event.timestamp;
    const bool is_next = !packet->marker && self->event.duration > UINT16_MAX / 2 &&
                         step > UINT16_MAX / 2 && step <= UINT16_MAX + 1;
    if (bytes[0] != self->event.code || (step && !is_next))
        self->event.first_timestamp = packet->timestamp;
    self->event.timestamp = packet->timestamp;
    self->event.code = bytes[0];
    self->event.duration = bytes[1] & 0x80 ? 0 : get_be16(bytes + 2);
    return packet->timestamp - self->event.first_timestamp;
}

/* An event's timestamp is on the audio's clock, but SDP may give its duration another. */
static void scale_events(transcoder *self, rtp_packet *packet, uint32_t duration_hz)
{
    const uint32_t before = join_segments(self, packet);
    packet->timestamp -= before;
    packet->size = MIN(packet->size - packet->size % RTP_EVENT_BYTES, sizeof self->events);
    packet->payload = memcpy(self->events, packet->payload, packet->size);
    for (size_t at = 0; at < packet->size; at += RTP_EVENT_BYTES) {
        const uint64_t ticks = (uint64_t)get_be16(self->events + at + 2) + (at ? 0 : before);
        put_be16(self->events + at + 2,
                 (uint16_t)MIN(ticks * RTP_RATE_HZ / duration_hz, UINT16_MAX));
    }
}

static rtp_content read_events(transcoder *self, const payload_survey *survey,
                               const payload_format *format, rtp_packet *packet)
{
    /* An encrypted event is a random key. Its tag makes it longer than a plain one. */
    const bool may_be_encrypted = packet->size > RTP_EVENT_BYTES && !is_plain(&survey->encryption);
    if (may_be_encrypted &&
        (format->is_secure || is_encrypted(&survey->encryption) || !is_well_formed_event(packet))) {
        self->unheard->encrypted++;
        return RTP_CONTENT_NOTHING;
    }
    if (packet->size < RTP_EVENT_BYTES)
        return RTP_CONTENT_NOTHING;
    const uint32_t duration_hz = format->clock_hz ? format->clock_hz : self->clock_hz;
    if (duration_hz != RTP_RATE_HZ)
        scale_events(self, packet, duration_hz);
    return RTP_CONTENT_EVENTS;
}

static void read_audio(transcoder *self, const payload_format *format, rtp_packet *packet,
                       int16_t *room, media *audio)
{
    if (format->codec != self->codec) {
        rtp_decoder_destroy(self->decoder);
        self->decoder = rtp_decoder_create(format);
        self->codec = format->codec;
        if (!self->decoder)
            self->unheard->lacks_ffmpeg = format->codec->name;
    }
    const uint32_t ticks = self->decoder ? rtp_decode(self->decoder, packet, room, audio) : 0;
    /* At 44.1 kHz a packet is no whole number of samples, and rounding must not leave gaps. */
    const bool follows = packet->timestamp == self->next && self->clock_hz % RTP_RATE_HZ;
    self->next = packet->timestamp + ticks;
    packet->timestamp = follows ? self->next_at_8k : timestamp_at_8k(self, packet->timestamp);
    self->next_at_8k = packet->timestamp + (uint32_t)audio->count;
}

rtp_content transcode(transcoder *self, const payload_survey *survey, rtp_packet *packet,
                      int16_t *room, media *audio)
{
    const surveyed_type *known = survey_type(survey, packet->type);
    const payload_format *format = known && known->format.codec ? &known->format : NULL;
    rtp_content content = RTP_CONTENT_AUDIO;
    if (!format && packet->size == RTP_EVENT_BYTES) {
        content = RTP_CONTENT_NOTHING; /* it keeps a NAT open, or is not yet known as an event */
    } else if (!format) {
        self->unheard->unknown += packet->size >= MIN_AUDIO_BYTES;
    } else if (format->codec->kind == CODEC_EVENTS) {
        content = read_events(self, survey, format, packet);
    } else if (format->codec->kind != CODEC_SILENCE) {
        set_clock(self, format->clock_hz, packet->timestamp);
        if (is_encrypted(&survey->encryption)) {
            self->unheard->encrypted++;
        } else if (codec_is_heard(format->codec)) {
            read_audio(self, format, packet, room, audio);
            return RTP_CONTENT_AUDIO;
        }
    }
    packet->timestamp = timestamp_at_8k(self, packet->timestamp);
    return content;
}

void transcoder_free(transcoder *self)
{
    rtp_decoder_destroy(self->decoder);
}
