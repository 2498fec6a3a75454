/* USRP has no timestamps, and senders count on through their overs, or count each from 0, or leave
 * the number at 0. So a new series is told from a repeat by its voice. */
#include "apps/lib/net/usrp_receiver.h"

#include <string.h>
#include <sys/param.h>

enum {
    FRAME_MS = 1000 * USRP_FRAME_SAMPLES / USRP_RATE_HZ,
    OVERTAKEN = 8,              /* frames that the first of an over may have left behind */
    CATCH_UP_MS = 2 * FRAME_MS, /* in which the frames of a stall arrive, once they have begun to */
};

/* In place of a fingerprint. */
enum { UNSEEN = 0, NO_VOICE = 2 };

/* FNV-1a over words of eight bytes. Always odd. */
static uint16_t fingerprint(const uint8_t *voice)
{
    uint64_t hash = 0, word;
    for (size_t at = 0; at < USRP_FRAME_SAMPLES * sizeof(int16_t); at += sizeof word) {
        memcpy(&word, voice + at, sizeof word);
        hash = (hash ^ word) * 0x100000001b3u;
    }
    return (uint16_t)(hash ^ hash >> 24 ^ hash >> 48) | 1;
}

/* Between overs, numbers that are missing were frames only if there has been time for them. */
static unsigned frames_lost(const usrp_receiver *receiver, unsigned missing)
{
    const uint64_t time_for = (receiver->now_ms - receiver->passed_ms) / FRAME_MS + REORDER_SLOTS;
    return receiver->keyed || missing <= time_for ? missing : 0;
}

static void take_in_order(void *context, const reorder_item *item)
{
    usrp_receiver *receiver = context;
    const usrp_packet packet = usrp_parse(item->datagram, item->size);
    const size_t lost = frames_lost(receiver, item->lost + receiver->missing);
    receiver->missing = 0;
    receiver->passed_ms = receiver->now_ms;
    for (unsigned i = 1; i <= item->lost && i < USRP_FINGERPRINTS; i++)
        receiver->fingerprints[(packet.sequence - i) % USRP_FINGERPRINTS] = NO_VOICE;
    receiver->fingerprints[packet.sequence % USRP_FINGERPRINTS] =
        packet.voice ? fingerprint(packet.voice) : NO_VOICE;
    if (packet.kind == USRP_VOICE) {
        if (!receiver->keyed)
            receiver->from_zero = packet.sequence <= lost + 1;
        receiver->keyed = true;
        media_tell(&receiver->sink, MEDIA_OPEN, 0);
    }
    int16_t samples[USRP_FRAME_SAMPLES];
    if (packet.voice)
        memcpy(samples, packet.voice, sizeof samples);
    if (packet.voice || (lost && receiver->keyed))
        conceal_pass(
            &receiver->past, &receiver->sink, 0, lost * USRP_FRAME_SAMPLES,
            &(media){.kind = MEDIA_AUDIO, packet.voice ? USRP_FRAME_SAMPLES : 0, samples, TD_S16});
    if (packet.kind == USRP_END && receiver->keyed) {
        receiver->keyed = false;
        receiver->past = (concealer){0};
        media_tell(&receiver->sink, MEDIA_CLOSE, 0);
    }
}

void usrp_receiver_init(usrp_receiver *receiver, media_sink sink, unsigned wait_ms)
{
    *receiver = (usrp_receiver){
        .order = {.deliver = take_in_order, .context = receiver, .wait_ms = wait_ms},
        .sink = sink,
    };
}

/* Whether a number that is past comes with other voice than it had. */
static bool has_new_voice(const usrp_receiver *receiver, const usrp_packet *packet)
{
    const uint16_t known = receiver->fingerprints[packet->sequence % USRP_FINGERPRINTS];
    const int lead = reorder_lead(&receiver->order, (uint16_t)packet->sequence);
    if (!packet->voice)
        return false;
    if (lead < -USRP_FINGERPRINTS || lead > 0)
        return true;
    return known == UNSEEN ? lead < -OVERTAKEN
                           : known != NO_VOICE && known != fingerprint(packet->voice);
}

static void restart(usrp_receiver *receiver, const usrp_packet *packet, unsigned missing)
{
    reorder_restart(&receiver->order, (uint16_t)packet->sequence);
    memset(receiver->fingerprints, 0, sizeof receiver->fingerprints);
    receiver->missing = missing;
}

/* A new series within an over does not tell how many frames are missing before it. If it began
 * after a gap, those frames were either late and follow at once, or they are lost. */
static void check_gap(usrp_receiver *receiver)
{
    if (receiver->now_ms - receiver->restarted_ms <= CATCH_UP_MS) {
        receiver->gap_ms -= MIN(receiver->gap_ms, FRAME_MS);
        return;
    }
    const size_t lost = (size_t)receiver->gap_ms * USRP_RATE_HZ / 1000;
    if (lost > CONCEAL_MAX && receiver->keyed)
        media_tell(&receiver->sink, MEDIA_LOSS, lost);
    receiver->gap_ms = 0;
}

bool usrp_receiver_take(usrp_receiver *receiver, const usrp_packet *packet, const uint8_t *datagram,
                        size_t size, uint64_t now_ms)
{
    const uint32_t sequence = packet->sequence, last = receiver->sequence;
    const bool past = reorder_is_past(&receiver->order, (uint16_t)sequence);
    const bool between_overs = !receiver->keyed && !receiver->order.count;
    const uint64_t quiet_ms = now_ms - receiver->now_ms;
    receiver->now_ms = now_ms;
    receiver->sequence = sequence;
    receiver->repeats = sequence == last + 1 ? receiver->repeats : 0;
    if (!sequence && (!last || packet->kind == USRP_END)) {
        restart(receiver, packet, 0);
    } else if (past && between_overs && (sequence <= 1 || has_new_voice(receiver, packet))) {
        restart(receiver, packet, receiver->from_zero && sequence > 1 ? sequence : 0);
    } else if (past && has_new_voice(receiver, packet)) {
        /* The frames just before it were no repeats, but silence as before. */
        const unsigned silent = receiver->repeats;
        restart(receiver, packet, 0);
        receiver->restarted_ms = now_ms;
        receiver->gap_ms = quiet_ms;
        conceal_pass(&receiver->past, &receiver->sink, (size_t)silent * USRP_FRAME_SAMPLES, 0,
                     &(media){.kind = MEDIA_AUDIO});
    }
    if (receiver->gap_ms)
        check_gap(receiver);
    const bool opens = !sequence || packet->kind != USRP_VOICE;
    const bool taken =
        reorder_push(&receiver->order, (uint16_t)sequence, opens, datagram, size, now_ms);
    receiver->repeats = taken ? 0 : receiver->repeats + 1;
    return taken;
}
