#include "apps/lib/audio/card_stream.h"

#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "apps/lib/audio/card.h"
#include "apps/lib/audio/card_list.h"
#include "apps/lib/base/clock.h"
#include "apps/lib/base/report.h"

enum {
    COMMON_RATE_HZ = 48000, /* nearly every card has it */
    RING_SECONDS = 2,       /* at least: so long may the program be held up with nothing lost */
    STUCK_SECONDS = 5,      /* in a call to start or to close */
};

static int move_samples(const void *input, void *output, unsigned long frames,
                        const PaStreamCallbackTimeInfo *times, PaStreamCallbackFlags flags,
                        void *context)
{
    (void)times;
    card_stream *stream = context;
    const size_t count = frames * stream->channels;
    bool whole = true;
    if (stream->fill) {
        stream->fill(stream->fill_context, output, frames);
    } else if (stream->input) {
        whole = sample_ring_write(&stream->ring, input, count);
    } else {
        memset(output, 0, count * sizeof(int16_t));
        whole = sample_ring_take(&stream->ring, output, count) == count || stream->ending;
    }
    if (!whole || flags & (paInputOverflow | paOutputUnderflow))
        stream->glitches++;
    eventfd_write(stream->wake, 1);
    return paContinue;
}

static void on_stopped(void *context)
{
    card_stream *stream = context;
    stream->stopped = true;
    eventfd_write(stream->wake, 1);
}

static uint32_t own_rate_hz(const PaDeviceInfo *info)
{
    const bool usable = info && info->defaultSampleRate >= TD_MIN_RATE_HZ &&
                        info->defaultSampleRate <= TD_MAX_RATE_HZ;
    return usable ? (uint32_t)info->defaultSampleRate : COMMON_RATE_HZ;
}

size_t card_block_frames(uint32_t rate_hz, double buffer_seconds)
{
    return (size_t)(rate_hz * fmin(0.02, buffer_seconds / 4));
}

static bool open_handle(card_stream *stream, const audio_spec *spec, double buffer_seconds,
                        td_error *error)
{
    PaStreamParameters side = {.sampleFormat = paInt16, .suggestedLatency = buffer_seconds};
    if (!card_find(spec->name, stream->input, &side.device, error))
        return false;
    const PaDeviceInfo *info = portaudio.Pa_GetDeviceInfo(side.device);
    PaAlsaStreamInfo alsa;
    if (!info) {
        portaudio.PaAlsa_InitializeStreamInfo(&alsa);
        alsa.deviceString = spec->name;
        side.hostApiSpecificStreamInfo = &alsa;
    }
    stream->rate_hz = spec->rate_hz ? spec->rate_hz : own_rate_hz(info);
    stream->channels = spec->channels ? spec->channels : 1;
    side.channelCount = (int)stream->channels;

    char job[64];
    snprintf(job, sizeof job, "%s %u channel%s at %u Hz", stream->input ? "record" : "play",
             stream->channels, stream->channels == 1 ? "" : "s", stream->rate_hz);
    const PaError result = portaudio.Pa_OpenStream(
        &stream->handle, stream->input ? &side : NULL, stream->input ? NULL : &side,
        stream->rate_hz, card_block_frames(stream->rate_hz, buffer_seconds), paDitherOff,
        move_samples, stream);
    return card_succeeded(result, job, error);
}

card_stream *card_stream_open(const audio_spec *spec, bool input, double buffer_seconds,
                              td_error *error)
{
    if (!card_library_acquire(error))
        return NULL;
    card_stream *stream = must(calloc(1, sizeof *stream));
    stream->input = input;
    card_library_lock();
    const bool opened = open_handle(stream, spec, buffer_seconds, error);
    card_library_unlock();
    if (!opened) {
        card_library_release();
        free(stream);
        return NULL;
    }
    portaudio.Pa_SetStreamFinishedCallback(stream->handle, on_stopped);
    stream->ring.capacity = 1;
    while (stream->ring.capacity < (size_t)RING_SECONDS * stream->channels * stream->rate_hz)
        stream->ring.capacity *= 2;
    stream->ring.samples = must(calloc(stream->ring.capacity, sizeof(int16_t)));
    stream->wake = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    if (stream->wake >= 0)
        return stream;
    fail_errno(error);
    card_stream_close(stream);
    return NULL;
}

/* PortAudio never returns from starting a card that goes away meanwhile, nor from closing one whose
 * server is frozen. So those calls get a thread, and a stream that is stuck is left to it. */
static bool finishes(void *(*call)(void *stream), card_stream *stream)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += STUCK_SECONDS;
    pthread_t thread;
    if (pthread_create(&thread, NULL, call, stream) != 0) {
        call(stream);
    } else if (pthread_timedjoin_np(thread, NULL, &deadline) != 0) {
        pthread_detach(thread);
        stream->abandoned = true;
    }
    return !stream->abandoned;
}

static void *start_handle(void *context)
{
    card_stream *stream = context;
    stream->start_result = portaudio.Pa_StartStream(stream->handle);
    return NULL;
}

bool card_stream_start(card_stream *stream, td_error *error)
{
    const PaError result = finishes(start_handle, stream) ? stream->start_result : paTimedOut;
    return card_succeeded(result, "start", error);
}

bool card_stream_check(card_stream *stream, td_error *error)
{
    eventfd_t wakes;
    const bool moved = eventfd_read(stream->wake, &wakes) == 0;
    /* Only seconds with a check in them count, so that time spent suspended is left out. */
    const time_t now = (time_t)clock_seconds();
    stream->idle_seconds = moved ? 0 : stream->idle_seconds + (now != stream->checked_at);
    stream->checked_at = now;
    if (stream->stopped)
        return fail(error, "the sound card has stopped: was it unplugged?");
    if (stream->idle_seconds > CARD_PATIENCE_SECONDS)
        return fail(error, "the sound card has not moved for %d s", CARD_PATIENCE_SECONDS);
    return true;
}

void card_stream_wait(const card_stream *stream)
{
    poll(&(struct pollfd){.fd = stream->wake, .events = POLLIN}, 1, 1000);
}

static void *close_handle(void *context)
{
    card_stream *stream = context;
    portaudio.Pa_AbortStream(stream->handle);
    card_library_lock();
    portaudio.Pa_CloseStream(stream->handle);
    card_library_unlock();
    card_library_release();
    return NULL;
}

bool card_stream_close(card_stream *stream)
{
    if (stream->abandoned || !finishes(close_handle, stream))
        return false;
    if (stream->wake >= 0)
        close(stream->wake);
    free(stream->ring.samples);
    free(stream);
    return true;
}
