/* What a stream's files share. stream.c takes the input's media to the pipeline, and
 * stream_events.c acts on what comes out of it. */
#ifndef GATEWAY_STREAM_PARTS_H
#define GATEWAY_STREAM_PARTS_H

#include "core/channel.h"
#include "sound/notch.h"

/* Each part is NULL unless the channel's settings ask for it. Those that each packet needs come
 * first, to share cache lines. */
struct gw_stream {
    gw_channel *channel;
    pipeline *line;
    squelch *gate;
    gw_tape *tape;
    uint64_t noted_ms; /* when the tape last got a key or a near miss */
    gw_alarm alarm;
    struct gw_secrecy *secrecy;
    relay_voice *voice, *far_voice; /* on its channel's way out, and on the linked channel's */
    notch ctcss;                    /* with a CTCSS squelch */
    void *owner;
    uint32_t rate_hz;
    record_name name;
    bool vouched_for;        /* the name is that of a registered user */
    bool has_overs, in_over; /* a squelch has been heard of; and it is open */
    bool over_ended;         /* since the tape was last looked at */
    bool sounding;           /* the audio out is in mid-over */
    size_t stale;            /* frames of the audio out that are from before the squelch opened */
    uint64_t keys_end;       /* of the last key; TD_NEVER while it is down */
    TAILQ_ENTRY(gw_stream) link;
};

/* The pipeline's handlers. */
void stream_on_event(void *context, const pipeline_event *event);
void stream_on_audio(void *context, const void *frames, size_t count);

/* Publishes a key or a near miss, and may send the key on. */
void stream_show_key(gw_stream *stream, const td_event *key, bool signalled, bool send_on);

/* Publishes a call and acts on it. `guard` is NULL unless one has passed or refused it. `keys` are
 * those that were dialled, which the call may hide. */
void stream_decide(gw_stream *stream, const routed_call *call, const char *guard, const char *keys);

/* As answers_give, at the end of this stream's over. */
void stream_answer(gw_stream *stream, answer_event event, const gw_record *record);

void stream_set_in_over(gw_stream *stream, bool open);

#endif
