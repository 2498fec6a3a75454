/* Recording. PortAudio's thread moves samples into a ring and wakes the reader, and that is all. */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

#include "apps/audio/card.h"
#include "apps/audio/card_stream.h"
#include "apps/audio/ring.h"
#include "apps/common/report.h"

enum {
    RING_SECONDS = 2, /* at least: so long may the reader be held up with nothing lost */
    BLOCK_FRAMES = 4096,
    HUNG_SECONDS = 10,   /* with no audio; a sound server may take 2 s to wake */
    REPORT_SECONDS = 10, /* between reports of overruns */
};

/* Room for a late callback. Audio still comes a fraction of it at a time. */
static const double driver_buffer_seconds = 0.1;

typedef struct card_source {
    audio_source source;
    card_stream stream;
    sample_ring ring;
    int wake; /* an eventfd */
    atomic_uint overruns;
    atomic_bool stopped;

    int16_t *block;
    time_t looked_at, next_report_at;
    unsigned empty_seconds, overruns_reported;
} card_source;

static time_t seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec;
}

static int on_audio(const void *input, void *output, unsigned long frames,
                    const PaStreamCallbackTimeInfo *times, PaStreamCallbackFlags flags,
                    void *context)
{
    (void)output, (void)times;
    card_source *card = context;
    if (!sample_ring_write(&card->ring, input, frames * card->source.channels) ||
        flags & paInputOverflow)
        card->overruns++;
    eventfd_write(card->wake, 1);
    return paContinue;
}

static void on_stopped(void *context)
{
    card_source *card = context;
    card->stopped = true;
    eventfd_write(card->wake, 1);
}

int card_source_descriptor(const audio_source *source)
{
    return ((const card_source *)source)->wake;
}

uint64_t card_source_overruns(const audio_source *source)
{
    return ((const card_source *)source)->overruns;
}

/* Counts the seconds in which a look found nothing, so that time spent suspended is left out. */
static bool has_hung(card_source *card)
{
    const time_t now = seconds_now();
    card->empty_seconds += now != card->looked_at;
    card->looked_at = now;
    return card->empty_seconds > HUNG_SECONDS;
}

bool card_source_take(audio_source *source, audio_block *block, td_error *error)
{
    card_source *card = (card_source *)source;
    eventfd_t wakes;
    eventfd_read(card->wake, &wakes);
    const bool stopped = card->stopped; /* read first, so that the last audio is not missed */
    const size_t samples =
        sample_ring_take(&card->ring, card->block, (size_t)BLOCK_FRAMES * source->channels);
    *block = (audio_block){card->block, samples / source->channels};
    if (block->count)
        card->empty_seconds = 0;
    else if (stopped)
        return fail(error, "the sound card has stopped: was it unplugged?");
    else if (has_hung(card))
        return fail(error, "the sound card has given no audio for %d s", HUNG_SECONDS);
    return true;
}

static void report_overruns(card_source *card)
{
    const unsigned overruns = card->overruns;
    if (overruns == card->overruns_reported)
        return;
    audio_source *source = &card->source;
    snprintf(source->warning, sizeof source->warning, "%u overrun%s in all", overruns,
             overruns == 1 ? "" : "s");
    if (seconds_now() < card->next_report_at)
        return;
    report("%s: overrun: audio was lost, as it was not read in time (%u so far)", source->name,
           overruns);
    card->overruns_reported = overruns;
    card->next_report_at = seconds_now() + REPORT_SECONDS;
}

static bool read_card(audio_source *source, audio_block *block, td_error *error)
{
    card_source *card = (card_source *)source;
    report_overruns(card);
    while (card_source_take(source, block, error)) {
        if (block->count)
            return true;
        poll(&(struct pollfd){.fd = card->wake, .events = POLLIN}, 1, 1000);
    }
    return false;
}

static void close_card(audio_source *source)
{
    card_source *card = (card_source *)source;
    card_stream_close(&card->stream);
    if (card->wake >= 0)
        close(card->wake);
    free(card->ring.samples);
    free(card->block);
    free(card);
}

static bool start(card_source *card, td_error *error)
{
    const size_t channels = card->source.channels;
    card->ring.capacity = 1;
    while (card->ring.capacity < RING_SECONDS * channels * card->source.rate_hz)
        card->ring.capacity *= 2;
    card->ring.samples = must(calloc(card->ring.capacity, sizeof(int16_t)));
    card->block = must(calloc(BLOCK_FRAMES * channels, sizeof(int16_t)));
    card->wake = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    if (card->wake < 0)
        return fail_errno(error);
    portaudio.Pa_SetStreamFinishedCallback(card->stream.handle, on_stopped);
    return card_succeeded(portaudio.Pa_StartStream(card->stream.handle), "record", error);
}

audio_source *card_source_open(const audio_spec *spec, td_error *error)
{
    card_source *card = must(calloc(1, sizeof *card));
    card->stream = (card_stream){.input = true,
                                 .buffer_seconds = driver_buffer_seconds,
                                 .callback = on_audio,
                                 .context = card};
    if (!card_stream_open(&card->stream, spec, error)) {
        free(card);
        return NULL;
    }
    card->source = (audio_source){
        .rate_hz = card->stream.rate_hz,
        .channels = card->stream.channels,
        .encoding = TD_S16,
        .stored = AUDIO_S16,
        .live = true,
        .read = read_card,
        .close = close_card,
        .name = spec->name,
    };
    if (start(card, error))
        return &card->source;
    close_card(&card->source);
    return NULL;
}
