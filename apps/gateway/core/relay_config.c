/* The entries of a [channel] section that give it a way out. */
#include <string.h>
#include <strings.h>

#include "core/relay.h"

enum {
    CARD_RATE_HZ = 48000, /* nearly every card has it */
    PHONE_RATE_HZ = 8000,
    USUAL_TIMEOUT_S = 180, /* of a repeater */
    MAX_TIMEOUT_S = 3600,
};

static const gw_carrier *read_carrier(gw_section *section, const relay_needs *needs)
{
    const char *names[CARRIERS + 1] = {0};
    for (size_t i = 0; i < CARRIERS; i++)
        names[i] = gw_carriers[i].name;
    const char *name = section_text(section, "send", NULL);
    if (name)
        return &gw_carriers[section_pick(section, "send", name, names)];
    const bool wanted = needs->linked || needs->answers || section_text(section, "ptt", NULL);
    /* A sound card and Mumble can be answered where they are heard. */
    for (const gw_carrier *each = gw_carriers; wanted && each < gw_carriers + CARRIERS; each++)
        if (each->place >= TO_CARD && !strcmp(each->name, needs->input->name))
            return each;
    if (wanted)
        section_fault(section, NULL, "this channel needs a way out for its %s: add 'send = ...'",
                      needs->linked    ? "link"
                      : needs->answers ? "answers"
                                       : "PTT");
    else if (section_text(section, "send_to", NULL))
        section_require(section, "send");
    return NULL;
}

/* FMGateway takes USRP only from the address and port that it sends to. */
static void read_source(gw_section *section, const relay_needs *needs, relay_settings *settings)
{
    const struct sockaddr *to = settings->address, *listen = needs->listen;
    const struct sockaddr *from = section_address(section, "send_from");
    if (from && from->sa_family != to->sa_family)
        section_fault(section, "send_from", "send_from and send_to must both be IPv4 or both IPv6");
    if (listen && endpoint_reaches(to, listen))
        section_fault(section, "send_to",
                      "this channel listens there, so it would hear itself in a loop");
    const bool can_send = listen && listen->sa_family == to->sa_family &&
                          (!endpoint_is_loopback(listen) || endpoint_is_loopback(to));
    if (!from && can_send && settings->carrier->usrp_text &&
        !strcmp(needs->input->name, settings->carrier->name))
        from = listen;
    settings->from = from ? endpoint_copy(from) : (gw_endpoint){.v6.sin6_family = to->sa_family};
}

static void read_destination(gw_section *section, const relay_needs *needs,
                             relay_settings *settings)
{
    const bool same_kind = !strcmp(needs->input->name, settings->carrier->name);
    switch (settings->carrier->place) {
    case TO_ADDRESS:
        if ((settings->address = section_address(section, section_require(section, "send_to"))))
            read_source(section, needs, settings);
        break;
    case TO_FILE:
        settings->path = section_output_path(section, section_require(section, "send_to"));
        break;
    case TO_CARD:
        settings->path = section_text(
            section, "send_to", same_kind ? section_text(section, "device", "default") : "default");
        settings->buffer_ms = section_number(section, "send_buffer_ms", 40, 20, 1000);
        break;
    case TO_INPUT:
        if (!same_kind)
            section_fault(section, "send",
                          "only a channel with 'input = %s' can send like this: add such a "
                          "channel, and a [link] to it",
                          settings->carrier->name);
        break;
    }
}

static void read_format(gw_section *section, relay_settings *settings)
{
    const gw_carrier *carrier = settings->carrier;
    settings->channels =
        section_number(section, "send_channels", 1, 1, carrier->rate_hz ? 1 : RELAY_MAX_CHANNELS);
    settings->encoding =
        section_encoding(section, "send_encoding", ffs((int)carrier->encodings) - 1);
    if (!(carrier->encodings >> settings->encoding & 1))
        section_fault(section, "send_encoding", "%s cannot carry this encoding", carrier->name);
    if (carrier->event)
        settings->event_type = section_number(section, "send_event_type", 101, 96, 127);

    uint32_t usual_hz = carrier->rate_hz;
    if (carrier->place == TO_CARD)
        usual_hz = CARD_RATE_HZ;
    else if (!usual_hz && settings->mixes)
        usual_hz = section_rate(section, "rate", PHONE_RATE_HZ);
    settings->rate_hz = section_rate(section, "send_rate", usual_hz);
    if (carrier->rate_hz && settings->rate_hz != carrier->rate_hz)
        section_fault(section, "send_rate", "%s is always at %u Hz", carrier->name,
                      carrier->rate_hz);
}

static void read_transmitter(gw_section *section, relay_settings *settings)
{
    static const char *const switches[] = {"none", "rig", NULL};
    settings->ptt = section_choice(section, "ptt", switches);
    settings->ptt_hang_ms = section_number(section, "ptt_hang_ms", 150, 40, 10000);
    settings->ptt_delay_ms =
        section_number(section, "ptt_delay_ms", settings->ptt ? 100 : 0, 0, 2000);
    /* A card without PTT may still feed a transmitter, which is then keyed by the sound. */
    const bool transmits = settings->ptt || settings->carrier->place == TO_CARD;
    settings->timeout_s = section_number(section, "timeout_s", transmits ? USUAL_TIMEOUT_S : 0,
                                         settings->ptt, MAX_TIMEOUT_S);
}

const relay_settings *relay_configure(gw_section *section, const relay_needs *needs)
{
    const gw_carrier *carrier = read_carrier(section, needs);
    if (!carrier)
        return NULL;
    relay_settings *settings = section_alloc(section, sizeof *settings);
    settings->carrier = carrier;
    read_destination(section, needs, settings);
    read_transmitter(section, settings);
    const bool back = carrier->place >= TO_CARD && !strcmp(carrier->name, needs->input->name);
    settings->repeats = section_flag(section, "repeat", !back && !needs->linked);
    if (settings->repeats && carrier->place == TO_INPUT)
        section_fault(section, "repeat", "each speaker would hear an echo of their own voice");
    const bool must_mix = needs->linked || needs->answers || carrier->place >= TO_CARD;
    settings->mixes = section_flag(section, "mix", must_mix);
    if (must_mix && !settings->mixes)
        section_fault(section, "mix", "links, answers, a sound card and Mumble all need mixing");
    read_format(section, settings);
    return settings;
}

bool relay_sends_events(const relay_settings *settings)
{
    return settings && settings->carrier->event;
}
