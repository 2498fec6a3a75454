#include "apps/lib/redact/search.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <sys/param.h>
#include <tonedial/detector.h>

#include "apps/lib/spectrum/bursts.h"
#include "apps/lib/spectrum/narrowband.h"

static const double number_s = 3;     /* from one key of a number to the next, by a slow hand */
static const double echo_s = 0.6;     /* there and back over a satellite */
static const double remnant_s = 0.03; /* shorter than any key */
static const double settling_s = 0.3; /* of a lossy codec, at each end of a silence */
static const float silence = 0.006f;  /* -44 dBFS: above what codecs make of none */

enum {
    CLEAN_DB = 6,
    ECHO_DB = 12,   /* keys of one sender lie closer than this */
    ECHO_SHARE = 5, /* an echo gets a fifth of the margin, as no key hides behind it */
    COMPANY = 2,    /* the other doubtful traces that make one count */
};

typedef struct trace {
    passage at;
    float dbm0;
    bool sure; /* else speech gives the like some times an hour */
    double reach_s;
    bool counts; /* as a key, once it has been weighed */
} trace;

typedef struct scanned_channel {
    narrowband band;
    burst_finder *finder;
} scanned_channel;

typedef struct scan {
    uint32_t rate_hz;
    LIST(trace) traces;
} scan;

/* Telephones have no keys A to D, whose high tone lies among a voice's strongest. */
static void add_trace(scan *all, char key, trace found)
{
    if (found.sure || !isalpha((unsigned char)key))
        LIST_ADD(&all->traces, found);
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

static void add_burst(void *context, const burst *seen)
{
    scan *all = context;
    const passage at = {seen->start * all->rate_hz / SPECTRUM_RATE_HZ,
                        seen->end * all->rate_hz / SPECTRUM_RATE_HZ};
    add_trace(all, seen->key,
              (trace){at, fmaxf(seen->tones.dbm0[0], seen->tones.dbm0[1]), .sure = seen->likely});
}

static int by_start(const void *one, const void *other)
{
    const trace *a = one, *b = other;
    return (a->at.from > b->at.from) - (a->at.from < b->at.from);
}

static double seconds_long(const scan *all, const trace *one)
{
    return (double)(one->at.to - one->at.from) / all->rate_hz;
}

/* Less than 0 if they overlap. */
static double seconds_apart(const scan *all, const trace *one, const trace *other)
{
    return ((double)MAX(one->at.from, other->at.from) - (double)MIN(one->at.to, other->at.to)) /
           all->rate_hz;
}

/* One hand on one telephone sends keys of about one level and length. */
static bool are_alike(const scan *all, const trace *one, const trace *other)
{
    const double ringing_s = 0.04; /* that a room may add */
    const double ratio =
        (seconds_long(all, one) + ringing_s) / (seconds_long(all, other) + ringing_s);
    return fabsf(one->dbm0 - other->dbm0) < ECHO_DB && ratio > 1 / 2.5 && ratio < 2.5;
}

/* To the nearest sure trace like it, looking one way. 0 if there is none. */
static double pause_s(const scan *all, size_t index, ptrdiff_t step)
{
    const trace *one = &all->traces.item[index];
    for (size_t at = index + (size_t)step; one->sure && at < all->traces.count;
         at += (size_t)step) {
        const trace *other = &all->traces.item[at];
        const double apart_s = seconds_apart(all, one, other);
        if (apart_s > number_s)
            break;
        if (other->sure && apart_s > remnant_s && are_alike(all, one, other))
            return apart_s;
    }
    return 0;
}

/* How far off another key of its number may be. A hand keeps roughly to its pace. */
static double reach_s(const scan *all, size_t index)
{
    const double pace_s = fmax(pause_s(all, index, -1), pause_s(all, index, 1));
    return pace_s ? fmin(1 + 2 * pace_s, number_s) : number_s;
}

typedef enum standing { IGNORED, ECHO, KEY } standing;

/* A doubtful trace counts among others that are like it: a sure one, or two more doubtful ones. No
 * trace before `first` is near it. */
static standing weigh(const scan *all, const trace *first, const trace *one)
{
    const trace *end = all->traces.item + all->traces.count, *counted = one;
    int company = one->sure ? COMPANY : 0;
    for (const trace *other = first; other < end; other++) {
        const double apart_s = seconds_apart(all, one, other);
        if (apart_s > number_s && other > one)
            break;
        if ((other->sure || other->counts) && other < one && one->dbm0 < other->dbm0 - ECHO_DB &&
            apart_s + seconds_long(all, one) < echo_s)
            return ECHO;
        if (apart_s > 0 && apart_s <= other->reach_s && are_alike(all, one, other) &&
            (other->sure || seconds_apart(all, counted, other) > 0)) {
            company += other->sure ? COMPANY : 1;
            counted = other;
        }
    }
    return company >= COMPANY ? KEY : IGNORED;
}

/* Where keys are barely found, some between them will have been missed. */
static bool is_faint(const scan *all, const trace *one)
{
    return !one->sure || seconds_long(all, one) < remnant_s;
}

static void add_passages(scan *all, double margin_s, uint64_t frames, passages *found)
{
    LIST_SORT(&all->traces, by_start);
    for (size_t i = 0; i < all->traces.count; i++)
        all->traces.item[i].reach_s = reach_s(all, i);
    const trace *first = all->traces.item, *last = NULL;
    for (size_t i = 0; i < all->traces.count; i++) {
        trace *one = &all->traces.item[i];
        while (seconds_apart(all, first, one) > number_s)
            first++;
        const standing kind = weigh(all, first, one);
        one->counts = kind == KEY;
        if (kind == IGNORED)
            continue;
        const uint64_t margin =
            (uint64_t)(margin_s * all->rate_hz) / (kind == ECHO ? ECHO_SHARE : 1);
        passage wide = {one->at.from - MIN(one->at.from, margin), MIN(one->at.to + margin, frames)};
        if (kind == KEY && last && is_faint(all, last) && is_faint(all, one) &&
            seconds_apart(all, last, one) <= number_s)
            wide.from = MIN(wide.from, last->at.to);
        if (wide.from < wide.to)
            LIST_ADD(found, wide);
        last = kind == KEY ? one : last;
    }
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
            bursts_feed(channels[channel].finder, narrow,
                        narrowband_convert(&channels[channel].band, narrow, samples, count));
        }
    }
}

static bool scan_source(const search *how, scan *all, td_detector *detector, audio_source *source,
                        passages *found, td_error *error)
{
    scanned_channel *channels = must(calloc(source->channels, sizeof *channels));
    for (uint32_t i = 0; i < source->channels; i++) {
        channels[i].band = narrowband_start(source->rate_hz, i ? &channels[0].band : NULL);
        channels[i].finder = bursts_create(add_burst, all);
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
        bursts_finish(channels[i].finder);
        bursts_destroy(channels[i].finder);
        narrowband_stop(&channels[i].band);
    }
    free(channels);
    return fine;
}

bool search_for_keys(const search *how, audio_source *source, passages *found, td_error *error)
{
    scan all = {.rate_hz = source->rate_hz};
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
    add_passages(&all, how->margin_s, source->frames_read, found);
    passages_tidy(found);
    td_detector_destroy(detector);
    free(all.traces.item);
    return whole;
}
