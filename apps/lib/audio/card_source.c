/* Recording from a sound card. */
#include <stdio.h>
#include <stdlib.h>

#include "apps/lib/audio/card.h"
#include "apps/lib/audio/card_stream.h"
#include "apps/lib/base/clock.h"
#include "apps/lib/base/report.h"

enum {
    BLOCK_FRAMES = 4096,
    REPORT_SECONDS = 10, /* between reports of overruns */
};

/* Room for a late callback. Audio still comes a fraction of it at a time. */
static const double driver_buffer_seconds = 0.1;

typedef struct card_source {
    audio_source source;
    card_stream *stream;
    int16_t *block;
    double next_report_at;
    unsigned overruns_reported, overruns_passed;
} card_source;

int card_source_descriptor(const audio_source *source)
{
    return ((const card_source *)source)->stream->wake;
}

uint64_t card_source_overruns(const audio_source *source)
{
    return ((const card_source *)source)->stream->glitches;
}

bool card_source_take(audio_source *source, audio_block *block, td_error *error)
{
    card_source *card = (card_source *)source;
    const bool alive = card_stream_check(card->stream, error);
    const unsigned overruns = card->stream->glitches;
    const size_t samples =
        sample_ring_take(&card->stream->ring, card->block, (size_t)BLOCK_FRAMES * source->channels);
    *block = (audio_block){
        .frames = card->block, samples / source->channels, overruns != card->overruns_passed};
    /* The gap may lie anywhere in what the ring held. */
    if (block->count && block->count < BLOCK_FRAMES)
        card->overruns_passed = overruns;
    return alive || block->count; /* a failed card's last audio comes first */
}

static void report_overruns(card_source *card)
{
    const unsigned overruns = card->stream->glitches;
    if (overruns == card->overruns_reported)
        return;
    audio_source *source = &card->source;
    snprintf(source->warning, sizeof source->warning, "%u overrun%s in all", overruns,
             overruns == 1 ? "" : "s");
    if (clock_seconds() < card->next_report_at)
        return;
    report("%s: overrun: audio was lost, as it was not read in time (%u so far)", source->name,
           overruns);
    card->overruns_reported = overruns;
    card->next_report_at = clock_seconds() + REPORT_SECONDS;
}

static bool read_card(audio_source *source, audio_block *block, td_error *error)
{
    card_source *card = (card_source *)source;
    report_overruns(card);
    while (card_source_take(source, block, error)) {
        if (block->count)
            return true;
        card_stream_wait(card->stream);
    }
    return false;
}

static void close_card(audio_source *source)
{
    card_source *card = (card_source *)source;
    card_stream_close(card->stream);
    free(card->block);
    free(card);
}

audio_source *card_source_open(const audio_spec *spec, td_error *error)
{
    card_stream *stream = card_stream_open(spec, true, driver_buffer_seconds, error);
    if (!stream)
        return NULL;
    card_source *card = must(calloc(1, sizeof *card));
    card->stream = stream;
    card->block = must(calloc((size_t)BLOCK_FRAMES * stream->channels, sizeof(int16_t)));
    card->source = (audio_source){
        .rate_hz = stream->rate_hz,
        .channels = stream->channels,
        .encoding = TD_S16,
        .stored = AUDIO_S16,
        .live = true,
        .read = read_card,
        .close = close_card,
        .name = spec->name,
    };
    if (card_stream_start(card->stream, error))
        return &card->source;
    close_card(&card->source);
    return NULL;
}
