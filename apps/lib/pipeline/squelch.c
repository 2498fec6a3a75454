#include "apps/lib/pipeline/squelch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <tonedial/access.h>

#include "apps/lib/base/report.h"

enum {
    BLOCK_MS = 10,       /* the squelch decides after each */
    VOX_ON_BLOCKS = 2,   /* so that a click does not open it */
    VOX_BACKLOG_MS = 40, /* how long each condition can take to hold */
    LINE_BACKLOG_MS = 150,
    CTCSS_BACKLOG_MS = 300,
};

static const double full_scale_dbm0 = 3.14, vox_hysteresis = 0.5; /* of the power: 3 dB */

struct squelch {
    squelch_settings settings;
    uint32_t rate_hz;
    const uint64_t *now_ms;
    media_sink next;
    td_access_detector *tones; /* NULL if none is wanted */
    bool open, line, ctcss, burst;
    uint64_t closed_frames, open_ms; /* since, and when, it was last open */

    double vox_power, total, energy; /* the threshold, and the sums of the present block */
    size_t block, filled;
    unsigned loud_blocks, hang_blocks;

    size_t backlog, most_backlog;
    int16_t past[]; /* the backlog, and room for a block after it */
};

static void take_tone(void *context, const td_access_event *event)
{
    squelch *self = context;
    const bool on = event->type == TD_TONE_ON;
    if (event->kind == TD_ACCESS_CTCSS) {
        self->ctcss = on && event->nominal_hz == self->settings.ctcss_hz;
    } else if (on) {
        self->burst = true;
        self->closed_frames = 0;
        self->open_ms = *self->now_ms;
    }
}

squelch *squelch_create(const squelch_settings *settings, uint32_t rate_hz, const uint64_t *now_ms,
                        media_sink next, td_error *error)
{
    const size_t backlog_ms = settings->ctcss_hz ? CTCSS_BACKLOG_MS
                              : settings->line   ? LINE_BACKLOG_MS
                                                 : VOX_BACKLOG_MS;
    const size_t block = rate_hz * BLOCK_MS / 1000, backlog = rate_hz * backlog_ms / 1000;
    squelch *self = must(malloc(sizeof *self + (backlog + block) * sizeof *self->past));
    *self = (squelch){*settings,
                      rate_hz,
                      now_ms,
                      next,
                      .block = block,
                      .most_backlog = backlog,
                      .vox_power = 32768.0 * 32768 / 2 *
                                   pow(10, (settings->vox_dbm0 - full_scale_dbm0) / 10)};
    td_access_config tones;
    td_access_config_init(&tones, sizeof tones);
    tones.sample_rate_hz = rate_hz;
    tones.kinds =
        (settings->ctcss_hz ? TD_ACCESS_CTCSS : 0) | (settings->burst ? TD_ACCESS_BURST : 0);
    tones.on_event = take_tone;
    tones.context = self;
    if (!tones.kinds || td_access_create(&self->tones, &tones, error) == TD_OK)
        return self;
    free(self);
    return NULL;
}

void squelch_destroy(squelch *self)
{
    if (self)
        td_access_destroy(self->tones);
    free(self);
}

size_t squelch_backlog(const squelch *self)
{
    return self->backlog;
}

void squelch_set_line(squelch *self, bool open)
{
    self->line = open;
}

void squelch_forget(squelch *self)
{
    self->open = false;
    self->loud_blocks = self->hang_blocks = 0;
    if (self->tones)
        td_access_flush(self->tones, 0);
}

/* Lets all but the newest `kept` frames of the backlog pass as a pause. */
static void shorten_backlog(squelch *self, size_t kept)
{
    const size_t passed = self->backlog - MIN(kept, self->backlog);
    self->backlog -= passed;
    memmove(self->past, self->past + passed, self->backlog * sizeof *self->past);
    media_tell(&self->next, MEDIA_PAUSE, passed);
}

static void decide(squelch *self)
{
    const squelch_settings *settings = &self->settings;
    const uint64_t closed_ms =
        MAX(self->closed_frames * 1000 / self->rate_hz, *self->now_ms - self->open_ms);
    self->burst &= self->open || closed_ms < settings->burst_hold_ms;
    const bool open = (!settings->vox || self->hang_blocks) && (!settings->line || self->line) &&
                      (!settings->ctcss_hz || self->ctcss) && (!settings->burst || self->burst);
    self->closed_frames = open ? 0 : self->closed_frames + self->block;
    self->open_ms = open ? *self->now_ms : self->open_ms;
    if (open == self->open)
        return;
    self->open = open;
    media_tell(&self->next, open ? MEDIA_OPEN : MEDIA_CLOSE, 0);
    /* The pause says that the source goes on, so that no time is taken from the wall clock. */
    self->next.take(self->next.context, &(media){.kind = self->backlog ? MEDIA_AUDIO : MEDIA_PAUSE,
                                                 self->backlog,
                                                 self->past,
                                                 TD_S16});
    self->backlog = 0;
}

static void hang_on(squelch *self)
{
    self->hang_blocks = self->settings.vox_hang_ms / BLOCK_MS + 1;
}

static void end_block(squelch *self)
{
    const double count = (double)self->block, mean = self->total / count;
    const double threshold = self->vox_power * (self->hang_blocks ? vox_hysteresis : 1);
    const bool loud = self->energy / count - mean * mean >= threshold;
    self->loud_blocks = loud ? MIN(self->loud_blocks + 1, VOX_ON_BLOCKS) : 0;
    if (self->loud_blocks == VOX_ON_BLOCKS)
        hang_on(self);
    else if (self->hang_blocks)
        self->hang_blocks--;
    self->total = self->energy = 0;
    self->filled = 0;
    decide(self);
}

/* No more than the rest of a block. Without frames it is a pause or a loss. */
static void take_piece(squelch *self, const media *piece)
{
    int16_t *samples = self->past + self->backlog;
    if (piece->frames)
        td_convert(samples, TD_S16, piece->frames, piece->encoding, piece->count);
    else
        memset(samples, 0, piece->count * sizeof *samples);
    for (size_t i = 0; i < piece->count; i++) {
        self->total += samples[i];
        self->energy += samples[i] * samples[i];
    }
    if (self->tones)
        td_access_feed(self->tones, 0, samples, piece->count, TD_S16);
    if (self->open) {
        self->next.take(self->next.context, piece);
    } else {
        self->backlog += piece->count;
        shorten_backlog(self, self->most_backlog);
    }
    if ((self->filled += piece->count) == self->block)
        end_block(self);
}

static void take_time(squelch *self, const media *item)
{
    const bool audible = item->kind == MEDIA_AUDIO || item->kind == MEDIA_CONCEALED;
    size_t left = item->count;
    media piece = {.kind = item->kind,
                   0,
                   audible ? item->frames : NULL,
                   item->encoding,
                   .left_out = item->left_out};
    /* Once closed, a long pause needs no looking at. */
    for (; left && (audible || self->open); left -= piece.count) {
        piece.count = MIN(left, self->block - self->filled);
        take_piece(self, &piece);
        piece.left_out = 0;
        if (audible)
            piece.frames =
                (const char *)piece.frames + piece.count * td_encoding_bytes(piece.encoding);
    }
    if (audible || (item->count && !left))
        return;
    if (left) {
        shorten_backlog(self, 0);
        self->closed_frames += left;
        squelch_forget(self);
    }
    media_tell(&self->next, item->kind, left);
}

void squelch_take(squelch *self, const media *item)
{
    switch (item->kind) {
    case MEDIA_OPEN:
        return;
    case MEDIA_CLOSE:
        if (self->backlog)
            shorten_backlog(self, 0);
        squelch_forget(self);
        break;
    case MEDIA_PRESS: /* a signalled key is as good as a sound */
        hang_on(self);
        decide(self);
        /* fall through */
    case MEDIA_RELEASE:
        if (!self->open)
            return;
        break;
    case MEDIA_JUMP:
    case MEDIA_BREAK:
        break;
    default:
        take_time(self, item);
        return;
    }
    self->next.take(self->next.context, item);
}
