/* What a stream's pipeline gives: keys and calls become records, answers and links, and the audio
 * goes to the ways out. */
#include <sys/param.h>

#include "apps/lib/dialling/dialling.h"
#include "core/links.h"
#include "core/secrecy.h"
#include "core/stream_parts.h"

enum {
    ANSWER_WAIT_MS = 250, /* after the last key, on a source that tells of no overs */
    PIECE_FRAMES = 1024,
};

/* Made when it is first needed, as a channel may have thousands of streams that say nothing. */
static relay_voice *far_voice(gw_stream *stream)
{
    const gw_channel *partner = links_partner(stream->channel, true);
    if (partner && !stream->far_voice)
        stream->far_voice = relay_add_voice(partner->relay, stream->rate_hz);
    return stream->far_voice;
}

void stream_show_key(gw_stream *stream, const td_event *key, bool signalled, bool send_on)
{
    gw_channel *channel = stream->channel;
    gw_record record = record_of_key(
        &(record_key){key, stream->rate_hz, signalled, &channel->title, &stream->name});
    channel_publish_record(channel, &record);
    record_free(&record);

    /* A signalled key has no tones to pass, so it gets some. */
    const keys_sent how = channel->config->keys_sent;
    if (!send_on || key->type != TD_KEY_DOWN || how < (signalled ? KEYS_PASSED : KEYS_REGENERATED))
        return;
    relay_voice_key(stream->voice, key->key, how == KEYS_AS_EVENTS);
    relay_voice_key(far_voice(stream), key->key, how == KEYS_AS_EVENTS);
}

static void take_key(gw_stream *stream, const td_event *key, bool signalled)
{
    channel_count(stream->channel, COUNT_KEYS, key->type == TD_KEY_DOWN);
    channel_count(stream->channel, COUNT_NEAR_MISSES, key->type == TD_NEAR_MISS);
    if (key->type != TD_NEAR_MISS)
        stream->keys_end = key->type == TD_KEY_DOWN ? TD_NEVER : key->start + key->length;
    if (stream->tape) {
        tape_note(stream->tape, key);
        stream->noted_ms = stream->channel->now_ms;
    }
    if (stream->secrecy)
        secrecy_take_key(stream->secrecy, key, signalled);
    else
        stream_show_key(stream, key, signalled, true);
}

void stream_answer(gw_stream *stream, answer_event event, const gw_record *record)
{
    answers_give(&stream->channel->answers, event, record, stream->sounding ? stream : NULL);
}

void stream_decide(gw_stream *stream, const routed_call *call, const char *guard, const char *keys)
{
    gw_channel *channel = stream->channel;
    const td_outcome outcome = call->decision.outcome;
    channel_count(channel, COUNT_DECISIONS, 1);
    channel_count(channel, COUNT_ROUTED, outcome == TD_ROUTED);
    json_t *fields = decision_json(&call->decision, stream->rate_hz);
    if (channel->exchange.dir)
        call_add_json(call, false, fields);
    json_object_set_new(fields, "stream", json_text(stream->name.text));
    if (guard)
        json_object_set_new(fields, "guard", json_text(guard));
    gw_record record = channel_publish(channel, RECORD_DECISION, fields);
    if (channel->config->input->on_decision)
        channel->config->input->on_decision(channel->input, stream->owner, &record);
    answer_event answer = outcome == TD_ROUTED    ? ANSWER_ROUTED
                          : guard                 ? ANSWER_DENIED
                          : outcome == TD_INVALID ? ANSWER_INVALID
                                                  : ANSWER_INCOMPLETE;
    if (channel->config->linked)
        answer = links_decide(channel, &record, keys, answer);
    stream_answer(stream, answer, &record);
    record_free(&record);
}

void stream_set_in_over(gw_stream *stream, bool open)
{
    gw_channel *channel = stream->channel;
    if (open == stream->in_over)
        return;
    stream->has_overs = true;
    stream->in_over = open;
    stream->over_ended |= !open;
    channel->facts.overs += open ? 1 : -1;
    channel_count(channel, COUNT_OVERS, open);
    gw_record record =
        channel_publish(channel, RECORD_SQUELCH,
                        json_pack("{s:n, s:n, s:s, s:s}", "type", "channel", "stream",
                                  stream->name.text, "state", open ? "open" : "closed"));
    record_free(&record);
}

static void take_squelch(gw_stream *stream, bool open)
{
    stream_set_in_over(stream, open);
    stream->stale = open && stream->gate ? squelch_backlog(stream->gate) : 0;
    if (open && stream->channel->config->squelch.ctcss_hz)
        stream->ctcss = notch_at(stream->channel->config->squelch.ctcss_hz, stream->rate_hz);
    if (!open && stream->secrecy)
        secrecy_over_ended(stream->secrecy);
}

void stream_on_event(void *context, const pipeline_event *event)
{
    gw_stream *stream = context;
    if (event->type == PIPELINE_KEY)
        take_key(stream, event->key, event->signalled);
    else if (event->type == PIPELINE_DECISION && stream->secrecy)
        secrecy_take_call(stream->secrecy, event->call, event->dialled);
    else if (event->type == PIPELINE_DECISION)
        stream_decide(stream, event->call, NULL, event->call->decision.keys);
    else if (event->type == PIPELINE_SQUELCH)
        take_squelch(stream, event->open);
    else if (event->type == PIPELINE_FAULT)
        channel_say(stream->channel, "%s: %s", stream->channel->config->directory, event->message);
}

static void send_audio(gw_stream *stream, const int16_t *samples, size_t count)
{
    relay_audio(stream->voice, samples, count);
    relay_audio(samples ? far_voice(stream) : stream->far_voice, samples, count);
}

static void send_cleaned(gw_stream *stream, const int16_t *samples, size_t count)
{
    static const int16_t silence[PIECE_FRAMES];
    const bool hidden = stream->secrecy && secrecy_hides_audio(stream->secrecy);
    for (size_t piece; (piece = MIN(count, PIECE_FRAMES)); samples += piece, count -= piece) {
        int16_t filtered[PIECE_FRAMES];
        if (stream->ctcss.gain)
            notch_filter(&stream->ctcss, filtered, samples, piece);
        send_audio(stream, hidden ? silence : stream->ctcss.gain ? filtered : samples, piece);
    }
}

static bool has_stopped_dialling(const gw_stream *stream)
{
    const uint64_t now = pipeline_time(stream->line);
    return now - MIN(now, stream->keys_end) >= (uint64_t)stream->rate_hz * ANSWER_WAIT_MS / 1000;
}

void stream_on_audio(void *context, const void *frames, size_t count)
{
    gw_stream *stream = context;
    const size_t stale = MIN(count, stream->stale);
    stream->stale -= stale;
    stream->sounding = frames;
    if (frames)
        send_cleaned(stream, (const int16_t *)frames + stale, count - stale);
    else
        send_audio(stream, NULL, count);
    if (!frames || (!stream->has_overs && has_stopped_dialling(stream)))
        answers_caller_finished(&stream->channel->answers, stream);
}
