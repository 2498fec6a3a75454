#include "apps/lib/capture/survey.h"

#include <math.h>
#include <opus.h>
#include <sys/param.h>

#include "apps/lib/capture/sdp.h"
#include "apps/lib/net/bytes.h"

enum {
    USUAL_EVENT_TYPE = 101,
    LAST_KEY_EVENT = 16, /* the hook flash */
    SURE_RUN = 5,        /* random bytes fit Opus in one packet of seven */
    VIDEO_CLOCK_HZ = 90000,
    /* Enough to measure a clock against the capture's: roughly, and for L16's rate. */
    PATIENCE_US = 2000000,
    L16_PATIENCE_US = 6000000,
};

const surveyed_type *survey_type(const payload_survey *survey, uint8_t type)
{
    for (size_t i = 0; i < survey->count; i++)
        if (survey->types[i].format.type == type)
            return &survey->types[i];
    return NULL;
}

bool is_well_formed_event(const rtp_packet *packet)
{
    const uint8_t *bytes = packet->payload, end = 0x80, reserved = 0x40;
    if (!packet->size || packet->size % RTP_EVENT_BYTES ||
        (packet->size > RTP_EVENT_BYTES && !get_be32(bytes)))
        return false;
    for (size_t at = 0; at < packet->size; at += RTP_EVENT_BYTES) {
        const bool may_follow = !at || bytes[at - RTP_EVENT_BYTES + 1] & end;
        if (get_be32(bytes + at) &&
            (!may_follow || bytes[at] > LAST_KEY_EVENT || bytes[at + 1] & reserved))
            return false;
    }
    return true;
}

/* Four zero bytes, with which some phones keep a NAT open, would read as a key 0 that lasts no
 * time. */
static bool shows_events(surveyed_type *known, const rtp_packet *packet)
{
    rtp_event event;
    const bool goes_on = known->has_event && known->event_timestamp == packet->timestamp;
    known->has_event = is_well_formed_event(packet) && rtp_parse_event(&event, packet);
    known->event_timestamp = packet->timestamp;
    if (!known->has_event)
        return false;
    if (known->format.codec)
        return goes_on && event.duration;
    return packet->type == USUAL_EVENT_TYPE ||
           (get_be32(packet->payload) && (packet->marker || goes_on || event.end));
}

static void fit_add(struct clock_fit *fit, uint32_t timestamp, uint64_t time_us)
{
    if (!fit->count)
        *fit = (struct clock_fit){.first_timestamp = timestamp, .first_us = time_us};
    else if ((int32_t)(timestamp - fit->first_timestamp - fit->ticks) <= 0)
        return;
    fit->ticks = timestamp - fit->first_timestamp;
    fit->span_us = time_us - fit->first_us;
    const double t = (double)fit->span_us / 1e6, x = fit->ticks;
    fit->count++;
    fit->t += t;
    fit->x += x;
    fit->tt += t * t;
    fit->tx += t * x;
}

/* The first of the clocks that the measured one is within `tolerance` of; else 0. */
static uint32_t fit_clock(const struct clock_fit *fit, const uint32_t *clocks_hz, double tolerance)
{
    const double spread = fit->count * fit->tt - fit->t * fit->t;
    const double hz = spread > 0 ? (fit->count * fit->tx - fit->t * fit->x) / spread : 0;
    while (*clocks_hz && fabs(hz / *clocks_hz - 1) > tolerance)
        clocks_hz++;
    return *clocks_hz;
}

/* Opus says how long it lasts, and L16 has two bytes for each tick and channel. */
static void weigh_codecs(surveyed_type *known, const rtp_packet *before, const rtp_packet *packet)
{
    const uint32_t ticks = packet->timestamp - before->timestamp;
    const bool fits_opus =
        (int)ticks == opus_packet_get_nb_samples(packet->payload, (int)packet->size, 48000);
    const uint8_t channels = before->size == 2 * (size_t)ticks   ? 1
                             : before->size == 4 * (size_t)ticks ? 2
                                                                 : 0;
    known->opus_run = fits_opus && !channels ? known->opus_run + 1 : 0;
    known->l16_run = channels ? MIN(known->l16_run + 1, SURE_RUN) : 0;
    known->l16_channels = channels ? channels : known->l16_channels;
    if (known->opus_run == SURE_RUN)
        known->format = format_named(packet->type, "opus", 48000, 1);
}

uint64_t survey_patience_us(const payload_survey *survey)
{
    for (size_t i = 0; i < survey->count; i++)
        if (!survey->types[i].format.codec && survey->types[i].l16_run == SURE_RUN)
            return L16_PATIENCE_US;
    return PATIENCE_US;
}

/* 44.1 and 48 kHz are as far apart as two keys' tones, so a doubtful rate is no rate. */
static uint32_t fit_rate(const struct clock_fit *fit)
{
    static const uint32_t lone_hz[] = {8000, 16000, 32000, 0};
    static const uint32_t close_hz[] = {11025, 12000, 22050, 24000, 44100, 48000, 0};
    const uint32_t rate_hz = fit_clock(fit, lone_hz, 0.15);
    return rate_hz ? rate_hz : fit_clock(fit, close_hz, 0.035);
}

void survey_conclude(payload_survey *survey)
{
    for (surveyed_type *known = survey->types; known < survey->types + survey->count; known++) {
        if (known->format.codec)
            continue;
        const uint32_t rate_hz = fit_rate(&survey->fit);
        if (known->l16_run == SURE_RUN && rate_hz)
            known->format = format_named(known->format.type, "L16", rate_hz, known->l16_channels);
        else if (known->packets && fit_clock(&survey->fit, (uint32_t[]){VIDEO_CLOCK_HZ, 0}, 0.15))
            known->format = format_of_video(known->format.type);
    }
}

static surveyed_type *look_up(payload_survey *survey, const rtp_packet *packet,
                              const datagram *carrier, recent_table *sdp)
{
    surveyed_type *known = (surveyed_type *)survey_type(survey, packet->type);
    if (!known) {
        survey->count += survey->count < SURVEY_MAX_TYPES;
        known = &survey->types[survey->count - 1];
        *known = (surveyed_type){0};
        survey->fit.count = packet->size < MIN_AUDIO_BYTES ? survey->fit.count : 0;
    }
    if (!known->format.codec)
        known->format = sdp_format(sdp, &(flow_key){carrier->from, carrier->to, 0}, packet->type);
    if (!known->format.codec)
        known->format = format_of_static_type(packet->type);
    return known;
}

void survey_take(payload_survey *survey, const rtp_packet *packet, const datagram *carrier,
                 recent_table *sdp)
{
    surveyed_type *known = look_up(survey, packet, carrier, sdp);
    const rtp_packet *before = &survey->last;
    if (before->type != packet->type || (uint16_t)(before->sequence + 1) != packet->sequence ||
        !before->size || carrier->is_cut)
        before = NULL;
    const bool is_events = known->format.codec && known->format.codec->kind == CODEC_EVENTS;
    if (!is_events && !known->packets && shows_events(known, packet))
        known->format = format_named(packet->type, "telephone-event", 0, 1);
    const rtp_codec *codec = known->format.codec;
    if (codec && codec->kind == CODEC_EVENTS && packet->size >= RTP_EVENT_BYTES) {
        if (survey->count == 1)
            fit_add(&survey->fit, packet->timestamp + get_be16(packet->payload + 2),
                    carrier->time_us);
    } else if (codec && codec->kind != CODEC_SILENCE && !carrier->is_cut) {
        encryption_weigh(&survey->encryption, &known->format, before, packet);
    } else if (!codec && packet->size >= MIN_AUDIO_BYTES) {
        fit_add(&survey->fit, packet->timestamp, carrier->time_us);
        if (survey->fit.span_us >= survey_patience_us(survey))
            survey_conclude(survey);
    }
    if (!known->format.codec && before && packet->size)
        weigh_codecs(known, before, packet);
    known->packets += (packet->size >= MIN_AUDIO_BYTES && !known->has_event) || carrier->is_cut;
    survey->was_cut |= carrier->is_cut;
    /* Not as a whole, which would wait until the parser's stores had reached the cache. */
    survey->last.type = packet->type;
    survey->last.sequence = packet->sequence;
    survey->last.timestamp = packet->timestamp;
    survey->last.size = packet->size;
}

/* 0 if no type has one. An event's own clock may differ from its timestamps', so audio comes first.
 */
static uint32_t stated_clock_hz(const payload_survey *survey)
{
    uint32_t clock_hz = 0;
    for (const surveyed_type *known = survey->types; known < survey->types + survey->count;
         known++) {
        if (known->format.clock_hz && known->packets && known->format.codec->kind != CODEC_EVENTS)
            return known->format.clock_hz;
        clock_hz = clock_hz ? clock_hz : known->format.clock_hz;
    }
    return clock_hz;
}

bool survey_is_done(const payload_survey *survey)
{
    for (size_t i = 0; i < survey->count; i++)
        if (!survey->types[i].format.codec && survey->types[i].packets)
            return false;
    return stated_clock_hz(survey) && is_plain(&survey->encryption);
}

uint32_t survey_clock_hz(const payload_survey *survey)
{
    uint32_t clock_hz = stated_clock_hz(survey);
    if (!clock_hz)
        clock_hz = fit_clock(&survey->fit, (uint32_t[]){16000, 32000, 48000, 0}, 0.1);
    return clock_hz ? clock_hz : RTP_RATE_HZ;
}
