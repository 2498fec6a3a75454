/* Playing, by writes that block: the card sets the pace. */
#include <math.h>
#include <stdlib.h>

#include "apps/audio/card.h"
#include "apps/audio/card_stream.h"
#include "apps/common/report.h"

/* Generous, as a gap in a key does more harm than a late start. */
static const double driver_buffer_seconds = 0.5;

/* Silence at each end, as cards and sound servers often swallow their first and last moments. */
static const double padding_seconds = 0.15;

typedef struct card_sink {
    audio_sink sink;
    card_stream stream;
    const char *name;
    unsigned underruns;
} card_sink;

static bool write_card(audio_sink *sink, const void *frames, size_t count, td_error *error)
{
    card_sink *card = (card_sink *)sink;
    const PaError result =
        count ? portaudio.Pa_WriteStream(card->stream.handle, frames, count) : paNoError;
    card->underruns += result == paOutputUnderflowed;
    return result == paOutputUnderflowed || card_succeeded(result, "play", error);
}

static bool pad(audio_sink *sink, double seconds, td_error *error)
{
    const size_t count = (size_t)(seconds * sink->rate_hz);
    int16_t *silence = must(calloc(count * sink->channels, sizeof *silence));
    const bool played = write_card(sink, silence, count, error);
    free(silence);
    return played;
}

static bool close_card(audio_sink *sink, bool keep, td_error *error)
{
    card_sink *card = (card_sink *)sink;
    /* Pa_StopStream should play what is left, but through a sound server it does not. So the
     * driver's buffer is pushed out by silence. */
    const double latency_seconds = portaudio.Pa_GetStreamInfo(card->stream.handle)->outputLatency;
    const double buffered_seconds = fmax(latency_seconds, driver_buffer_seconds);
    const bool played = keep && pad(sink, buffered_seconds + padding_seconds, error);
    if (played && card->underruns)
        report("%s: %u underrun%s: what was played had gaps", card->name, card->underruns,
               card->underruns == 1 ? "" : "s");
    card_stream_close(&card->stream);
    free(card);
    return played;
}

audio_sink *card_sink_open(const audio_spec *spec, td_error *error)
{
    card_stream stream = {.buffer_seconds = driver_buffer_seconds};
    if (!card_stream_open(&stream, spec, error))
        return NULL;
    card_sink *card = must(malloc(sizeof *card));
    *card = (card_sink){
        .sink = {.rate_hz = stream.rate_hz,
                 .channels = stream.channels,
                 .encoding = TD_S16,
                 .write = write_card,
                 .close = close_card},
        .stream = stream,
        .name = spec->name,
    };
    if (card_succeeded(portaudio.Pa_StartStream(stream.handle), "play", error) &&
        pad(&card->sink, padding_seconds, error))
        return &card->sink;
    close_card(&card->sink, false, NULL);
    return NULL;
}
