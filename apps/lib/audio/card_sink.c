/* Playing on a sound card. It starts when the ring is full or the audio has ended, and from then on
 * sets the pace. */
#include <math.h>
#include <stdlib.h>

#include "apps/lib/audio/card.h"
#include "apps/lib/audio/card_stream.h"
#include "apps/lib/base/report.h"

enum { PIECE_FRAMES = 1024 }; /* well within the ring at any rate */

/* Generous, as a gap in a key does more harm than a late start. */
static const double driver_buffer_seconds = 0.5;

/* Silence at each end, as cards and sound servers often swallow their first and last moments. */
static const double padding_seconds = 0.15;

typedef struct card_sink {
    audio_sink sink;
    card_stream *stream;
    const char *name;
    bool started;
} card_sink;

static bool drain(card_sink *card, td_error *error)
{
    if (!card->started && !card_stream_start(card->stream, error))
        return false;
    card->started = true;
    card_stream_wait(card->stream);
    return card_stream_check(card->stream, error);
}

static bool write_card(audio_sink *sink, const void *frames, size_t count, td_error *error)
{
    card_sink *card = (card_sink *)sink;
    for (size_t done = 0; done < count; done += PIECE_FRAMES) {
        const size_t piece = count - done < PIECE_FRAMES ? count - done : PIECE_FRAMES;
        const int16_t *samples = (const int16_t *)frames + done * sink->channels;
        while (!sample_ring_write(&card->stream->ring, samples, piece * sink->channels))
            if (!drain(card, error))
                return false;
    }
    return true;
}

static bool pad(audio_sink *sink, double seconds, td_error *error)
{
    const size_t count = (size_t)(seconds * sink->rate_hz);
    int16_t *silence = must(calloc(count * sink->channels, sizeof *silence));
    const bool played = write_card(sink, silence, count, error);
    free(silence);
    return played;
}

/* Pa_StopStream should play what the driver holds, but through a sound server it does not. So that
 * is pushed out by silence. */
static bool play_out(card_sink *card, td_error *error)
{
    card_stream *stream = card->stream;
    const double latency_seconds = portaudio.Pa_GetStreamInfo(stream->handle)->outputLatency;
    bool playing =
        pad(&card->sink, fmax(latency_seconds, driver_buffer_seconds) + padding_seconds, error);
    stream->ending = true;
    while (playing && stream->ring.taken != stream->ring.written)
        playing = drain(card, error);
    return playing;
}

static bool close_card(audio_sink *sink, bool keep, td_error *error)
{
    card_sink *card = (card_sink *)sink;
    const bool played = keep && play_out(card, error);
    const unsigned underruns = card->stream->glitches;
    if (played && underruns)
        report("%s: %u underrun%s: what was played had gaps", card->name, underruns,
               underruns == 1 ? "" : "s");
    card_stream_close(card->stream);
    free(card);
    return played;
}

audio_sink *card_sink_open(const audio_spec *spec, td_error *error)
{
    card_stream *stream = card_stream_open(spec, false, driver_buffer_seconds, error);
    if (!stream)
        return NULL;
    card_sink *card = must(calloc(1, sizeof *card));
    card->stream = stream;
    card->name = spec->name;
    card->sink = (audio_sink){.rate_hz = stream->rate_hz,
                              .channels = stream->channels,
                              .encoding = TD_S16,
                              .write = write_card,
                              .close = close_card};
    pad(&card->sink, padding_seconds, NULL); /* the ring has room, so this cannot fail */
    return &card->sink;
}
