/* A key sounds the same each time, so the sixteen are rendered once and playing is copying. */
#include <stdlib.h>
#include <string.h>

#include "common/block.h"
#include "common/error.h"
#include "common/settings.h"
#include "common/sized.h"
#include "generate/tones.h"

enum {
    KEYS = sizeof TD_KEYS - 1,
    PAUSE = KEYS, /* in a queue, where a key is its place in TD_KEYS */
    MAX_MS = 600000,
    MAX_QUEUE_KEYS = 1 << 24,
    /* Longer keys are rendered as they play. This is 170 ms at the highest rate, and 2 MiB. */
    MAX_STORED_SAMPLES = 1 << 15,
};

typedef struct player {
    uint64_t queued_samples;
    uint32_t tone_left, silence_left; /* of the key or pause that is playing */
    uint32_t head, waiting;           /* its queue is a ring */
    uint8_t key;
} player;

struct td_generator {
    td_tones tones;
    uint32_t channels, queue_keys;
    uint32_t off, pause; /* in samples */
    uint32_t sample_bytes;
    uint8_t silence; /* every byte of a silent sample */
    char *stored;    /* the keys one after another; NULL if there is no room */
    uint8_t *queues;
    player *players;
    void *allocation; /* NULL in the caller's memory */
};

static const td_generator_config defaults = {
    .size = sizeof defaults,
    .channels = 1,
    .sample_rate_hz = 8000,
    .queue_keys = 128,
    .on_ms = 100,
    .off_ms = 100,
    .pause_ms = 2000,
    .ramp_ms = 2,
    .level_dbm0 = -10,
};

void td_generator_config_init(td_generator_config *config, size_t size)
{
    td_sized_write(config, size, &defaults, sizeof defaults);
}

static td_status check(const td_generator_config *config, td_error *error)
{
    const td_range ranges[] = {
        {"queue", "keys", config->queue_keys, 1, MAX_QUEUE_KEYS},
        {"tone", "ms", config->on_ms, 1, MAX_MS},
        {"gap", "ms", config->off_ms, 0, MAX_MS},
        {"pause", "ms", config->pause_ms, 0, MAX_MS},
        {"ramp", "ms", config->ramp_ms, 0, 1000},
        {"level", "dBm0", config->level_dbm0, -90, 90},
        {"twist", "dB", config->twist_db, -60, 60},
        /* At the lowest rate, 20% keeps the highest tone from aliasing. */
        {"low tone's error", "%", config->low_error_pct, -20, 20},
        {"high tone's error", "%", config->high_error_pct, -20, 20},
    };
    td_status status = td_check_stream(config->channels, config->sample_rate_hz, error);
    if (status == TD_OK)
        status = td_check_encoding(config->encoding, error);
    return status ? status : td_check_ranges(ranges, sizeof ranges / sizeof *ranges, error);
}

/* The settings, and where each part lies in the generator's block. */
typedef struct layout {
    td_generator_config config;
    td_tones tones;
    size_t players, queues, stored;
    uint64_t least_bytes, bytes; /* without the stored keys, and with them */
} layout;

static td_status lay_out(layout *parts, const td_generator_config *theirs, td_error *error)
{
    *parts = (layout){.config = defaults, .bytes = sizeof(td_generator)};
    td_generator_config *config = &parts->config;
    td_status status = td_sized_read(config, sizeof *config, theirs, "td_generator_config", error);
    if (status == TD_OK)
        status = check(config, error);
    if (status == TD_OK)
        status = td_tones_init(&parts->tones, config, error);
    if (status != TD_OK)
        return status;
    const uint64_t channels = config->channels, length = parts->tones.length;
    parts->players = td_block_add(&parts->bytes, channels * sizeof(player));
    parts->queues = td_block_add(&parts->bytes, channels * config->queue_keys);
    parts->least_bytes = parts->bytes;
    if (length <= MAX_STORED_SAMPLES)
        parts->stored =
            td_block_add(&parts->bytes, KEYS * length * td_encoding_bytes(config->encoding));
    return TD_OK;
}

size_t td_generator_size(const td_generator_config *config)
{
    layout parts;
    return lay_out(&parts, config, NULL) == TD_OK ? td_block_size(parts.bytes) : 0;
}

static void store_keys(td_generator *generator, char *stored)
{
    const uint32_t length = generator->tones.length;
    const size_t key_bytes = (size_t)length * generator->sample_bytes;
    for (int key = 0; key < KEYS; key++)
        td_tones_render(&generator->tones, key, 0, length, stored + key * key_bytes);
    generator->stored = stored;
}

td_status td_generator_init(td_generator **generator, void *memory, size_t bytes,
                            const td_generator_config *config, td_error *error)
{
    if (!generator)
        return td_fail(error, TD_ERR_ARGUMENT, "the pointer for the generator is NULL");
    *generator = NULL;
    layout parts;
    char *block;
    td_status status = lay_out(&parts, config, error);
    if (status == TD_OK)
        status = td_block_place(&block, parts.least_bytes, memory, bytes, "a generator", error);
    if (status != TD_OK)
        return status;

    const td_generator_config *ours = &parts.config;
    td_generator *made = *generator = (td_generator *)block;
    *made = (td_generator){
        .tones = parts.tones,
        .channels = ours->channels,
        .queue_keys = ours->queue_keys,
        .off = td_samples_in(ours->off_ms, ours->sample_rate_hz),
        .pause = td_samples_in(ours->pause_ms, ours->sample_rate_hz),
        .sample_bytes = td_encoding_bytes(ours->encoding),
        .silence = td_silent_byte(ours->encoding),
        .queues = (uint8_t *)block + parts.queues,
        .players = (player *)(block + parts.players),
    };
    memset(made->players, 0, made->channels * sizeof(player));
    if (parts.stored && bytes >= parts.bytes + TD_CACHE_LINE - 1)
        store_keys(made, block + parts.stored);
    return TD_OK;
}

td_status td_generator_create(td_generator **generator, const td_generator_config *config,
                              td_error *error)
{
    const size_t bytes = td_generator_size(config);
    void *memory = bytes ? malloc(bytes) : NULL;
    const td_status status = td_generator_init(generator, memory, bytes, config, error);
    if (status == TD_OK)
        (*generator)->allocation = memory;
    else
        free(memory);
    return status;
}

void td_generator_destroy(td_generator *generator)
{
    if (generator)
        free(generator->allocation);
}

static bool has_channel(const td_generator *generator, uint32_t channel)
{
    return generator && channel < generator->channels;
}

static uint8_t *queue_of(const td_generator *generator, uint32_t channel)
{
    return generator->queues + (size_t)channel * generator->queue_keys;
}

static uint32_t length_of(const td_generator *generator, int entry)
{
    return entry == PAUSE ? generator->pause : generator->tones.length + generator->off;
}

static td_status refuse_character(char character, size_t column, td_error *error)
{
    const char quoted[] = {'\'', character, '\'', 0};
    return td_fail_at(error, TD_ERR_SYNTAX, 1, column,
                      "%s is not a key: use 0-9, A-D, * and #, or a comma for a pause",
                      character > ' ' && character <= '~' ? quoted : "a character");
}

td_status td_generator_queue(td_generator *generator, uint32_t channel, const char *keys,
                             td_error *error)
{
    if (!has_channel(generator, channel) || !keys)
        return td_fail(error, TD_ERR_ARGUMENT, "no such channel, or no keys");
    player grown = generator->players[channel];
    for (const char *c = keys; *c; c++) {
        const int entry = *c == ',' ? PAUSE : td_key_index(*c);
        if (entry < 0 && strchr(" \t\r\n-.()", *c))
            continue;
        if (entry < 0)
            return refuse_character(*c, c - keys + 1, error);
        if (grown.waiting == generator->queue_keys)
            return td_fail(error, TD_ERR_LIMIT, "too many keys: the queue has room for %u",
                           generator->queue_keys);
        queue_of(generator, channel)[(grown.head + grown.waiting++) % generator->queue_keys] =
            entry;
        grown.queued_samples += length_of(generator, entry);
    }
    generator->players[channel] = grown;
    return TD_OK;
}

td_status td_generator_cancel(td_generator *generator, uint32_t channel)
{
    if (!has_channel(generator, channel))
        return TD_ERR_ARGUMENT;
    player *playing = &generator->players[channel];
    playing->waiting = 0;
    playing->queued_samples = 0;
    if (playing->key == PAUSE)
        playing->silence_left = 0;
    return TD_OK;
}

uint64_t td_generator_remaining(const td_generator *generator, uint32_t channel)
{
    if (!has_channel(generator, channel))
        return 0;
    const player *playing = &generator->players[channel];
    return playing->queued_samples + playing->tone_left + playing->silence_left;
}

static void begin_next(td_generator *generator, uint32_t channel)
{
    player *playing = &generator->players[channel];
    playing->key = queue_of(generator, channel)[playing->head];
    playing->head = playing->head + 1 == generator->queue_keys ? 0 : playing->head + 1;
    playing->waiting--;
    playing->queued_samples -= length_of(generator, playing->key);
    playing->tone_left = playing->key == PAUSE ? 0 : generator->tones.length;
    playing->silence_left = playing->key == PAUSE ? generator->pause : generator->off;
}

/* Plays up to the next change between tone and silence, and returns how many samples that was. */
static size_t play_stretch(td_generator *generator, uint32_t channel, char *samples, size_t count)
{
    player *playing = &generator->players[channel];
    const size_t bytes = generator->sample_bytes, length = generator->tones.length;
    while (!playing->tone_left && !playing->silence_left && playing->waiting)
        begin_next(generator, channel);
    if (playing->tone_left) {
        const uint32_t first = length - playing->tone_left;
        count = count < playing->tone_left ? count : playing->tone_left;
        playing->tone_left -= count;
        if (generator->stored)
            memcpy(samples, generator->stored + (playing->key * length + first) * bytes,
                   count * bytes);
        else
            td_tones_render(&generator->tones, playing->key, first, count, samples);
        return count;
    }
    if (playing->silence_left) {
        count = count < playing->silence_left ? count : playing->silence_left;
        playing->silence_left -= count;
    }
    memset(samples, generator->silence, count * bytes);
    return count;
}

td_status td_generator_read(td_generator *generator, uint32_t channel, void *samples, size_t count)
{
    if (!has_channel(generator, channel) || (count && !samples))
        return TD_ERR_ARGUMENT;
    for (size_t done = 0; done < count;)
        done += play_stretch(generator, channel, (char *)samples + done * generator->sample_bytes,
                             count - done);
    return TD_OK;
}

td_status td_generator_read_planar(td_generator *generator, void *const *channels, size_t count)
{
    if (!generator || !channels)
        return TD_ERR_ARGUMENT;
    for (uint32_t channel = 0; count && channel < generator->channels; channel++)
        if (!channels[channel])
            return TD_ERR_ARGUMENT;
    for (uint32_t channel = 0; channel < generator->channels; channel++)
        td_generator_read(generator, channel, channels[channel], count);
    return TD_OK;
}

/* A constant size for each encoding makes each copy one instruction. */
static void scatter(char *to, size_t stride, const char *from, size_t count, size_t bytes)
{
    for (size_t i = 0; bytes == 1 && i < count; i++)
        to[i * stride] = from[i];
    for (size_t i = 0; bytes == 2 && i < count; i++)
        memcpy(to + i * stride, from + i * 2, 2);
    for (size_t i = 0; bytes == 4 && i < count; i++)
        memcpy(to + i * stride, from + i * 4, 4);
}

td_status td_generator_read_interleaved(td_generator *generator, void *frames, size_t count)
{
    enum { PIECE = 256 };
    if (!generator || (count && !frames))
        return TD_ERR_ARGUMENT;
    if (generator->channels == 1)
        return td_generator_read(generator, 0, frames, count);
    const size_t bytes = generator->sample_bytes, stride = bytes * generator->channels;
    for (size_t done = 0; done < count; done += PIECE) {
        const size_t piece = count - done < PIECE ? count - done : PIECE;
        for (uint32_t channel = 0; channel < generator->channels; channel++) {
            _Alignas(float) char samples[PIECE * sizeof(float)];
            td_generator_read(generator, channel, samples, piece);
            scatter((char *)frames + done * stride + channel * bytes, stride, samples, piece,
                    bytes);
        }
    }
    return TD_OK;
}
