#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>
#include <unistd.h>

#include "apps/lib/dialling/muting.h"
#include "core/memory.h"
#include "outputs/carrier.h"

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

const relay_settings *relay_configure(gw_section *section, const td_profile *profile,
                                      const td_plan *plan)
{
    static const char *const extents[] = {"keys", "number", NULL};
    if (section_text(section, "send_to", NULL))
        section_require(section, "send");
    if (!section_text(section, "send", NULL))
        return NULL;
    relay_settings *settings = section_alloc(section, sizeof *settings);
    read_destination(section, settings);
    settings->delay_ms =
        section_number(section, "mute_delay_ms", muting_delay_ms(profile), 1, 1000);
    const bool whole_number = section_choice(section, "mute", extents);
    if (whole_number && !plan)
        section_fault(section, "mute", "only a plan can tell where a number ends");
    else if (whole_number)
        settings->hold_ms = td_plan_about(plan)->long_ms;
    return settings;
}

gw_relay *relay_open(const relay_settings *settings, td_error *error)
{
    gw_relay relay = {.settings = settings, .socket = -1};
    if (settings->path)
        relay.spool = spool_open(settings->path, error);
    else if ((relay.socket = socket(settings->address->sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0)) <
             0)
        fail(error, "cannot make a socket: %m");
    return relay.spool || relay.socket >= 0 ? memcpy(must_alloc(sizeof relay), &relay, sizeof relay)
                                            : NULL;
}

void relay_close(gw_relay *relay)
{
    if (!relay)
        return;
    spool_close(relay->spool);
    if (relay->socket >= 0)
        close(relay->socket);
    free(relay);
}

relay_voice *relay_add_voice(gw_relay *relay, uint32_t rate_hz, td_error *error)
{
    const gw_carrier *carrier = relay->settings->carrier;
    if (carrier->rate_hz && carrier->rate_hz != rate_hz) {
        fail(error, "'send = %s' takes audio at %u Hz, and this is at %u", carrier->name,
             carrier->rate_hz, rate_hz);
        return NULL;
    }
    td_muter_config config;
    td_muter_config_init(&config, sizeof config);
    config.sample_rate_hz = rate_hz;
    config.delay_ms = (float)relay->settings->delay_ms;
    config.hold_ms = (float)relay->settings->hold_ms;
    td_muter *muter;
    if (td_muter_create(&muter, &config, error) != TD_OK)
        return NULL;
    const size_t frame_size = rate_hz * RELAY_FRAME_MS / 1000;
    relay_voice *voice = must_alloc(sizeof *voice + frame_size * sizeof *voice->frame);
    *voice = (relay_voice){.relay = relay, .muter = muter, .frame_size = frame_size};
    uv_random(NULL, NULL, &voice->ssrc, sizeof voice->ssrc, 0, NULL);
    return voice;
}

void relay_remove_voice(relay_voice *voice)
{
    if (voice)
        td_muter_destroy(voice->muter);
    free(voice);
}

void relay_key(relay_voice *voice, const td_event *event)
{
    if (voice)
        td_muter_event(voice->muter, event);
}

void relay_number_ended(relay_voice *voice, uint64_t time)
{
    if (voice)
        td_muter_release(voice->muter, 0, time);
}

static void send_frame(relay_voice *voice)
{
    voice->relay->settings->carrier->send(voice);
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

static void pause_for(relay_voice *voice, size_t count)
{
    enum { BLOCK = 1024 };
    for (size_t size; (size = MIN(count, BLOCK)); count -= size) {
        int16_t block[BLOCK] = {0};
        const size_t sent = MIN(size, voice->tail);
        td_muter_process(voice->muter, 0, block, size);
        if (sent)
            pass_on(voice, block, sent);
        voice->tail -= sent;
        if (!voice->tail)
            end_over(voice);
        voice->clock += size - sent;
    }
}

void relay_audio(relay_voice *voice, int16_t *samples, size_t count)
{
    if (voice && samples) {
        td_muter_process(voice->muter, 0, samples, count);
        pass_on(voice, samples, count);
        voice->tail = td_muter_delay(voice->muter);
    } else if (voice) {
        pause_for(voice, count);
    }
}

void relay_flush(relay_voice *voice)
{
    if (!voice)
        return;
    int16_t *held = must_alloc(td_muter_delay(voice->muter) * sizeof *held);
    td_muter_flush(voice->muter, 0, held);
    if (voice->tail)
        pass_on(voice, held, voice->tail);
    voice->tail = 0;
    end_over(voice);
    free(held);
}
