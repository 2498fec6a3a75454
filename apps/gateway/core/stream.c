/* One voice, on its way in: through the squelch, onto the tape, and into a pipeline. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/prefetch.h"
#include "core/memory.h"
#include "core/secrecy.h"
#include "core/stream_parts.h"

enum { MAX_NAME_BYTES = 256 };

/* ---- Behind the squelch ---- */

static void end_tape(gw_stream *stream)
{
    const gw_channel *channel = stream->channel;
    const bool risky = stream->secrecy && secrecy_was_at_risk(stream->secrecy);
    tape_end(stream->tape, risky ? NULL : &channel->config->recorder, channel_loop(channel));
    stream->over_ended = false;
    stream->noted_ms = 0;
}

static uint64_t tape_due_ms(const gw_stream *stream)
{
    return stream->noted_ms && !stream->in_over ? stream->noted_ms + TAPE_PAUSE_MS : TD_NEVER;
}

/* The tape is ended only after the pipeline has had its say, as that may show a secret on it. */
static void hear(void *context, const media *item)
{
    gw_stream *stream = context;
    const bool due = stream->tape && tape_take(stream->tape, item, stream->in_over);
    pipeline_take(stream->line, item);
    if (stream->tape && (due || stream->over_ended))
        end_tape(stream);
}

/* ---- Opening and closing ---- */

static void set_alarm(gw_stream *stream)
{
    alarm_set(&stream->channel->alarms, &stream->alarm,
              MIN(pipeline_due_ms(stream->line), tape_due_ms(stream)));
}

static void tick(void *context)
{
    gw_stream *stream = context;
    const bool was_in_over = stream->in_over;
    pipeline_tick(stream->line);
    if (stream->gate && was_in_over && !stream->in_over)
        squelch_forget(stream->gate);
    if (stream->tape && (stream->over_ended || tape_due_ms(stream) <= stream->channel->now_ms))
        end_tape(stream);
    set_alarm(stream);
}

static void free_stream(gw_stream *stream)
{
    pipeline_destroy(stream->line);
    squelch_destroy(stream->gate);
    secrecy_destroy(stream->secrecy);
    free(stream->tape);
    record_name_free(&stream->name);
    free(stream);
}

static gw_stream *make_stream(gw_channel *channel, uint32_t rate_hz, td_error *error)
{
    const channel_config *config = channel->config;
    gw_stream *stream = must_alloc(sizeof *stream);
    *stream = (gw_stream){channel, .alarm = {.ring = tick, stream}, .rate_hz = rate_hz};
    pipeline_config wanted = {.rate_hz = rate_hz,
                              .profile = &config->profile,
                              .near_misses = config->near_misses,
                              .pool = channel->host->detectors,
                              .plan = config->plan,
                              .router = channel->exchange.dir ? &channel->exchange : NULL,
                              .now_ms = &channel->now_ms,
                              .quiet_ms = config->quiet_ms,
                              .timestamped = config->input->timestamped,
                              .on_event = stream_on_event,
                              .context = stream};
    if (config->relay) {
        wanted.muting = config->muting;
        wanted.muting.on_audio = stream_on_audio;
    }
    if (config->recorder.folder) {
        stream->tape = must_alloc(sizeof *stream->tape);
        stream->tape->rate_hz = rate_hz;
    }
    stream->secrecy = config->guarded ? secrecy_create(stream) : NULL;
    if ((stream->line = pipeline_create(&wanted, error)) &&
        (!config->has_squelch ||
         (stream->gate = squelch_create(&config->squelch, rate_hz, &channel->now_ms,
                                        (media_sink){hear, stream}, error))))
        return stream;
    free_stream(stream);
    return NULL;
}

static gw_stream *unpark(gw_channel *channel, gw_stream *stream)
{
    if (stream) {
        TAILQ_REMOVE(&channel->parked, stream, link);
        channel->parked_count--;
    }
    return stream;
}

static gw_stream *find_parked(const gw_channel *channel, const char *name, uint32_t rate_hz)
{
    gw_stream *each = TAILQ_FIRST(&channel->parked);
    while (each &&
           (each->rate_hz != rate_hz || strncmp(each->name.text, name, MAX_NAME_BYTES) != 0))
        each = TAILQ_NEXT(each, link);
    return each;
}

void streams_forget(gw_channel *channel)
{
    while (channel->parked_count)
        free_stream(unpark(channel, TAILQ_FIRST(&channel->parked)));
}

static bool has_room(gw_channel *channel)
{
    if (channel->facts.streams < channel->config->max_streams)
        return true;
    if (!channel->full)
        channel_say(channel, "new streams are refused, as it has reached its max_streams of %u",
                    channel->config->max_streams);
    channel->full = true;
    channel_count(channel, COUNT_REFUSED_STREAMS, 1);
    return false;
}

gw_stream *stream_open(gw_channel *channel, const char *name, uint32_t rate_hz, void *owner)
{
    if (!has_room(channel))
        return NULL;
    td_error error;
    gw_stream *stream = unpark(channel, find_parked(channel, name, rate_hz));
    if (!stream)
        stream = make_stream(channel, rate_hz, &error);
    if (!stream) {
        channel_fail(channel, "%s", error.message);
        return NULL;
    }
    if (channel->relay && channel->config->relay->repeats)
        stream->voice = relay_add_voice(channel->relay, rate_hz);
    stream->owner = owner;
    stream->vouched_for = false;
    stream_rename(stream, name);
    TAILQ_INSERT_TAIL(&channel->streams, stream, link);
    channel->facts.streams++;
    if (channel->now_ms < channel->tail_until_ms)
        stream_lose(stream, 0);
    return stream;
}

void stream_close(gw_stream *stream)
{
    gw_channel *channel = stream->channel;
    pipeline_finish(stream->line);
    if (stream->secrecy)
        secrecy_stream_ended(stream->secrecy);
    stream_set_in_over(stream, false);
    if (stream->gate)
        squelch_forget(stream->gate);
    if (stream->tape)
        end_tape(stream);
    answers_caller_finished(&channel->answers, stream);
    alarm_cancel(&stream->alarm);
    relay_remove_voice(stream->voice);
    relay_remove_voice(stream->far_voice);
    stream->voice = stream->far_voice = NULL;
    TAILQ_REMOVE(&channel->streams, stream, link);
    if (--channel->facts.streams <= channel->config->max_streams / 2)
        channel->full = false;
    if (!pipeline_mode(stream->line)) {
        free_stream(stream);
        return;
    }
    /* The plan's mode belongs to the caller, who may come back. */
    TAILQ_INSERT_TAIL(&channel->parked, stream, link);
    if (++channel->parked_count > channel->config->max_streams)
        free_stream(unpark(channel, TAILQ_FIRST(&channel->parked)));
}

void stream_rename(gw_stream *stream, const char *name)
{
    char shortened[MAX_NAME_BYTES + 1];
    snprintf(shortened, sizeof shortened, "%s", name);
    record_name_free(&stream->name);
    stream->name = record_name_make(shortened);
}

void stream_vouch(gw_stream *stream, bool known)
{
    stream->vouched_for = known;
}

void streams_cut_off(gw_channel *channel, gw_channel *next)
{
    for (gw_stream *each = TAILQ_FIRST(&channel->streams); each; each = TAILQ_NEXT(each, link)) {
        if (!pipeline_is_in_number(each->line))
            continue;
        stream_lose(each, 0);
        next->tail_until_ms = next->now_ms + td_plan_about(channel->config->plan)->long_ms;
    }
}

void streams_unlink(gw_channel *channel)
{
    for (gw_stream *each = TAILQ_FIRST(&channel->streams); each; each = TAILQ_NEXT(each, link)) {
        relay_remove_voice(each->far_voice);
        each->far_voice = NULL;
    }
}

/* ---- What the input gives ---- */

/* G.711's codes, less their sign, are in the order of loudness, so only the loudest is decoded. */
static int peak_of_g711(const uint8_t *codes, size_t count, td_encoding encoding)
{
    const uint8_t inverted = encoding == TD_ULAW ? 0x7f : 0x55;
    uint8_t loudest = 0;
    for (size_t i = 0; i < count; i++)
        loudest = MAX(loudest, (uint8_t)((codes[i] ^ inverted) & 0x7f));
    int16_t sample;
    td_convert(&sample, TD_S16, &(uint8_t){loudest ^ inverted}, encoding, 1);
    return abs(sample);
}

static int peak_of(const media *audio)
{
    enum { BLOCK = 1024 };
    if (audio->encoding == TD_ULAW || audio->encoding == TD_ALAW)
        return peak_of_g711(audio->frames, audio->count, audio->encoding);
    int peak = 0;
    for (size_t done = 0, size; (size = MIN(audio->count - done, BLOCK)); done += size) {
        int16_t block[BLOCK];
        td_convert(block, TD_S16,
                   (const char *)audio->frames + done * td_encoding_bytes(audio->encoding),
                   audio->encoding, size);
        for (size_t i = 0; i < size; i++)
            peak = MAX(peak, abs(block[i]));
    }
    return peak;
}

void stream_take(gw_stream *stream, const media *item)
{
    gw_channel *channel = stream->channel;
    if (item->kind == MEDIA_AUDIO && channel->host->watched) {
        const int peak = peak_of(item);
        channel->peak = MAX(channel->peak, peak);
    }
    if (stream->gate) {
        /* Without rigctld the line reads as closed, so keys may go unheard. */
        if (channel->config->squelch.line && rig_fault(channel->rig) &&
            pipeline_is_in_number(stream->line))
            hear(stream, &(media){.kind = MEDIA_LOSS});
        squelch_set_line(stream->gate, channel->rig && rig_squelch_is_open(channel->rig));
        squelch_take(stream->gate, item);
    } else {
        hear(stream, item);
    }
    set_alarm(stream);
}

void stream_prefetch(const gw_stream *stream, int step)
{
    _Static_assert(STREAM_PREFETCH_STEPS == 1 + PIPELINE_PREFETCH_STEPS, "one is the stream's own");
    if (step == 0)
        prefetch_bytes(stream, offsetof(gw_stream, secrecy));
    else
        pipeline_prefetch(stream->line, step - 1);
}

static void take_from_receiver(void *stream, const media *item)
{
    stream_take(stream, item);
}

media_sink stream_sink(gw_stream *stream)
{
    return (media_sink){take_from_receiver, stream};
}

void stream_feed(gw_stream *stream, const void *samples, size_t count, td_encoding encoding)
{
    if (stream->channel->config->input->has_squelch)
        stream_take(stream, &(media){.kind = MEDIA_OPEN});
    stream_take(stream, &(media){.kind = MEDIA_AUDIO, count, samples, encoding});
}

void stream_lose(gw_stream *stream, size_t count)
{
    stream_take(stream, &(media){.kind = MEDIA_LOSS, count});
}

void stream_end_over(gw_stream *stream)
{
    stream_take(stream, &(media){.kind = MEDIA_CLOSE});
}

void stream_succeed(gw_stream *old, gw_stream *next)
{
    pipeline_succeed(old->line, next->line);
}

relay_voice *stream_voice(const gw_stream *stream)
{
    return stream->voice ? stream->voice : stream->far_voice;
}
