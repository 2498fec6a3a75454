/* The public calls. They cut the audio where either detector decides, and report what changed. */
#include <stdlib.h>
#include <string.h>
#include <tonedial/access.h>

#include "access/burst.h"
#include "access/ctcss.h"
#include "common/block.h"
#include "common/encoding.h"
#include "common/error.h"
#include "common/keys.h"
#include "common/settings.h"
#include "common/sized.h"

enum { PIECE = 256, BOTH_KINDS = TD_ACCESS_CTCSS | TD_ACCESS_BURST };

typedef struct track {
    uint64_t clock;
    td_ctcss ctcss;
    td_burst burst;
} track;

struct td_access_detector {
    td_access_config config;
    void *allocation; /* NULL in the caller's memory */
    td_ctcss_tables ctcss;
    td_burst_tables burst;
    track tracks[];
};

static const td_access_config defaults = {
    .size = sizeof defaults, .channels = 1, .sample_rate_hz = 8000, .kinds = BOTH_KINDS};

void td_access_config_init(td_access_config *config, size_t size)
{
    td_sized_write(config, size, &defaults, sizeof defaults);
}

static td_status read_config(td_access_config *ours, const td_access_config *theirs,
                             td_error *error)
{
    *ours = defaults;
    const td_status status = td_sized_read(ours, sizeof *ours, theirs, "td_access_config", error);
    if (status != TD_OK)
        return status;
    if (!ours->kinds || ours->kinds & ~(uint32_t)BOTH_KINDS)
        return td_fail(error, TD_ERR_ARGUMENT, "the kinds must be CTCSS, the burst, or both");
    if (!ours->on_event)
        return td_fail(error, TD_ERR_ARGUMENT, "an access detector needs a handler for its events");
    return td_check_stream(ours->channels, ours->sample_rate_hz, error);
}

static uint64_t bytes_for(const td_access_config *config)
{
    return sizeof(td_access_detector) + (uint64_t)config->channels * sizeof(track);
}

size_t td_access_size(const td_access_config *config)
{
    td_access_config ours;
    return read_config(&ours, config, NULL) == TD_OK ? td_block_size(bytes_for(&ours)) : 0;
}

td_status td_access_init(td_access_detector **detector, void *memory, size_t bytes,
                         const td_access_config *config, td_error *error)
{
    if (!detector)
        return td_fail(error, TD_ERR_ARGUMENT, "the pointer for the access detector is NULL");
    *detector = NULL;
    td_access_config ours;
    char *block;
    td_status status = read_config(&ours, config, error);
    if (status == TD_OK)
        status =
            td_block_place(&block, bytes_for(&ours), memory, bytes, "an access detector", error);
    if (status != TD_OK)
        return status;
    td_access_detector *made = *detector = memset(block, 0, (size_t)bytes_for(&ours));
    made->config = ours;
    td_ctcss_tables_init(&made->ctcss, ours.sample_rate_hz);
    td_burst_tables_init(&made->burst, ours.sample_rate_hz);
    return TD_OK;
}

td_status td_access_create(td_access_detector **detector, const td_access_config *config,
                           td_error *error)
{
    const size_t bytes = td_access_size(config);
    void *memory = bytes ? malloc(bytes) : NULL;
    const td_status status = td_access_init(detector, memory, bytes, config, error);
    if (status == TD_OK)
        (*detector)->allocation = memory;
    else
        free(memory);
    return status;
}

void td_access_destroy(td_access_detector *detector)
{
    if (detector)
        free(detector->allocation);
}

static bool has_channel(const td_access_detector *detector, uint32_t channel)
{
    return detector && channel < detector->config.channels;
}

static void report(const td_access_detector *detector, uint32_t channel, td_access_event_type type,
                   td_access_kind kind, const td_access_tone *tone)
{
    const td_access_event event = {.size = sizeof event,
                                   .type = type,
                                   .channel = channel,
                                   .kind = kind,
                                   .start = tone->start,
                                   .length = tone->end - tone->start,
                                   .time = detector->tracks[channel].clock,
                                   .nominal_hz = tone->nominal_hz,
                                   .measured_hz = tone->measured_hz,
                                   .level_dbm0 = td_power_db(tone->power) + TD_FULL_SCALE_DBM0};
    detector->config.on_event(detector->config.context, &event);
}

static void report_change(const td_access_detector *detector, uint32_t channel, td_access_kind kind,
                          const td_access_tone *was, const td_access_tone *is)
{
    if (was->nominal_hz == is->nominal_hz && was->start == is->start)
        return;
    if (was->nominal_hz)
        report(detector, channel, TD_TONE_OFF, kind, was);
    if (is->nominal_hz)
        report(detector, channel, TD_TONE_ON, kind, is);
}

static size_t fewer(size_t a, size_t b)
{
    return a < b ? a : b;
}

static void hear(td_access_detector *detector, uint32_t channel, const int16_t *samples,
                 size_t count)
{
    track *state = &detector->tracks[channel];
    for (size_t piece; count; samples += piece, count -= piece) {
        const td_access_tone ctcss = state->ctcss.tone, burst = state->burst.tone;
        piece = fewer(count, fewer(td_ctcss_room(&state->ctcss, &detector->ctcss),
                                   td_burst_room(&state->burst, &detector->burst)));
        state->clock += piece;
        if (detector->config.kinds & TD_ACCESS_CTCSS)
            td_ctcss_feed(&state->ctcss, &detector->ctcss, samples, piece, state->clock);
        if (detector->config.kinds & TD_ACCESS_BURST)
            td_burst_feed(&state->burst, &detector->burst, samples, piece, state->clock);
        report_change(detector, channel, TD_ACCESS_CTCSS, &ctcss, &state->ctcss.tone);
        report_change(detector, channel, TD_ACCESS_BURST, &burst, &state->burst.tone);
    }
}

/* The channel's samples lie `stride` samples apart. */
static void feed(td_access_detector *detector, uint32_t channel, const char *first, size_t stride,
                 size_t count, td_encoding encoding)
{
    const size_t bytes = td_sample_bytes(encoding);
    for (size_t done = 0; done < count; done += PIECE) {
        const size_t piece = fewer(count - done, PIECE);
        int16_t samples[PIECE] = {0};
        if (first && stride == 1)
            td_decode(samples, first + done * bytes, encoding, piece);
        else if (first)
            for (size_t i = 0; i < piece; i++)
                td_decode(samples + i, first + (done + i) * stride * bytes, encoding, 1);
        hear(detector, channel, samples, piece);
    }
}

td_status td_access_feed(td_access_detector *detector, uint32_t channel, const void *samples,
                         size_t count, td_encoding encoding)
{
    if (!has_channel(detector, channel) || !td_encoding_bytes(encoding))
        return TD_ERR_ARGUMENT;
    feed(detector, channel, samples, 1, count, encoding);
    return TD_OK;
}

td_status td_access_feed_interleaved(td_access_detector *detector, const void *frames, size_t count,
                                     td_encoding encoding)
{
    if (!detector || !td_encoding_bytes(encoding) || (count && !frames))
        return TD_ERR_ARGUMENT;
    for (uint32_t channel = 0; count && channel < detector->config.channels; channel++)
        feed(detector, channel, (const char *)frames + channel * td_sample_bytes(encoding),
             detector->config.channels, count, encoding);
    return TD_OK;
}

td_status td_access_flush(td_access_detector *detector, uint32_t channel)
{
    if (!has_channel(detector, channel))
        return TD_ERR_ARGUMENT;
    track *state = &detector->tracks[channel];
    const uint64_t clock = state->clock;
    report_change(detector, channel, TD_ACCESS_CTCSS, &state->ctcss.tone, &(td_access_tone){0});
    report_change(detector, channel, TD_ACCESS_BURST, &state->burst.tone, &(td_access_tone){0});
    td_access_reset(detector, channel);
    state->clock = clock;
    return TD_OK;
}

td_status td_access_reset(td_access_detector *detector, uint32_t channel)
{
    if (!has_channel(detector, channel))
        return TD_ERR_ARGUMENT;
    memset(&detector->tracks[channel], 0, sizeof(track));
    return TD_OK;
}

uint64_t td_access_time(const td_access_detector *detector, uint32_t channel)
{
    return has_channel(detector, channel) ? detector->tracks[channel].clock : 0;
}

float td_ctcss_tone(size_t index)
{
    return index < TD_CTCSS_TONES ? td_ctcss_hz[index] : 0;
}
