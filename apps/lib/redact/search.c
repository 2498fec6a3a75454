#include "apps/lib/redact/search.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <sys/param.h>
#include <tonedial/detector.h>

#include "apps/lib/redact/margins.h"
#include "apps/lib/redact/runs.h"
#include "apps/lib/redact/voices.h"
#include "apps/lib/spectrum/bursts.h"
#include "apps/lib/spectrum/narrowband.h"
#include "apps/lib/spectrum/spectrum.h"

static const double settling_s = 0.3; /* of a lossy codec, at each end of a silence */
static const float silence = 0.006f;  /* -44 dBFS: above what codecs make of none */
static const float pure = 0.65f;      /* clean remnants have 0.9, and a click 0.15 */

enum { CLEAN_DB = 6, CLEAN_PCT = 2, CLEAR_BLIP_DB = 18 /* which steady noise does not reach */ };

typedef struct scanned_channel {
    uint32_t rate_hz;
    narrowband band;
    burst_finder *bursts;
    blip_finder *blips;
    traces found;
    lasting_sounds sounds;
} scanned_channel;

static float error_pct(char key, float heard_low_hz, float heard_high_hz)
{
    float low_hz, high_hz;
    td_key_tones(key, &low_hz, &high_hz);
    return 100 * fmaxf(fabsf(heard_low_hz / low_hz - 1), fabsf(heard_high_hz / high_hz - 1));
}

/* Telephones have no keys A to D, whose high tone lies among a voice's strongest. */
static void add_tones(scanned_channel *channel, char key, trace found)
{
    if (found.evidence > DOUBTFUL || !isalpha((unsigned char)key))
        LIST_ADD(&channel->found, found);
}

/* Tones that hold most of the power, are in tune and only broke a limit, are as sure as a key. */
static void add_event(void *context, const td_event *event)
{
    scanned_channel *channel = (scanned_channel *)context + event->channel;
    const bool broke_limit = event->rule == TD_RULE_LENGTH || event->rule == TD_RULE_LEVEL ||
                             event->rule == TD_RULE_TWIST;
    const float off_pct = error_pct(event->key, event->low_hz, event->high_hz);
    const bool sure = event->type == TD_KEY_UP ||
                      (broke_limit && event->snr_db > CLEAN_DB && off_pct < CLEAN_PCT);
    if (event->type != TD_KEY_DOWN)
        add_tones(channel, event->key,
                  (trace){(double)event->start / channel->rate_hz,
                          (double)(event->start + event->length) / channel->rate_hz,
                          sure ? SURE : DOUBTFUL, event->level_dbm0, off_pct, .may_drag = true});
}

static void add_burst(void *channel, const burst *seen)
{
    const evidence unsure = seen->likely ? LIKELY : DOUBTFUL;
    add_tones(channel, seen->key,
              (trace){(double)seen->start / SPECTRUM_RATE_HZ, (double)seen->end / SPECTRUM_RATE_HZ,
                      seen->sure ? SURE : unsure,
                      .dbm0 = fmaxf(seen->tones.dbm0[0], seen->tones.dbm0[1]),
                      error_pct(seen->key, seen->tones.hz[0], seen->tones.hz[1])});
}

static void add_blip(void *context, const blip *seen)
{
    scanned_channel *channel = context;
    LIST_ADD(&channel->found,
             ((trace){(double)seen->start / SPECTRUM_RATE_HZ, (double)seen->end / SPECTRUM_RATE_HZ,
                      seen->snr_db > CLEAR_BLIP_DB ? BLIP : FAINT_BLIP, seen->dbm0, INFINITY,
                      .is_pure = seen->purity > pure}));
}

static void add_sound(void *context, const lasting_sound *heard)
{
    scanned_channel *channel = context;
    LIST_ADD(&channel->sounds, *heard);
}

static void start_channel(scanned_channel *channel, uint32_t rate_hz, narrowband *like)
{
    channel->rate_hz = rate_hz;
    channel->band = narrowband_start(rate_hz, like);
    channel->bursts = bursts_create(add_burst, channel);
    channel->blips = blips_create((blip_handlers){add_blip, add_sound, channel});
}

/* Adds its traces to `all`, and its voices to the others. */
static void end_channel(scanned_channel *channel, traces *all, lasting_sounds *voices)
{
    bursts_finish(channel->bursts);
    blips_finish(channel->blips);
    voices_measure(&channel->found, &channel->sounds);
    voices_merge(voices, &channel->sounds);
    for (size_t i = 0; i < channel->found.count; i++)
        LIST_ADD(all, channel->found.item[i]);
    bursts_destroy(channel->bursts);
    blips_destroy(channel->blips);
    narrowband_stop(&channel->band);
    free(channel->found.item);
    free(channel->sounds.item);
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

static bool scan_source(const search *how, scanned_channel *channels, td_detector *detector,
                        audio_source *source, passages *found, td_error *error)
{
    audio_block block;
    while (audio_source_read(source, &block, error)) {
        if (!block.count)
            return true;
        td_detector_feed_interleaved(detector, block.frames, block.count, source->encoding);
        scan_block(how, channels, source, &block, found);
        if (how->on_progress && !how->on_progress(how->context, audio_source_done(source)))
            return fail(error, "stopped");
    }
    return false;
}

bool search_for_keys(const search *how, audio_source *source, passages *found, td_error *error)
{
    scanned_channel *channels = must(calloc(source->channels, sizeof *channels));
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.channels = source->channels;
    config.sample_rate_hz = source->rate_hz;
    config.near_misses = 1;
    config.on_event = add_event;
    config.context = channels;
    td_detector *detector;
    if (td_detector_create(&detector, &config, error) != TD_OK) {
        free(channels);
        return false;
    }
    for (uint32_t i = 0; i < source->channels; i++)
        start_channel(&channels[i], source->rate_hz, i ? &channels[0].band : NULL);
    const bool whole = scan_source(how, channels, detector, source, found, error);
    td_detector_flush(detector, TD_ALL_CHANNELS);
    td_detector_destroy(detector);
    traces all = {0};
    lasting_sounds voices = {0};
    for (uint32_t i = 0; i < source->channels; i++)
        end_channel(&channels[i], &all, &voices);
    free(channels);
    runs_find(&all, how->silent);
    margins_add(&all, &voices, how->margin_s, source->rate_hz, source->frames_read, found);
    passages_tidy(found);
    free(all.item);
    free(voices.item);
    return whole;
}
