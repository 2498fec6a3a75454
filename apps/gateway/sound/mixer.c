#include "sound/mixer.h"

#include <limits.h>
#include <speex/speex_resampler.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/queue.h>

#include "apps/lib/base/report.h"

enum {
    /* A voice whose audio came too late gets a reserve for next time, which then melts away. */
    RESERVE_STEP_MS = 20,
    MOST_RESERVE_MS = 60,
    MELT_MS = 1,       /* in each window */
    WINDOW_MS = 2000,  /* over which the shortest is taken, so that it allows for the jitter */
    STRETCH = 160,     /* one sample in so many is gained or lost: 0.6%, which nobody hears */
    QUIET_PEAK = 256,  /* -42 dB. A queue that is far too long loses whole frames below this */
    STALLED_MS = 1000, /* after which a voice that is in mid-over no longer counts as busy */
    RESAMPLER_QUALITY = SPEEX_RESAMPLER_QUALITY_VOIP, /* 80 dB, and 3 ms of delay at 8 kHz */
};

struct mixer_voice {
    LIST_ENTRY(mixer_voice) link;
    mixer *mixer;
    uint32_t rate_hz;
    SpeexResamplerState *resampler; /* NULL at the mix's rate */
    int16_t *queue;
    size_t first, count, room;
    bool in_over, playing, removed;
    bool settled, ran_dry; /* a window has passed, so one stall counts once; and then it did */
    size_t reserve;        /* samples */
    size_t waited;         /* samples of the mix for which it has had audio, but not played */
    size_t starved;        /* samples of the mix that it has had nothing for */
    size_t window;         /* samples read in this window */
    long shortest;         /* the least that were left waiting in it */
    long excess;           /* samples yet to be lost, or if negative gained */
};

struct mixer {
    uint32_t rate_hz;
    LIST_HEAD(, mixer_voice) voices;
    mixer_voice *sounds;
};

static size_t samples_in(const mixer *self, size_t ms)
{
    return (size_t)((uint64_t)self->rate_hz * ms / 1000);
}

static void set_rate(mixer_voice *voice, uint32_t rate_hz)
{
    if (voice->resampler)
        speex_resampler_destroy(voice->resampler);
    const uint32_t to_hz = voice->mixer->rate_hz;
    voice->rate_hz = rate_hz;
    voice->resampler = rate_hz == to_hz
                           ? NULL
                           : must(speex_resampler_init(1, rate_hz, to_hz, RESAMPLER_QUALITY, NULL));
}

mixer_voice *mixer_add(mixer *self, uint32_t rate_hz)
{
    mixer_voice *voice = must(calloc(1, sizeof *voice));
    voice->mixer = self;
    set_rate(voice, rate_hz);
    LIST_INSERT_HEAD(&self->voices, voice, link);
    return voice;
}

static void free_voice(mixer_voice *voice)
{
    LIST_REMOVE(voice, link);
    set_rate(voice, voice->mixer->rate_hz);
    free(voice->queue);
    free(voice);
}

mixer *mixer_create(uint32_t rate_hz)
{
    mixer *self = must(calloc(1, sizeof *self));
    self->rate_hz = rate_hz;
    self->sounds = mixer_add(self, rate_hz);
    return self;
}

void mixer_destroy(mixer *self)
{
    for (mixer_voice *voice = LIST_FIRST(&self->voices), *next; voice; voice = next) {
        next = LIST_NEXT(voice, link);
        free_voice(voice);
    }
    free(self);
}

static void consume(mixer_voice *voice, size_t count)
{
    voice->count -= count;
    voice->first = voice->count ? voice->first + count : 0;
}

/* Where so many more samples go. */
static int16_t *make_room(mixer_voice *voice, size_t more)
{
    if (voice->first + voice->count + more > voice->room) {
        if (voice->first)
            memmove(voice->queue, voice->queue + voice->first, voice->count * sizeof *voice->queue);
        voice->first = 0;
        voice->room = MAX(voice->room, 2 * (voice->count + more));
        voice->queue = must(reallocarray(voice->queue, voice->room, sizeof *voice->queue));
    }
    return voice->queue + voice->first + voice->count;
}

/* With a resampler, NULL stands for silence. */
static void append(mixer_voice *voice, const int16_t *samples, size_t count)
{
    uint32_t taken = (uint32_t)count, made = taken;
    if (voice->resampler) {
        made = (uint32_t)((uint64_t)count * voice->mixer->rate_hz / voice->rate_hz + 2);
        speex_resampler_process_int(voice->resampler, 0, samples, &taken, make_room(voice, made),
                                    &made);
    } else if (count) {
        memcpy(make_room(voice, count), samples, count * sizeof *samples);
    }
    voice->count += made;
}

void mixer_write(mixer_voice *voice, const int16_t *samples, size_t count)
{
    append(voice, samples, count);
    consume(voice, voice->count - MIN(voice->count, samples_in(voice->mixer, MIXER_MAX_QUEUE_MS)));
    voice->in_over = true;
    voice->starved = 0;
}

static void empty_resampler(mixer_voice *voice)
{
    if (!voice->resampler)
        return;
    append(voice, NULL, (size_t)speex_resampler_get_input_latency(voice->resampler));
    speex_resampler_reset_mem(voice->resampler);
}

void mixer_end(mixer_voice *voice)
{
    if (voice->in_over)
        empty_resampler(voice);
    voice->in_over = voice->settled = voice->ran_dry = false;
}

void mixer_remove(mixer_voice *voice)
{
    mixer_end(voice);
    voice->removed = true;
    if (!voice->count)
        free_voice(voice);
}

size_t mixer_waiting(const mixer_voice *voice)
{
    return voice->count;
}

void mixer_play(mixer *self, const int16_t *samples, size_t count, uint32_t rate_hz)
{
    if (self->sounds->count > samples_in(self, MIXER_MAX_SOUNDS_MS))
        return;
    set_rate(self->sounds, rate_hz);
    append(self->sounds, samples, count);
    empty_resampler(self->sounds);
}

bool mixer_is_busy(const mixer *self, const mixer_voice *but)
{
    for (const mixer_voice *voice = LIST_FIRST(&self->voices); voice;
         voice = LIST_NEXT(voice, link))
        if (voice != but && (voice->count || voice->in_over))
            return true;
    return false;
}

static bool is_quiet(const int16_t *samples, size_t count)
{
    while (count && abs(samples[count - 1]) < QUIET_PEAK)
        count--;
    return !count;
}

/* What a queue should still hold when it is at its shortest. One read at least: as two clocks drift
 * past each other, a packet that came just before a read comes just after it. */
static size_t margin_of(const mixer_voice *voice, size_t count)
{
    return count + voice->reserve;
}

/* How many samples of the queue are to fill `count` of the mix. */
static size_t keep_pace(mixer_voice *voice, size_t count)
{
    const size_t margin = margin_of(voice, count);
    voice->shortest = MIN(voice->window ? voice->shortest : LONG_MAX, (long)(voice->count - count));
    if ((voice->window += count) >= samples_in(voice->mixer, WINDOW_MS)) {
        voice->excess = voice->shortest - (long)margin;
        voice->window = 0;
        voice->settled = true;
        voice->reserve -= MIN(voice->reserve, samples_in(voice->mixer, MELT_MS));
    }
    const long excess = voice->excess;
    if (voice->excess >= (long)count && voice->count >= 2 * count + margin &&
        is_quiet(voice->queue + voice->first, count)) {
        consume(voice, count);
        voice->excess -= (long)count;
    }
    const long most = (long)((count + STRETCH - 1) / STRETCH), spare = (long)(voice->count - count);
    const long step = MAX(-most, MIN(voice->excess, MIN(most, spare)));
    voice->excess -= step;
    /* What has been put right already must not be put right again after this window. */
    voice->shortest -= excess - voice->excess;
    return (size_t)((long)count + step);
}

/* Adds `count` samples that are drawn evenly from the next `taken`. */
static void add_stretched(mixer_voice *voice, size_t taken, int32_t *sum, size_t count)
{
    const int16_t *from = voice->queue + voice->first;
    for (size_t i = 0; i < count; i++) {
        const size_t before = i * taken / count, after = MIN(before + 1, voice->count - 1);
        const int32_t share = (int32_t)(i * taken % count);
        sum[i] += from[before] + (from[after] - from[before]) * share / (int32_t)count;
    }
}

/* Whether a voice in mid-over fills this read. It starts once its audio has waited for the margin.
 */
static bool is_ready(mixer_voice *voice, size_t count)
{
    if (voice->count < count) {
        voice->ran_dry |= voice->settled;
        voice->settled = false;
        voice->waited = 0;
        return false;
    }
    if (voice->ran_dry)
        voice->reserve = MIN(voice->reserve + samples_in(voice->mixer, RESERVE_STEP_MS),
                             samples_in(voice->mixer, MOST_RESERVE_MS));
    voice->ran_dry = false;
    const bool ready = voice->playing || voice->waited >= margin_of(voice, count);
    voice->waited = ready ? 0 : voice->waited + count;
    return ready;
}

static void add_voice(mixer_voice *voice, bool leads, int32_t *sum, size_t count)
{
    const bool paced = voice->in_over && !leads;
    voice->playing = !paced || is_ready(voice, count);
    if (!voice->playing) {
        voice->window = 0;
        voice->excess = 0;
        if ((voice->starved += count) >= samples_in(voice->mixer, STALLED_MS))
            mixer_end(voice);
        return;
    }
    const size_t taken = paced ? keep_pace(voice, count) : MIN(count, voice->count);
    if (paced && taken != count)
        add_stretched(voice, taken, sum, count);
    else
        for (size_t i = 0; i < taken; i++)
            sum[i] += voice->queue[voice->first + i];
    consume(voice, taken);
    voice->playing = paced;
}

void mixer_read(mixer *self, int16_t *samples, size_t count, const mixer_voice *lead)
{
    int32_t sum[MIXER_MAX_FRAME];
    memset(sum, 0, count * sizeof *sum);
    for (mixer_voice *voice = LIST_FIRST(&self->voices), *next; voice; voice = next) {
        next = LIST_NEXT(voice, link);
        add_voice(voice, voice == lead, sum, count);
        if (voice->removed && !voice->count)
            free_voice(voice);
    }
    for (size_t i = 0; i < count; i++)
        samples[i] = (int16_t)MAX(INT16_MIN, MIN(sum[i], INT16_MAX));
}

void mixer_clear(mixer *self)
{
    for (mixer_voice *voice = LIST_FIRST(&self->voices), *next; voice; voice = next) {
        next = LIST_NEXT(voice, link);
        consume(voice, voice->count);
        if (voice->removed)
            free_voice(voice);
    }
}
