/* Making a detector: its settings, and its one block of memory. */
#include <stdlib.h>
#include <string.h>

#include "common/block.h"
#include "common/error.h"
#include "common/sized.h"
#include "detect/profile.h"
#include "detect/state.h"

void td_detector_config_init(td_detector_config *config, size_t size)
{
    const td_detector_config defaults = {.channels = 1, .sample_rate_hz = TD_RATE_HZ};
    td_sized_write(config, size, &defaults, sizeof defaults);
}

static td_status read_config(td_detector_config *ours, const td_detector_config *theirs,
                             td_error *error)
{
    td_detector_config_init(ours, sizeof *ours);
    td_status status = td_sized_read(ours, sizeof *ours, theirs, "td_detector_config", error);
    if (status == TD_OK)
        status = td_check_stream(ours->channels, ours->sample_rate_hz, error);
    if (status != TD_OK)
        return status;
    if (!ours->on_event)
        return td_fail(error, TD_ERR_ARGUMENT, "the detector has no on_event to report to");
    if (TD_SMALL && (ours->sample_rate_hz != TD_RATE_HZ || ours->near_misses))
        return td_fail(error, TD_ERR_ARGUMENT,
                       "TONEDIAL_SMALL has only 8000 Hz, and no near misses");
    for (size_t i = 0; td_kernel_name(i); i++)
        if (!ours->kernel || td_kernel_named(ours->kernel) == td_kernel_named(td_kernel_name(i))) {
            ours->kernel = td_kernel_name(i);
            return TD_OK;
        }
    return td_fail(error, TD_ERR_NOT_FOUND, "this CPU has no kernel \"%s\": its best is %s",
                   ours->kernel, td_kernel_name(0));
}

/* The settings, and where each part lies in the detector's block. */
typedef struct layout {
    td_detector_config config;
    td_profile profile;
    td_resampler resampler;
    size_t stream_bytes, history_stride;
    size_t filter, streams, history, continuations;
    uint64_t bytes;
} layout;

static td_status lay_out(layout *parts, const td_detector_config *config, td_error *error)
{
    td_status status = read_config(&parts->config, config, error);
    if (status == TD_OK)
        status = td_profile_read(&parts->profile, parts->config.profile, error);
    if (status != TD_OK)
        return status;
    const uint64_t channels = parts->config.channels;
    const size_t filter_bytes =
        td_resampler_measure(&parts->resampler, parts->config.sample_rate_hz);
    parts->stream_bytes =
        td_whole_lines(sizeof(stream) + parts->resampler.line_length * sizeof(int16_t));
    /* An odd stride keeps one channel's slots out of each other's way in the cache. */
    parts->history_stride = (channels | 1) * TD_STEP;
    parts->bytes = sizeof(td_detector);
    parts->filter = td_block_add(&parts->bytes, filter_bytes);
    parts->streams = td_block_add(&parts->bytes, channels * parts->stream_bytes);
    parts->history = td_block_add(&parts->bytes, (uint64_t)parts->history_stride *
                                                     TD_HISTORY_STEPS * sizeof(int16_t));
    parts->continuations = td_block_add(&parts->bytes, channels * sizeof(uintptr_t));
    return TD_OK;
}

size_t td_detector_size(const td_detector_config *config)
{
    layout parts;
    return lay_out(&parts, config, NULL) == TD_OK ? td_block_size(parts.bytes) : 0;
}

td_status td_detector_init(td_detector **detector, void *memory, size_t bytes,
                           const td_detector_config *config, td_error *error)
{
    if (!detector)
        return td_fail(error, TD_ERR_ARGUMENT, "the pointer for the detector is NULL");
    *detector = NULL;
    layout parts;
    char *block;
    td_status status = lay_out(&parts, config, error);
    if (status == TD_OK)
        status = td_block_place(&block, parts.bytes, memory, bytes, "a detector", error);
    if (status != TD_OK)
        return status;

    td_detector *made = *detector = memset(block, 0, sizeof *made);
    made->config = parts.config;
    made->resampler = parts.resampler;
    if (!parts.resampler.filter.vectors && !parts.config.near_misses)
        made->longest_packet = (size_t)BATCH_STEPS * TD_STEP;
    made->stream_bytes = parts.stream_bytes;
    made->streams = block + parts.streams;
    made->history = (td_history){(int16_t *)(block + parts.history), parts.history_stride};
    made->continuations =
        memset(block + parts.continuations, 0, parts.config.channels * sizeof(uintptr_t));
    made->bytes = td_block_size(parts.bytes);
    td_resampler_design(&made->resampler, block + parts.filter);
    td_tables_init(&made->tables, &parts.profile, td_kernel_named(parts.config.kernel));
    made->input = *made->tables.kernel->input;
    return td_detector_reset(made, TD_ALL_CHANNELS);
}

td_status td_detector_create(td_detector **detector, const td_detector_config *config,
                             td_error *error)
{
    const size_t bytes = td_detector_size(config);
    void *memory = bytes ? malloc(bytes) : NULL;
    const td_status status = td_detector_init(detector, memory, bytes, config, error);
    if (status == TD_OK)
        (*detector)->allocation = memory;
    else
        free(memory);
    return status;
}

void td_detector_destroy(td_detector *detector)
{
    if (detector)
        free(detector->allocation);
}

size_t td_detector_bytes(const td_detector *detector)
{
    return detector ? detector->bytes : 0;
}

const char *td_detector_kernel(const td_detector *detector)
{
    return detector ? detector->config.kernel : NULL;
}
