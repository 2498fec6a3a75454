#include "core/relay.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/relay_line.h"
#include "core/tally.h"
#include "core/udp_socket.h"

enum {
    /* chan_usrp unkeys after four frames without voice. With our ticks, one leaves within three. */
    LONGEST_WAIT_MS = 2 * MIXER_FRAME_MS - 5,
    HUNG_MS = 1000, /* a card that has taken nothing for so long is not worth a carrier */
};

gw_relay *relay_open(const relay_settings *settings, gw_channel *channel, td_error *error)
{
    const bool to_file = settings->carrier->place == TO_FILE;
    gw_spool *spool = to_file ? spool_open(settings->path, SPOOL_AUDIO, error) : NULL;
    if (to_file && !spool)
        return NULL;
    gw_relay *relay = must_alloc(sizeof *relay);
    *relay = (gw_relay){settings,
                        channel,
                        .spool = spool,
                        .socket = -1,
                        .works = !settings->carrier->open,
                        .failed = settings->carrier->open};
    pthread_mutex_init(&relay->lock, NULL);
    relay->common = settings->mixes ? line_open(relay, settings->rate_hz) : NULL;
    return relay;
}

void relay_start(gw_relay *relay, gw_rig *rig)
{
    relay->rig = relay->settings->ptt ? rig : NULL;
    if (relay->settings->carrier->open)
        relay->state = relay->settings->carrier->open(relay, channel_loop(relay->channel));
}

void relay_close(gw_relay *relay)
{
    if (!relay)
        return;
    if (relay->state)
        relay->settings->carrier->close(relay->state);
    for (relay_line *line = LIST_FIRST(&relay->lines), *next; line; line = next) {
        next = LIST_NEXT(line, link);
        line_close(line);
    }
    spool_close(relay->spool);
    udp_socket_close(relay->socket);
    pthread_mutex_destroy(&relay->lock);
    free(relay);
}

/* ---- For carriers ---- */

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
    relay->failed = !sent && errno != EAGAIN;
    if (relay->failed)
        fail(&relay->failure, "cannot send to %s: %m", endpoint_text(to).text);
    tally_add(TALLY_DROPPED_MESSAGES, !sent);
}

void relay_pull(gw_relay *relay, int16_t *samples, size_t count)
{
    pthread_mutex_lock(&relay->lock);
    relay->pulled_ms = relay_now_ms();
    if (line_is_busy(relay->common, NULL))
        relay->active_ms = relay->pulled_ms;
    line_render(relay->common, samples, count);
    pthread_mutex_unlock(&relay->lock);
}

void relay_set_failure(gw_relay *relay, const td_error *failure)
{
    pthread_mutex_lock(&relay->lock);
    relay->failed = failure;
    if (failure)
        relay->failure = *failure;
    pthread_mutex_unlock(&relay->lock);
}

/* ---- The transmitter ---- */

static void set_keyed(gw_relay *relay, bool keyed)
{
    if (keyed && !relay->keyed)
        relay->keyed_ms = relay_now_ms();
    relay->keyed = keyed;
    if (relay->rig)
        rig_key(relay->rig, keyed);
}

static void cut(gw_relay *relay)
{
    for (relay_line *line = LIST_FIRST(&relay->lines); line; line = LIST_NEXT(line, link))
        line_cut(line);
    relay->active_ms = 0;
    set_keyed(relay, false);
}

void relay_cut(gw_relay *relay)
{
    if (!relay)
        return;
    pthread_mutex_lock(&relay->lock);
    cut(relay);
    pthread_mutex_unlock(&relay->lock);
}

static void follow_audio(gw_relay *relay)
{
    const relay_settings *settings = relay->settings;
    const uint64_t now_ms = relay_now_ms();
    const bool hung = relay->state && now_ms - relay->pulled_ms > HUNG_MS;
    set_keyed(relay, relay->active_ms && !hung &&
                         now_ms - relay->active_ms <= settings->buffer_ms + settings->ptt_hang_ms);
}

static void note_fault(gw_relay *relay)
{
    const char *of_rig = relay->rig ? rig_fault(relay->rig) : NULL;
    if (relay->spool)
        relay->failed = !spool_check(relay->spool, &relay->failure);
    snprintf(relay->fault, sizeof relay->fault, "%s", relay->failed ? relay->failure.message : "");
    relay->works = !relay->failed;
    /* After a fault nothing is keyed in mid-over, and nothing stale is played. */
    if ((relay->failed && relay->state) || (of_rig && *of_rig))
        cut(relay);
}

bool relay_tick(gw_relay *relay)
{
    if (!relay)
        return false;
    pthread_mutex_lock(&relay->lock);
    for (relay_line *line = LIST_FIRST(&relay->lines), *next; line && !relay->state; line = next) {
        next = LIST_NEXT(line, link);
        line_tick(line);
        if (line != relay->common && LIST_EMPTY(&line->voices) && !line_is_busy(line, NULL))
            line_close(line);
    }
    note_fault(relay);
    follow_audio(relay);
    const uint64_t timeout_ms = (uint64_t)relay->settings->timeout_s * 1000;
    const bool timed_out =
        timeout_ms && relay->keyed && relay_now_ms() - relay->keyed_ms >= timeout_ms;
    if (timed_out)
        cut(relay);
    pthread_mutex_unlock(&relay->lock);
    return timed_out;
}

bool relay_is_sending(const gw_relay *relay)
{
    return relay && relay->keyed;
}

const char *relay_fault(const gw_relay *relay)
{
    return !relay || relay->works ? NULL : relay->fault;
}

/* ---- What is sent ---- */

/* Ends a call that has locked the relay to add to what it sends. The transmitter is keyed at once,
 * so that it has the audio's time in the queues to come up. */
static void key_and_unlock(gw_relay *relay)
{
    if (relay->settings->ptt || relay->common) {
        relay->active_ms = relay_now_ms();
        follow_audio(relay);
    }
    pthread_mutex_unlock(&relay->lock);
}

relay_voice *relay_add_voice(gw_relay *relay, uint32_t rate_hz)
{
    const uint32_t stated_hz = relay->settings->rate_hz;
    relay_voice *voice = must_alloc(sizeof *voice);
    pthread_mutex_lock(&relay->lock);
    voice->line = relay->common ? relay->common : line_open(relay, stated_hz ? stated_hz : rate_hz);
    voice->audio = mixer_add(voice->line->mix, rate_hz);
    voice->rate_hz = rate_hz;
    LIST_INSERT_HEAD(&voice->line->voices, voice, link);
    pthread_mutex_unlock(&relay->lock);
    return voice;
}

void relay_remove_voice(relay_voice *voice)
{
    if (!voice)
        return;
    gw_relay *relay = voice->line->relay;
    pthread_mutex_lock(&relay->lock);
    line_pause(voice, 0);
    mixer_remove(voice->audio);
    LIST_REMOVE(voice, link);
    pthread_mutex_unlock(&relay->lock);
    free(voice);
}

void relay_audio(relay_voice *voice, const int16_t *samples, size_t count)
{
    if (!voice)
        return;
    gw_relay *relay = voice->line->relay;
    voice->in_over = samples;
    voice->barred &= voice->in_over;
    if (voice->barred)
        return;
    pthread_mutex_lock(&relay->lock);
    if (samples) {
        line_write(voice, samples, count);
        key_and_unlock(relay);
    } else {
        line_pause(voice, (size_t)((uint64_t)count * voice->line->rate_hz / voice->rate_hz));
        pthread_mutex_unlock(&relay->lock);
    }
}

/* Silence, for the transmitter to come up and the far squelch to open. */
static void lead_in(gw_relay *relay)
{
    const size_t count = relay->settings->ptt_delay_ms * SOUND_RATE_HZ / 1000;
    if (relay->keyed || !count)
        return;
    int16_t *silence = must_alloc(count * sizeof *silence);
    mixer_play(relay->common->mix, silence, count, SOUND_RATE_HZ);
    free(silence);
    relay->common->keys_wait = count * relay->common->rate_hz / SOUND_RATE_HZ;
}

void relay_voice_key(relay_voice *voice, char key, bool as_event)
{
    if (!voice || voice->barred)
        return;
    gw_relay *relay = voice->line->relay;
    pthread_mutex_lock(&relay->lock);
    if (relay->common)
        lead_in(relay);
    line_key(voice->line, key, as_event);
    key_and_unlock(relay);
}

void relay_keys(gw_relay *relay, const char *keys, bool as_events)
{
    if (!relay || !*keys)
        return;
    pthread_mutex_lock(&relay->lock);
    lead_in(relay);
    for (; *keys; keys++)
        if (strchr(TD_KEYS ",", toupper((unsigned char)*keys)))
            line_key(relay->common, (char)toupper((unsigned char)*keys), as_events);
    key_and_unlock(relay);
}

void relay_play(gw_relay *relay, const sound *whole)
{
    if (!relay || !whole->count)
        return;
    pthread_mutex_lock(&relay->lock);
    lead_in(relay);
    mixer_play(relay->common->mix, whole->samples, whole->count, whole->rate_hz);
    key_and_unlock(relay);
}

/* ---- USRP, whose carrier has no thread ---- */

void relay_keep_keyed(relay_voice *voice)
{
    relay_line *line = voice && voice->line->lead == voice ? voice->line : NULL;
    const gw_carrier *carrier = line ? line->relay->settings->carrier : NULL;
    if (carrier && carrier->fill && line->talking &&
        relay_now_ms() - line->sent_ms >= LONGEST_WAIT_MS) {
        carrier->fill(line);
        line->sent_ms = relay_now_ms();
    }
}

void relay_set_talkgroup(relay_voice *voice, uint32_t talkgroup)
{
    if (!voice)
        return;
    voice->talkgroup = talkgroup;
    if (voice->line->lead == voice)
        voice->line->talkgroup = talkgroup;
}

void relay_usrp_text(relay_voice *voice, const uint8_t *datagram, size_t size)
{
    const gw_relay *relay = voice ? voice->line->relay : NULL;
    if (relay && relay->settings->carrier->usrp_text &&
        (!relay->speaker || (voice->line->talking && voice->line->lead == voice)))
        relay->settings->carrier->usrp_text(voice->line, datagram, size);
}
