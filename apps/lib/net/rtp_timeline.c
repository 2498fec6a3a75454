#include "apps/lib/net/rtp_timeline.h"

#include <sys/param.h>

enum {
    MS = RTP_RATE_HZ / 1000, /* samples */
    USUAL_FRAME = 20 * MS,   /* RFC 3551, 4.2 */
    /* How much earlier than all packets so far one may come, as the delay varies. Without a marker
     * a gap is likelier to be a jump, and silence in its place could cut a key in two. */
    EARLY_IF_MARKED = 500 * MS,
    EARLY = 60 * MS,
    MAX_REPLAYED_PAUSE = 60000 * MS,
};

int64_t rtp_clock_position(const rtp_clock *clock, uint32_t timestamp)
{
    const int32_t ticks = (int32_t)(timestamp - clock->timestamp);
    return clock->position + (clock->ticks == 1 ? ticks : ticks / (int32_t)clock->ticks);
}

void rtp_timeline_init(rtp_timeline *line, media_sink sink)
{
    *line = (rtp_timeline){
        .sink = sink, .began = -1, .audio.ticks = 1, .events.ticks = 1, .frame = USUAL_FRAME};
}

void rtp_timeline_set_time(rtp_timeline *line, uint64_t now_ms)
{
    line->now = (int64_t)now_ms * MS;
    if (line->began < 0)
        line->began = line->origin = line->now;
}

/* A recording that is sent at twice its speed or more has no times of arrival to go by. */
static bool is_replayed(const rtp_timeline *line)
{
    return line->now - line->began <= (line->position - line->unproven) / 2 + USUAL_FRAME;
}

bool rtp_timeline_believes(rtp_timeline *line, int64_t position, bool marked)
{
    const int64_t reached = MAX(line->now - line->origin, MAX(line->position, line->event_end));
    if (position <= reached + (marked ? EARLY_IF_MARKED : EARLY))
        return true;
    if (!marked || !is_replayed(line) || position - line->position > MAX_REPLAYED_PAUSE)
        return false;
    line->unproven += position - line->position;
    return true;
}

int64_t rtp_timeline_lost(const rtp_timeline *line, int64_t position)
{
    /* While an event lasts, senders may send no audio. */
    const int64_t gap = MAX(0, position - MAX(line->position, line->event_end));
    const int64_t held = (int64_t)(line->lost * MAX(line->frame, line->longest));
    return gap <= 2 * held ? gap : held; /* packets vary in size; what is beyond that was a pause */
}

void rtp_timeline_pass(rtp_timeline *line, int64_t position, int64_t lost, const media *audio)
{
    conceal_pass(&line->past, &line->sink, (size_t)(position - line->position - lost), (size_t)lost,
                 audio);
    line->origin = MIN(line->origin, line->now - position);
    line->position = position + (int64_t)audio->count;
}

/* With no packet missing and none marked, the audio goes straight on. */
static void jump(rtp_timeline *line, const rtp_packet *packet, bool forward)
{
    const bool sure = !forward || (!packet->marker && !is_replayed(line));
    media_tell(&line->sink, sure ? MEDIA_JUMP : MEDIA_BREAK, 0);
    if (line->lost)
        media_tell(&line->sink, MEDIA_LOSS, 0);
    line->events.known = false;
    line->origin = line->now - line->position;
}

void rtp_timeline_take(rtp_timeline *line, const rtp_packet *packet, const media *audio)
{
    const rtp_clock *clock = line->audio.known ? &line->audio : &line->events;
    int64_t at = clock->known ? rtp_clock_position(clock, packet->timestamp) : line->position;
    line->longest = MAX(line->longest, audio->count);
    if (at != line->position) /* which it would not be after repeats */
        line->lost += line->dropped;
    int64_t lost = line->lost ? rtp_timeline_lost(line, at) : 0;
    const bool marked = packet->marker || line->in_silence || !audio->count;
    const bool forward = at > line->position;
    if (forward ? !rtp_timeline_believes(line, at - lost, marked)
                : at + (int64_t)line->frame < line->audio.position) {
        if (line->audio.known) /* else it is the events that have a clock of their own */
            jump(line, packet, forward);
        at = line->position;
        lost = 0;
    }
    /* Audio that lies behind the stream overlaps, or events have run ahead of it. */
    rtp_timeline_pass(line, MAX(at, line->position), lost, audio);
    line->audio = (rtp_clock){true, line->audio.ticks, packet->timestamp + (uint32_t)audio->count,
                              line->position};
    line->frame = audio->count ? audio->count : line->frame;
    line->in_silence = !audio->count;
    line->lost = line->dropped = 0;
}
