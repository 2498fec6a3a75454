#include "mumble/speaker.h"

#include <stdlib.h>
#include <sys/param.h>

#include "core/memory.h"

enum {
    RATE_HZ = 8000, /* Opus decodes straight to the detector's rate */
    STEP_MS = 10,   /* of a sequence number */
    STEP_SAMPLES = RATE_HZ * STEP_MS / 1000,
    MAX_PACKET_SAMPLES = RATE_HZ * 120 / 1000, /* RFC 6716, 3.2.5 */
    /* Silence for a lost packet (60 ms at most) would make two keys of one. Opus's guess at two
     * tones holds for about 20 ms, so it fills that much, and the rest of the gap is cut out. */
    MAX_BRIDGED_STEPS = 6,
    MAX_GUESSED_STEPS = 2,
    /* A jump of more than this is no loss or reordering: the speaker has begun to count anew. */
    MAX_JUMP_MS = 500,
    MAX_JUMP_STEPS = MAX_JUMP_MS / STEP_MS,
};

int64_t voice_gap(const voice_order *order, uint64_t sequence, uint64_t now_ms)
{
    const bool recent = order->next && now_ms - order->heard_ms <= MAX_JUMP_MS;
    if (sequence <= order->last)
        return sequence && recent && order->last - sequence <= MAX_JUMP_STEPS ? VOICE_LATE : 0;
    /* Some clients count packets, not steps, and so always fall short of `next`. */
    if (!order->talking || sequence <= order->next)
        return 0;
    const uint64_t lost = sequence - order->next;
    return lost < MAX_JUMP_STEPS ? (int64_t)lost : MAX_JUMP_STEPS;
}

mumble_speaker *speaker_open(gw_channel *channel, const char *name, void *owner)
{
    gw_stream *stream = stream_open(channel, name, RATE_HZ, owner);
    if (!stream)
        return NULL;
    mumble_speaker *speaker = must_alloc(sizeof *speaker);
    speaker->stream = stream;
    speaker->decoder = must(opus_decoder_create(RATE_HZ, 1, NULL));
    return speaker;
}

/* Returns the count of its samples; negative if it is malformed. */
static int decode(mumble_speaker *speaker, const uint8_t *opus, size_t bytes)
{
    int16_t samples[MAX_PACKET_SAMPLES];
    const int count =
        opus_decode(speaker->decoder, opus, (opus_int32)bytes, samples, MAX_PACKET_SAMPLES, 0);
    if (count > 0)
        stream_feed(speaker->stream, samples, (size_t)count, TD_S16);
    return count;
}

static void conceal(mumble_speaker *speaker, int steps)
{
    int16_t samples[MAX_GUESSED_STEPS * STEP_SAMPLES];
    const int guessed = opus_decode(speaker->decoder, NULL, 0, samples,
                                    MIN(steps, MAX_GUESSED_STEPS) * STEP_SAMPLES, 0);
    const size_t count = (size_t)MAX(guessed, 0);
    stream_take(speaker->stream, &(media){.kind = MEDIA_CONCEALED,
                                          count,
                                          samples,
                                          TD_S16,
                                          .left_out = (size_t)steps * STEP_SAMPLES - count});
}

void speaker_hear(mumble_speaker *speaker, gw_channel *channel, const wire_voice *voice)
{
    const uint64_t now_ms = channel_now_ms(channel);
    const int64_t gap = voice_gap(&speaker->order, voice->sequence, now_ms);
    if (gap == VOICE_LATE) {
        channel_count(channel, COUNT_LATE, 1);
        return;
    }
    channel_count(channel, COUNT_LOST, gap > 0);
    if (gap > MAX_BRIDGED_STEPS)
        stream_lose(speaker->stream, (size_t)gap * STEP_SAMPLES);
    else if (gap > 0)
        conceal(speaker, (int)gap);

    const int count = voice->opus_bytes ? decode(speaker, voice->opus, voice->opus_bytes) : 0;
    channel_count(channel, COUNT_MALFORMED, count < 0);
    speaker->order = (voice_order){
        .talking = !voice->last,
        .last = voice->sequence,
        .next = voice->sequence + (count > 0 ? (uint64_t)count / STEP_SAMPLES : 0),
        .heard_ms = now_ms,
    };
    if (voice->last) {
        opus_decoder_ctl(speaker->decoder, OPUS_RESET_STATE);
        stream_end_over(speaker->stream);
    }
}

void speaker_free(mumble_speaker *speaker)
{
    if (speaker)
        opus_decoder_destroy(speaker->decoder);
    free(speaker);
}
