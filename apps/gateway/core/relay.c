#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/carrier.h"
#include "core/memory.h"
#include "core/tally.h"
#include "core/udp_socket.h"

/* chan_usrp unkeys after four frames without voice. With our ticks, a frame leaves within three. */
enum { LONGEST_WAIT_MS = 2 * RELAY_FRAME_MS - 5 };

static void read_destination(gw_section *section, relay_settings *settings)
{
    const char *names[CARRIERS + 1] = {0};
    for (size_t i = 0; i < CARRIERS; i++)
        names[i] = gw_carriers[i].name;
    const gw_carrier *carrier = settings->carrier =
        &gw_carriers[section_choice(section, "send", names)];
    if (carrier->to_file)
        settings->path = section_path(section, section_require(section, "send_to"));
    else
        settings->address = section_address(section, section_require(section, "send_to"));
    settings->channels =
        section_number(section, "send_channels", 1, 1, carrier->rate_hz ? 1 : RELAY_MAX_CHANNELS);
    settings->encoding =
        section_encoding(section, "send_encoding", ffs((int)carrier->encodings) - 1);
    if (!(carrier->encodings >> settings->encoding & 1))
        section_fault(section, "send_encoding", "%s cannot carry this encoding", carrier->name);
}

/* FMGateway takes USRP only from the address and port that it sends to. */
static void read_source(gw_section *section, const struct sockaddr *listen,
                        relay_settings *settings)
{
    const struct sockaddr *to = settings->address;
    const struct sockaddr *from = section_address(section, "send_from");
    if (from && from->sa_family != to->sa_family)
        section_fault(section, "send_from", "send_from and send_to must both be IPv4 or both IPv6");
    if (listen && endpoint_reaches(to, listen))
        section_fault(section, "send_to",
                      "this channel listens there, so it would hear itself without end");
    const bool can_send = listen && listen->sa_family == to->sa_family &&
                          (!endpoint_is_loopback(listen) || endpoint_is_loopback(to));
    if (!from && can_send && settings->carrier->usrp_text &&
        !strcasecmp(section_text(section, "input", ""), settings->carrier->name))
        from = listen;
    settings->from = from ? endpoint_copy(from) : (gw_endpoint){.v6.sin6_family = to->sa_family};
}

const relay_settings *relay_configure(gw_section *section, const struct sockaddr *listen,
                                      const td_profile *profile, const td_plan *plan)
{
    static const char *const extents[] = {"keys", "number", NULL};
    if (section_text(section, "send_to", NULL))
        section_require(section, "send");
    if (!section_text(section, "send", NULL))
        return NULL;
    relay_settings *settings = section_alloc(section, sizeof *settings);
    read_destination(section, settings);
    if (settings->address)
        read_source(section, listen, settings);
    pipeline_muting *muting = &settings->muting;
    *muting = pipeline_muting_defaults(profile);
    muting->delay_ms =
        (float)section_number(section, "mute_delay_ms", (long)muting->delay_ms, 1, 1000);
    const bool whole_number = section_choice(section, "mute", extents);
    if (whole_number && !plan)
        section_fault(section, "mute", "only a plan can tell where a number ends");
    else if (whole_number)
        muting->hold_ms = (float)td_plan_about(plan)->long_ms;
    return settings;
}

pipeline_muting relay_muting(const relay_settings *settings)
{
    return settings->muting;
}

gw_relay *relay_open(const relay_settings *settings, td_error *error)
{
    gw_spool *spool = settings->path ? spool_open(settings->path, error) : NULL;
    if (settings->path && !spool)
        return NULL;
    gw_relay *relay = must_alloc(sizeof *relay);
    *relay = (gw_relay){.settings = settings, .spool = spool, .socket = -1};
    return relay;
}

void relay_close(gw_relay *relay)
{
    if (!relay)
        return;
    spool_close(relay->spool);
    udp_socket_close(relay->socket);
    free(relay);
}

void relay_emit(gw_relay *relay, const void *bytes, size_t size)
{
    const struct sockaddr *to = relay->settings->address;
    if (relay->spool) {
        spool_write(relay->spool, bytes, size);
        return;
    }
    if (relay->socket < 0)
        relay->socket = udp_socket_open(&relay->settings->from.any);
    const bool sent =
        relay->socket >= 0 && sendto(relay->socket, bytes, size, 0, to, endpoint_size(to)) >= 0;
    relay->failure = sent || errno == EAGAIN ? 0 : errno;
    tally_add(TALLY_DROPPED_MESSAGES, !sent);
}

relay_voice *relay_add_voice(gw_relay *relay, uint32_t rate_hz, td_error *error)
{
    const gw_carrier *carrier = relay->settings->carrier;
    if (carrier->rate_hz && carrier->rate_hz != rate_hz) {
        fail(error, "'send = %s' takes audio at %u Hz, and this is at %u", carrier->name,
             carrier->rate_hz, rate_hz);
        return NULL;
    }
    const size_t frame_size = rate_hz * RELAY_FRAME_MS / 1000;
    relay_voice *voice = must_alloc(sizeof *voice + frame_size * sizeof *voice->frame);
    *voice = (relay_voice){.relay = relay, .frame_size = frame_size};
    /* RFC 3550, 5.1: all three start at random. */
    uint32_t starts[3];
    uv_random(NULL, NULL, starts, sizeof starts, 0, NULL);
    voice->ssrc = starts[0];
    voice->clock = starts[1];
    voice->sequence = (uint16_t)starts[2];
    return voice;
}

void relay_remove_voice(relay_voice *voice)
{
    free(voice);
}

static uint64_t now_ms(void)
{
    return uv_hrtime() / 1000000;
}

static void send_frame(relay_voice *voice)
{
    voice->relay->settings->carrier->send(voice);
    voice->sent_ms = now_ms();
    voice->fresh = false;
    voice->count = 0;
}

static void pass_on(relay_voice *voice, const int16_t *samples, size_t count)
{
    gw_relay *relay = voice->relay;
    if (!voice->talking && relay->speaker && !relay->settings->carrier->many_voices) {
        voice->clock += count;
        return;
    }
    voice->fresh |= !voice->talking;
    voice->talking = true;
    relay->speaker = voice;
    for (size_t i = 0; i < count; i++) {
        voice->frame[voice->count++] = samples[i];
        voice->clock++;
        if (voice->count == voice->frame_size)
            send_frame(voice);
    }
}

static void end_over(relay_voice *voice)
{
    const gw_carrier *carrier = voice->relay->settings->carrier;
    if (!voice->talking)
        return;
    while (carrier->rate_hz && voice->count)
        pass_on(voice, &(int16_t){0}, 1);
    if (voice->count)
        send_frame(voice);
    if (carrier->end)
        carrier->end(voice);
    voice->talking = false;
    voice->relay->speaker = NULL;
}

void relay_audio(relay_voice *voice, const int16_t *samples, size_t count)
{
    if (voice && samples) {
        pass_on(voice, samples, count);
    } else if (voice) {
        end_over(voice);
        voice->clock += count;
    }
}

void relay_keep_keyed(relay_voice *voice)
{
    const gw_carrier *carrier = voice ? voice->relay->settings->carrier : NULL;
    if (carrier && carrier->fill && voice->talking &&
        now_ms() - voice->sent_ms >= LONGEST_WAIT_MS) {
        carrier->fill(voice);
        voice->sent_ms = now_ms();
    }
}

void relay_set_talkgroup(relay_voice *voice, uint32_t talkgroup)
{
    if (voice)
        voice->talkgroup = talkgroup;
}

void relay_usrp_text(relay_voice *voice, const uint8_t *datagram, size_t size)
{
    const gw_relay *relay = voice ? voice->relay : NULL;
    if (relay && relay->settings->carrier->usrp_text && (!relay->speaker || voice->talking))
        relay->settings->carrier->usrp_text(voice, datagram, size);
}
