#include "apps/lib/redact/search.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <sys/param.h>
#include <tonedial/detector.h>

#include "apps/lib/redact/blips.h"
#include "apps/lib/redact/traces.h"
#include "apps/lib/spectrum/bursts.h"
#include "apps/lib/spectrum/narrowband.h"

static const double settling_s = 0.3; /* of a lossy codec, at each end of a silence */
static const float silence = 0.006f;  /* -44 dBFS: above what codecs make of none */

enum { CLEAN_DB = 6 };

typedef struct scanned_channel {
    narrowband band;
    burst_finder *bursts;
    blip_finder *blips;
} scanned_channel;

/* Telephones have no keys A to D, whose high tone lies among a voice's strongest. */
static void add_trace(traces *all, char key, trace found)
{
    if (found.sure || !isalpha((unsigned char)key))
        LIST_ADD(&all->list, found);
}

/* Tones that hold most of the power, and only broke a limit, are as sure as a key. */
static void add_event(void *context, const td_event *event)
{
    const bool broke_limit = event->rule == TD_RULE_LENGTH || event->rule == TD_RULE_LEVEL ||
                             event->rule == TD_RULE_TWIST;
    if (event->type != TD_KEY_DOWN)
        add_trace(
            context, event->key,
            (trace){{event->start, event->start + event->length},
                    event->level_dbm0,
                    .sure = event->type == TD_KEY_UP || (broke_limit && event->snr_db > CLEAN_DB)});
}

static passage in_frames(const traces *all, uint64_t start, uint64_t end)
{
    return (passage){start * all->rate_hz / SPECTRUM_RATE_HZ,
                     end * all->rate_hz / SPECTRUM_RATE_HZ};
}

static void add_blip(void *context, uint64_t start, uint64_t end, float dbm0)
{
    traces *all = context;
    LIST_ADD(&all->list, ((trace){in_frames(all, start, end), dbm0, .alone = true}));
}

static void add_burst(void *context, const burst *seen)
{
    traces *all = context;
    const passage at = in_frames(all, seen->start, seen->end);
    add_trace(all, seen->key,
              (trace){at, fmaxf(seen->tones.dbm0[0], seen->tones.dbm0[1]), .sure = seen->likely});
}

static void find_sound(const passages *silent, uint32_t rate_hz, uint64_t first,
                       const float *samples, size_t count, passages *found)
{
    const uint64_t edge = (uint64_t)(settling_s * rate_hz);
    if (!silent || !passages_touch(silent, first, first + count))
        return;
    for (uint64_t at = first; at < first + count; at++) {
        const passage *in = fabsf(samples[at - first]) > silence ? passage_after(silent, at) : NULL;
        if (in && at >= in->from + edge && at + edge < in->to) {
            LIST_ADD(found, ((passage){first, first + count}));
            return;
        }
    }
}

static void scan_block(const search *how, scanned_channel *channels, const audio_source *source,
                       const audio_block *block, passages *found)
{
    const size_t bytes = td_encoding_bytes(source->encoding), stride = bytes * source->channels;
    for (size_t done = 0; done < block->count; done += NARROWBAND_PIECE) {
        const size_t count = MIN(block->count - done, NARROWBAND_PIECE);
        for (uint32_t channel = 0; channel < source->channels; channel++) {
            const char *from = (const char *)block->frames + done * stride + channel * bytes;
            float stored[NARROWBAND_PIECE], samples[NARROWBAND_PIECE], narrow[NARROWBAND_ROOM];
            for (size_t n = 0; n < count; n++)
                memcpy((char *)stored + n * bytes, from + n * stride, bytes);
            td_convert(samples, TD_F32, stored, source->encoding, count);
            find_sound(how->silent, source->rate_hz, source->frames_read - block->count + done,
                       samples, count, found);
            const size_t made = narrowband_convert(&channels[channel].band, narrow, samples, count);
            bursts_feed(channels[channel].bursts, narrow, made);
            blips_feed(channels[channel].blips, narrow, made);
        }
    }
}

static bool scan_source(const search *how, traces *all, td_detector *detector, audio_source *source,
                        passages *found, td_error *error)
{
    scanned_channel *channels = must(calloc(source->channels, sizeof *channels));
    for (uint32_t i = 0; i < source->channels; i++) {
        channels[i].band = narrowband_start(source->rate_hz, i ? &channels[0].band : NULL);
        channels[i].bursts = bursts_create(add_burst, all);
        channels[i].blips = blips_create(add_blip, all);
    }
    audio_block block;
    bool fine;
    while ((fine = audio_source_read(source, &block, error)) && block.count) {
        td_detector_feed_interleaved(detector, block.frames, block.count, source->encoding);
        scan_block(how, channels, source, &block, found);
        if (how->on_progress && !how->on_progress(how->context, audio_source_done(source))) {
            fine = fail(error, "stopped");
            break;
        }
    }
    td_detector_flush(detector, TD_ALL_CHANNELS);
    for (uint32_t i = 0; i < source->channels; i++) {
        bursts_finish(channels[i].bursts);
        bursts_destroy(channels[i].bursts);
        blips_finish(channels[i].blips);
        blips_destroy(channels[i].blips);
        narrowband_stop(&channels[i].band);
    }
    free(channels);
    return fine;
}

bool search_for_keys(const search *how, audio_source *source, passages *found, td_error *error)
{
    traces all = {.rate_hz = source->rate_hz};
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.channels = source->channels;
    config.sample_rate_hz = source->rate_hz;
    config.near_misses = 1;
    config.on_event = add_event;
    config.context = &all;
    td_detector *detector;
    if (td_detector_create(&detector, &config, error) != TD_OK)
        return false;
    const bool whole = scan_source(how, &all, detector, source, found, error);
    traces_find_passages(&all, how->margin_s, source->frames_read, found);
    passages_tidy(found);
    td_detector_destroy(detector);
    free(all.list.item);
    return whole;
}
