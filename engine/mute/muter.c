/* Events become spans of the output to silence. No event reaches back before its own `time`, which
 * is what makes the result the same however much audio had been processed when it came. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/muter.h>

#include "common/block.h"
#include "common/error.h"
#include "common/settings.h"
#include "common/sized.h"

/* A key and its pause take 40 ms at the very least, so this is over a second's worth. */
enum { MAX_SPANS = 32 };

#define UNTIL_KEY_UP UINT64_MAX

/* On the output's clock, where input sample n comes at n + delay. */
typedef struct span {
    uint64_t from, to;
} span;

typedef struct track {
    uint64_t clock;
    uint64_t key_end; /* where the last span would end without its hold */
    uint32_t oldest;  /* in the delay line */
    uint32_t span_count;
    bool released; /* no hold follows the last key */
    span spans[MAX_SPANS];
} track;

struct td_muter {
    uint32_t channels;
    uint32_t delay, margin, hold, echo; /* in samples */
    uint32_t sample_bytes;
    uint8_t silence;  /* every byte of a silent sample */
    uint8_t *lines;   /* a ring of `delay` samples for each channel */
    void *allocation; /* NULL in the caller's memory */
    track tracks[];
};

static const td_muter_config defaults = {
    .size = sizeof defaults,
    .channels = 1,
    .sample_rate_hz = 8000,
    /* The detector is sure of a clean key within 45 ms, and has its ends right within 6 ms. */
    .delay_ms = 60,
    .margin_ms = 8,
    .echo_ms = 200, /* a living room's echo falls by some 40 dB in that time */
};

void td_muter_config_init(td_muter_config *config, size_t size)
{
    td_sized_write(config, size, &defaults, sizeof defaults);
}

static td_status check(const td_muter_config *config, td_error *error)
{
    const td_range ranges[] = {
        {"delay", "ms", config->delay_ms, 1, 1000},
        {"margin", "ms", config->margin_ms, 0, 1000},
        {"hold", "ms", config->hold_ms, 0, 600000},
        {"time for echo", "ms", config->echo_ms, 0, 1000},
    };
    td_status status = td_check_stream(config->channels, config->sample_rate_hz, error);
    if (status == TD_OK)
        status = td_check_encoding(config->encoding, error);
    return status ? status : td_check_ranges(ranges, sizeof ranges / sizeof *ranges, error);
}

/* Rounds down, so that the delay is never more than was asked for. */
static uint32_t samples_within(float ms, uint32_t sample_rate_hz)
{
    return (uint32_t)((double)ms * sample_rate_hz / 1000);
}

/* The settings, and where the delay lines lie in the muter's block. */
typedef struct layout {
    td_muter_config config;
    size_t lines;
    uint64_t bytes;
} layout;

static td_status lay_out(layout *parts, const td_muter_config *theirs, td_error *error)
{
    *parts = (layout){.config = defaults};
    td_muter_config *config = &parts->config;
    td_status status = td_sized_read(config, sizeof *config, theirs, "td_muter_config", error);
    if (status == TD_OK)
        status = check(config, error);
    if (status != TD_OK)
        return status;
    const uint64_t channels = config->channels;
    const uint32_t delay = samples_within(config->delay_ms, config->sample_rate_hz);
    parts->bytes = sizeof(td_muter) + channels * sizeof(track);
    parts->lines =
        td_block_add(&parts->bytes, channels * delay * td_encoding_bytes(config->encoding));
    return TD_OK;
}

size_t td_muter_size(const td_muter_config *config)
{
    layout parts;
    return lay_out(&parts, config, NULL) == TD_OK ? td_block_size(parts.bytes) : 0;
}

td_status td_muter_init(td_muter **muter, void *memory, size_t bytes, const td_muter_config *config,
                        td_error *error)
{
    if (!muter)
        return td_fail(error, TD_ERR_ARGUMENT, "the pointer for the muter is NULL");
    *muter = NULL;
    layout parts;
    char *block;
    td_status status = lay_out(&parts, config, error);
    if (status == TD_OK)
        status = td_block_place(&block, parts.bytes, memory, bytes, "a muter", error);
    if (status != TD_OK)
        return status;

    const td_muter_config *ours = &parts.config;
    td_muter *made = *muter = (td_muter *)block;
    *made = (td_muter){
        .channels = ours->channels,
        .delay = samples_within(ours->delay_ms, ours->sample_rate_hz),
        .margin = samples_within(ours->margin_ms, ours->sample_rate_hz),
        .hold = samples_within(ours->hold_ms, ours->sample_rate_hz),
        .echo = samples_within(ours->echo_ms, ours->sample_rate_hz),
        .sample_bytes = td_encoding_bytes(ours->encoding),
        .silence = td_silent_byte(ours->encoding),
        .lines = (uint8_t *)block + parts.lines,
    };
    for (uint32_t channel = 0; channel < made->channels; channel++)
        td_muter_reset(made, channel);
    return TD_OK;
}

td_status td_muter_create(td_muter **muter, const td_muter_config *config, td_error *error)
{
    const size_t bytes = td_muter_size(config);
    void *memory = bytes ? malloc(bytes) : NULL;
    const td_status status = td_muter_init(muter, memory, bytes, config, error);
    if (status == TD_OK)
        (*muter)->allocation = memory;
    else
        free(memory);
    return status;
}

void td_muter_destroy(td_muter *muter)
{
    if (muter)
        free(muter->allocation);
}

size_t td_muter_delay(const td_muter *muter)
{
    return muter ? muter->delay : 0;
}

static bool has_channel(const td_muter *muter, uint32_t channel)
{
    return muter && channel < muter->channels;
}

static uint8_t *line_of(const td_muter *muter, uint32_t channel)
{
    return muter->lines + (size_t)channel * muter->delay * muter->sample_bytes;
}

static uint64_t later(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static uint64_t earlier(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* The span for muting that begins at `from`. With no room for another it is the last one, as it is
 * better to mute a gap than to leak a key. */
static span *span_from(track *state, uint64_t from)
{
    const uint32_t count = state->span_count;
    if (count == 0 || (count < MAX_SPANS && state->spans[count - 1].to < from))
        state->spans[state->span_count++].from = from;
    return &state->spans[state->span_count - 1];
}

/* An echo counts against a key's SNR, so a clean key has none and what follows it can be kept. */
static uint32_t echo_after(const td_muter *muter, const td_event *event)
{
    const float clean_db = 35, ringing_db = 25; /* G.711 leaves 37 dB; a room, 15 to 25 */
    const float share = (clean_db - event->snr_db) / (clean_db - ringing_db);
    return (uint32_t)(muter->echo * fmaxf(0, fminf(1, share)));
}

td_status td_muter_event(td_muter *muter, const td_event *event)
{
    if (!event || event->size < offsetof(td_event, rule) || !has_channel(muter, event->channel))
        return TD_ERR_ARGUMENT;
    if (event->type != TD_KEY_DOWN && event->type != TD_KEY_UP)
        return TD_OK;
    track *state = &muter->tracks[event->channel];
    const uint64_t onset = event->start + muter->delay;
    span *muted = span_from(state, later(onset - earlier(onset, muter->margin), event->time));
    if (event->type == TD_KEY_DOWN) {
        muted->to = UNTIL_KEY_UP;
        state->released = false;
    } else {
        const uint64_t tail = muter->margin + echo_after(muter, event);
        state->key_end = later(onset + event->length + tail, event->time);
        muted->to = state->key_end + (state->released ? 0 : muter->hold);
    }
    return TD_OK;
}

td_status td_muter_release(td_muter *muter, uint32_t channel, uint64_t time)
{
    if (!has_channel(muter, channel))
        return TD_ERR_ARGUMENT;
    track *state = &muter->tracks[channel];
    if (state->span_count == 0)
        return TD_OK;
    span *last = &state->spans[state->span_count - 1];
    if (last->to == UNTIL_KEY_UP)
        state->released = true;
    else
        last->to = earlier(last->to, later(state->key_end, time));
    return TD_OK;
}

/* Where a channel's samples are in the caller's buffer. */
typedef struct strided {
    uint8_t *first;
    size_t bytes, stride;
} strided;

static void swap_bytes(uint8_t *restrict a, uint8_t *restrict b, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const uint8_t kept = a[i];
        a[i] = b[i];
        b[i] = kept;
    }
}

static void swap(strided samples, size_t from, size_t count, uint8_t *with)
{
    uint8_t *first = samples.first + from * samples.stride;
    if (samples.stride == samples.bytes)
        swap_bytes(first, with, count * samples.bytes);
    else
        for (size_t i = 0; i < count; i++)
            swap_bytes(first + i * samples.stride, with + i * samples.bytes, samples.bytes);
}

static void fill(strided samples, size_t from, size_t count, uint8_t byte)
{
    uint8_t *first = samples.first + from * samples.stride;
    if (samples.stride == samples.bytes)
        memset(first, byte, count * samples.bytes);
    else
        for (size_t i = 0; i < count; i++)
            memset(first + i * samples.stride, byte, samples.bytes);
}

static void process(td_muter *muter, uint32_t channel, strided samples, size_t count)
{
    track *state = &muter->tracks[channel];
    for (size_t done = 0, piece; done < count; done += piece) {
        piece = earlier(count - done, muter->delay - state->oldest);
        swap(samples, done, piece, line_of(muter, channel) + state->oldest * samples.bytes);
        state->oldest = (state->oldest + piece) % muter->delay;
    }
    const uint64_t end = state->clock + count;
    uint32_t kept = 0;
    for (const span *muted = state->spans; muted < state->spans + state->span_count; muted++) {
        const uint64_t from = later(muted->from, state->clock), to = earlier(muted->to, end);
        if (from < to)
            fill(samples, from - state->clock, to - from, muter->silence);
        if (muted->to > end)
            state->spans[kept++] = *muted;
    }
    state->span_count = kept;
    state->clock = end;
}

static void flush(td_muter *muter, uint32_t channel, strided samples)
{
    const uint64_t clock = muter->tracks[channel].clock;
    fill(samples, 0, muter->delay, muter->silence);
    process(muter, channel, samples, muter->delay);
    muter->tracks[channel] = (track){.clock = clock};
}

static strided alone(const td_muter *muter, void *samples)
{
    return (strided){samples, muter->sample_bytes, muter->sample_bytes};
}

static strided among(const td_muter *muter, void *frames, uint32_t channel)
{
    const size_t bytes = muter->sample_bytes;
    return (strided){(uint8_t *)frames + channel * bytes, bytes, muter->channels * bytes};
}

td_status td_muter_process(td_muter *muter, uint32_t channel, void *samples, size_t count)
{
    if (!has_channel(muter, channel) || (count && !samples))
        return TD_ERR_ARGUMENT;
    process(muter, channel, alone(muter, samples), count);
    return TD_OK;
}

td_status td_muter_process_interleaved(td_muter *muter, void *frames, size_t count)
{
    if (!muter || (count && !frames))
        return TD_ERR_ARGUMENT;
    for (uint32_t channel = 0; count && channel < muter->channels; channel++)
        process(muter, channel, among(muter, frames, channel), count);
    return TD_OK;
}

td_status td_muter_flush(td_muter *muter, uint32_t channel, void *samples)
{
    if (!has_channel(muter, channel) || !samples)
        return TD_ERR_ARGUMENT;
    flush(muter, channel, alone(muter, samples));
    return TD_OK;
}

td_status td_muter_flush_interleaved(td_muter *muter, void *frames)
{
    if (!muter || !frames)
        return TD_ERR_ARGUMENT;
    for (uint32_t channel = 0; channel < muter->channels; channel++)
        flush(muter, channel, among(muter, frames, channel));
    return TD_OK;
}

td_status td_muter_reset(td_muter *muter, uint32_t channel)
{
    if (!has_channel(muter, channel))
        return TD_ERR_ARGUMENT;
    muter->tracks[channel] = (track){0};
    fill(alone(muter, line_of(muter, channel)), 0, muter->delay, muter->silence);
    return TD_OK;
}
