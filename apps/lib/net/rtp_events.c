#include "apps/lib/net/rtp_events.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
    MS = RTP_RATE_HZ / 1000, /* samples */
    /* Senders repeat an event at least every 50 ms (2.5.1.2), and two keys start at least 80 ms
     * apart (ITU-T Q.24). So packets that are closer than this are of one event. */
    REPEAT = 70 * MS,
    SHORTEST_KEY = 40 * MS,
    END_REPEATS = 2,                  /* 2.5.1.4 */
    FEWEST_PACKETS = 1 + END_REPEATS, /* of an event, from a sender that is not yet known */
    MOST_PACKETS = 50,
    LONGEST_PAUSE = 10000 * MS, /* between two keys of a number: the usual long timer */
    SAME_CLOCK = 500 * MS,      /* an event that begins this near to the audio has its clock */
    END_LOST_AFTER = 500 * MS,  /* of audio that has gone on without the event */
    /* An event may come when its tone is over. One further behind is on a clock of its own. */
    MAX_AGE = 2000 * MS,
    WIDEBAND_TICKS = 48000 / RTP_RATE_HZ,
    /* Of more events than are remembered, a repeat of the packet would count again. */
    MAX_PACKED_BYTES = RTP_KNOWN_EVENTS * RTP_EVENT_BYTES,
};

static const media no_audio = {.kind = MEDIA_AUDIO};

static size_t latest_length(const rtp_events *self, const rtp_timeline *line)
{
    return (self->latest.before + self->latest.duration) / line->events.ticks;
}

static void release(rtp_events *self, const rtp_timeline *line)
{
    if (self->down)
        media_tell(&line->sink, MEDIA_RELEASE, latest_length(self, line));
    self->down = false;
}

/* ---- The clock, which only SDP would tell ---- */

/* An event grows by 20 to 50 ms a packet, which on a clock of 48 kHz is 960 to 2400 ticks. Unless
 * it has taken the time for that at 8 kHz. */
static void learn_clock_from_growth(rtp_events *self, rtp_timeline *line, uint16_t duration)
{
    const unsigned ten_ms = 10 * MS * WIDEBAND_TICKS, growth = duration - self->latest.duration;
    const bool is_fast = growth >= 2 * ten_ms && growth % ten_ms == 0;
    if (is_fast && 2 * (line->now - self->latest.arrived) >= duration)
        return;
    line->events.ticks = is_fast ? WIDEBAND_TICKS : line->events.ticks;
    self->clock_settled |= growth >= 20 * MS;
}

static void learn_clock_from_audio(rtp_events *self, rtp_timeline *line, uint32_t timestamp)
{
    if (!line->audio.known ||
        llabs(rtp_clock_position(&line->audio, timestamp) - line->position) > SAME_CLOCK)
        return;
    line->events.known &= line->events.ticks == line->audio.ticks;
    line->events.ticks = line->audio.ticks;
    self->clock_settled = true;
}

/* For a sender of nothing but ends: the time between two events is within a sixth of 48 kHz. */
static void learn_clock_from_arrival(const rtp_events *self, rtp_timeline *line, uint32_t timestamp)
{
    const int64_t passed = line->now - self->latest.arrived;
    const int64_t ticks = (int32_t)(timestamp - self->latest.first_timestamp);
    if (passed >= REPEAT && llabs(ticks - WIDEBAND_TICKS * passed) <= passed)
        line->events.ticks = WIDEBAND_TICKS;
}

/* ---- Which event a packet belongs to ---- */

/* A key held for longer than a duration can count goes on in a new segment (2.5.1.3). */
static bool is_next_segment(const rtp_events *self, const rtp_packet *packet)
{
    const uint32_t step = packet->timestamp - self->latest.timestamp;
    return !self->latest.ended && !packet->marker && self->latest.duration > UINT16_MAX / 2 &&
           step > UINT16_MAX / 2 && step <= UINT16_MAX + 1;
}

/* All packets of an event should bear one timestamp, but some senders advance it. */
static bool is_of_latest(const rtp_events *self, const rtp_timeline *line, const rtp_packet *packet,
                         const rtp_event *event)
{
    const uint32_t step = packet->timestamp - self->latest.timestamp;
    const bool may_go_on = !self->latest.ended || (event->end && !packet->marker);
    const bool grew_with_it =
        !packet->marker && step == (uint32_t)(event->duration - self->latest.duration);
    const bool overlaps = packet->timestamp - self->latest.first_timestamp < self->latest.duration;
    return !step || overlaps || (may_go_on && (step < REPEAT * line->events.ticks || grew_with_it));
}

/* Some senders' clocks count only their audio, so that a key begins where the last one did. */
static bool begins_in_latest(const rtp_events *self, const rtp_packet *packet,
                             const rtp_event *event)
{
    const uint32_t step = packet->timestamp - self->latest.first_timestamp;
    return self->latest.key && packet->marker && !event->end &&
           (event->key == self->latest.key
                ? self->latest.ended && (!step || step < self->latest.duration)
                : !step);
}

/* False if this timestamp has been seen before. */
static bool learn(rtp_events *self, uint32_t timestamp)
{
    for (size_t i = 0; i < self->known_count && i < RTP_KNOWN_EVENTS; i++)
        if (self->known[i] == timestamp)
            return false;
    self->known[self->known_count++ % RTP_KNOWN_EVENTS] = timestamp;
    return true;
}

/* ---- Losses ---- */

/* Whether the packets that are missing in a gap between two events were audio that has been
 * filtered out, as in many captures and in those that SIPp plays. They were if they are more than
 * this sender's events can use in the time, or one for each frame of the gap, less the repeats of
 * an end. Events that were lost whole between short pauses give that count too, so it proves
 * nothing if they could. A filter leaves a gap in every pause, so one without a gap disproves it.
 */
static bool lacks_only_audio(rtp_events *self, const rtp_timeline *line, int64_t gap)
{
    if (line->audio.known || self->is_whole || !self->latest.packets || gap <= 0)
        return false;
    const int64_t length = (int64_t)latest_length(self, line);
    const int64_t spare_frames = gap / (int64_t)line->frame - line->lost;
    const bool fills_gap = spare_frames >= -1 && spare_frames <= END_REPEATS + 1;
    const bool too_many = line->lost > 2 * self->latest.packets &&
                          3 * length * line->lost > 4 * gap * self->latest.packets;
    self->is_whole = !line->lost || (spare_frames > END_REPEATS + 1 && !too_many);
    if (self->is_whole && self->is_filtered) /* so the gaps before this one were losses */
        media_tell(&line->sink, MEDIA_LOSS, 0);
    self->is_filtered |= too_many || (fills_gap && line->lost % self->latest.packets);
    return !self->is_whole && self->is_filtered && (fills_gap || too_many);
}

/* Whether a whole event may be among `packets` that are missing in a `gap` after the latest. */
static bool may_hide_event(const rtp_events *self, unsigned packets, int64_t gap)
{
    const unsigned fewest = self->fewest ? self->fewest : self->latest.packets;
    return self->latest.key && (self->latest.ended || !self->down) && packets >= fewest &&
           gap >= SHORTEST_KEY;
}

/* Of a packet that passes for the latest event's: whether that event's end and the beginning of
 * another of the same key may be lost before it. */
static bool may_be_of_another(const rtp_events *self, const rtp_packet *packet,
                              const rtp_event *event)
{
    return self->lost > END_REPEATS &&
           (packet->timestamp != self->latest.timestamp || event->duration < self->latest.duration);
}

/* Before the first event, missing packets may as well be a gap in the numbering. They count only if
 * a key follows that could be the second of a number. */
static void note_early_loss(rtp_events *self, unsigned packets, int64_t position)
{
    if (!self->latest.key && packets >= FEWEST_PACKETS && packets <= MOST_PACKETS)
        self->hidden_at = position;
}

static bool follows_early_loss(const rtp_events *self, int64_t position)
{
    const int64_t since = position - self->hidden_at;
    return self->hidden_at && since >= SHORTEST_KEY && since <= LONGEST_PAUSE;
}

/* ---- Presses ---- */

/* Brings the stream up to an event's start, and returns where that is. */
static int64_t place(rtp_events *self, rtp_timeline *line, const rtp_packet *packet)
{
    const rtp_clock *clock = line->events.known ? &line->events : &line->audio;
    int64_t at = clock->known ? rtp_clock_position(clock, packet->timestamp) : line->position;
    if (lacks_only_audio(self, line, at - line->event_end))
        line->lost = 0;
    int64_t lost = rtp_timeline_lost(line, at);
    /* Where events overlap, their timestamps tell nothing of the gap. */
    const int64_t gap = at < line->event_end ? INT64_MAX : at - line->event_end;
    if (may_hide_event(self, line->lost, gap) || follows_early_loss(self, at))
        media_tell(&line->sink, MEDIA_LOSS, 0);
    self->hidden_at = 0;
    if (line->audio.known && at > line->position && at - line->position <= CONCEAL_MAX)
        return at; /* the audio beside it is about to come */

    const bool behind =
        self->stands || at < line->position - (line->audio.known ? MAX_AGE : CONCEAL_MAX);
    if (behind || !rtp_timeline_believes(line, at - lost, true)) {
        media_tell(&line->sink, MEDIA_JUMP, 0);
        if (lost > CONCEAL_MAX && !line->audio.known)
            media_tell(&line->sink, MEDIA_LOSS, 0);
        return line->position;
    }
    if (at > line->position) {
        rtp_timeline_pass(line, at, lost > CONCEAL_MAX ? lost : 0, &no_audio);
        line->lost = 0;
    }
    return at;
}

static void press(rtp_events *self, rtp_timeline *line, const rtp_packet *packet,
                  const rtp_event *event)
{
    release(self, line);
    learn_clock_from_audio(self, line, packet->timestamp);
    if (self->latest.key && !self->clock_settled)
        learn_clock_from_arrival(self, line, packet->timestamp);
    if (self->latest.ended && (!self->fewest || self->latest.packets < self->fewest))
        self->fewest = self->latest.packets;
    const int64_t at = place(self, line, packet);
    line->events = (rtp_clock){true, line->events.ticks, packet->timestamp, at};
    self->latest.key = event->key;
    self->latest.ended = false;
    self->latest.packets = self->latest.before = self->latest.duration = 0;
    self->latest.first_timestamp = packet->timestamp;
    self->latest.arrived = line->now;
    self->down = true;
    line->sink.take(line->sink.context, &(media){.kind = MEDIA_PRESS,
                                                 (size_t)MAX(0, line->position - at),
                                                 .key = event->key,
                                                 .level_dbm0 = (float)event->level_dbm0});
}

/* Makes the packet's event the latest. False if it is an earlier one, whose end is sent again. */
static bool follow(rtp_events *self, rtp_timeline *line, const rtp_packet *packet,
                   const rtp_event *event)
{
    const bool same_key = event->key == self->latest.key;
    const bool is_new = learn(self, packet->timestamp);
    const int32_t step = (int32_t)(packet->timestamp - self->latest.timestamp);
    if (!is_new && step < 0 && self->latest.before) /* or an earlier segment */
        return false;
    if (begins_in_latest(self, packet, event)) {
        self->stands = true;
        press(self, line, packet, event);
    } else if (same_key && is_new && is_next_segment(self, packet)) {
        self->latest.before += (uint32_t)step;
        self->latest.duration = 0;
    } else if (same_key && is_of_latest(self, line, packet, event)) {
        if (!self->clock_settled && !self->lost && !event->end &&
            event->duration > self->latest.duration)
            learn_clock_from_growth(self, line, event->duration);
        if (may_be_of_another(self, packet, event))
            media_tell(&line->sink, MEDIA_LOSS, 0);
        self->latest.packets += self->lost;
        line->lost = line->audio.known ? line->lost : 0;
    } else if (is_new) {
        self->stands &= self->lost || step < (int32_t)self->latest.duration;
        press(self, line, packet, event);
    } else {
        if (!step) /* another key in the same place, whose beginning has not been seen */
            media_tell(&line->sink, MEDIA_LOSS, 0);
        return false;
    }
    return true;
}

static void take_key(rtp_events *self, rtp_timeline *line, const rtp_packet *packet,
                     const rtp_event *event)
{
    if (!follow(self, line, packet, event))
        return;
    if (self->stands && self->lost) /* and no timestamp tells how many keys that was */
        media_tell(&line->sink, MEDIA_LOSS, 0);
    self->latest.packets++;
    self->latest.timestamp = packet->timestamp;
    self->latest.duration = MAX(self->latest.duration, event->duration);
    self->latest.ended |= event->end;
    line->event_end = line->events.position + (int64_t)latest_length(self, line);
    /* Without audio the events move the stream on, once it is known how fast. */
    const bool moves = !line->audio.known && (self->clock_settled || event->end);
    rtp_timeline_pass(line, moves ? MAX(line->position, line->event_end) : line->position, 0,
                      &no_audio);
    if (event->end)
        release(self, line);
}

/* Events that follow each other with no pause may share a packet (2.5.1.5). Some senders pad a lone
 * event with zeros instead, which last no time. */
void rtp_events_take(rtp_events *self, rtp_timeline *line, const rtp_packet *packet, unsigned lost)
{
    rtp_packet rest = *packet;
    self->lost = lost;
    for (rtp_event event; rtp_parse_event(&event, &rest); rest.timestamp += event.duration) {
        const bool first = rest.payload == packet->payload;
        if (event.key && (first || event.duration))
            take_key(self, line, &rest, &event);
        if (!event.end || packet->size - rest.size >= MAX_PACKED_BYTES - RTP_EVENT_BYTES)
            return;
        rest.payload += RTP_EVENT_BYTES;
        rest.size -= RTP_EVENT_BYTES;
        rest.marker = true;
        self->lost = 0;
    }
}

void rtp_events_pass_audio(rtp_events *self, rtp_timeline *line, const rtp_packet *packet)
{
    if (self->down && line->position - line->event_end >= END_LOST_AFTER)
        release(self, line);
    if (!line->lost || !line->audio.known)
        return;
    const int64_t at = rtp_clock_position(&line->audio, packet->timestamp);
    const int64_t of_audio = MAX(0, at - line->position) / (int64_t)line->frame;
    const unsigned others = line->lost > of_audio ? line->lost - (unsigned)of_audio : 0;
    if (others && may_hide_event(self, others, at - line->event_end))
        media_tell(&line->sink, MEDIA_LOSS, 0);
    note_early_loss(self, others, line->position);
}

void rtp_events_restart(rtp_events *self, rtp_timeline *line)
{
    release(self, line);
    self->latest.key = 0;
    self->known_count = 0;
}
