/* Finding a card by its name and opening it. */
#include "apps/audio/card.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "apps/audio/card_stream.h"
#include "apps/common/number.h"
#include "apps/common/report.h"

enum {
    BLOCKS_A_SECOND = 50,
    COMMON_RATE_HZ = 48000, /* nearly every card has it */
};

static int channels_of(PaDeviceIndex device, bool input)
{
    const PaDeviceInfo *info = portaudio.Pa_GetDeviceInfo(device);
    return !info ? 0 : input ? info->maxInputChannels : info->maxOutputChannels;
}

/* How many cards the name could mean, one of which is *device. */
static int count_matches(const char *name, bool input, PaDeviceIndex *device)
{
    long number;
    if (parse_integer(name, 0, INT16_MAX, &number, NULL)) {
        *device = (PaDeviceIndex)number;
        return channels_of(*device, input) > 0;
    }
    if (!strcasecmp(name, "default")) {
        *device =
            input ? portaudio.Pa_GetDefaultInputDevice() : portaudio.Pa_GetDefaultOutputDevice();
        return *device != paNoDevice;
    }
    int matches = 0;
    for (PaDeviceIndex i = 0; *name && i < portaudio.Pa_GetDeviceCount(); i++) {
        if (channels_of(i, input) == 0 || !strcasestr(portaudio.Pa_GetDeviceInfo(i)->name, name))
            continue;
        *device = i;
        if (!strcasecmp(portaudio.Pa_GetDeviceInfo(i)->name, name))
            return 1;
        matches++;
    }
    return matches;
}

static bool find_card(const char *name, bool input, PaDeviceIndex *device, td_error *error)
{
    const int matches = count_matches(name, input, device);
    if (matches == 0 && strchr(name, ':'))
        *device = paUseHostApiSpecificDeviceSpecification;
    else if (matches == 0)
        return fail(error,
                    "no such sound card can %s, or another program has it; see `tonedial devices`",
                    input ? "record" : "play");
    else if (matches > 1)
        return fail(error, "%d sound cards have that in their names; see `tonedial devices`",
                    matches);
    return true;
}

static bool open_stream(card_stream *stream, const audio_spec *spec, td_error *error)
{
    PaStreamParameters side = {.sampleFormat = paInt16, .suggestedLatency = stream->buffer_seconds};
    if (!find_card(spec->name, stream->input, &side.device, error))
        return false;
    const PaDeviceInfo *info = portaudio.Pa_GetDeviceInfo(side.device);
    PaAlsaStreamInfo alsa;
    if (!info) {
        portaudio.PaAlsa_InitializeStreamInfo(&alsa);
        alsa.deviceString = spec->name;
        side.hostApiSpecificStreamInfo = &alsa;
    }
    const bool own_rate = info && info->defaultSampleRate >= TD_MIN_RATE_HZ &&
                          info->defaultSampleRate <= TD_MAX_RATE_HZ;
    stream->rate_hz = own_rate ? (uint32_t)info->defaultSampleRate : COMMON_RATE_HZ;
    if (spec->rate_hz)
        stream->rate_hz = spec->rate_hz;
    stream->channels = spec->channels ? spec->channels : 1;
    side.channelCount = (int)stream->channels;

    char job[64];
    snprintf(job, sizeof job, "%s %u channel%s at %u Hz", stream->input ? "record" : "play",
             stream->channels, stream->channels == 1 ? "" : "s", stream->rate_hz);
    const PaError result = portaudio.Pa_OpenStream(&stream->handle, stream->input ? &side : NULL,
                                                   stream->input ? NULL : &side, stream->rate_hz,
                                                   stream->rate_hz / BLOCKS_A_SECOND, paDitherOff,
                                                   stream->callback, stream->context);
    return card_succeeded(result, job, error);
}

bool card_stream_open(card_stream *stream, const audio_spec *spec, td_error *error)
{
    if (!card_library_acquire(error))
        return false;
    card_library_enter();
    const bool opened = open_stream(stream, spec, error);
    card_library_leave();
    if (!opened)
        card_library_release();
    return opened;
}

void card_stream_close(card_stream *stream)
{
    /* Not with standard error locked: this waits for the stream's thread, which may print. */
    portaudio.Pa_AbortStream(stream->handle);
    card_library_enter();
    portaudio.Pa_CloseStream(stream->handle);
    card_library_leave();
    card_library_release();
}

bool card_each(void (*visit)(void *context, const card_info *card), void *context, td_error *error)
{
    if (!card_library_acquire(error))
        return false;
    for (PaDeviceIndex i = 0; i < portaudio.Pa_GetDeviceCount(); i++) {
        const PaDeviceInfo *info = portaudio.Pa_GetDeviceInfo(i);
        visit(context, &(card_info){
                           .number = i,
                           .name = info->name,
                           .system = portaudio.Pa_GetHostApiInfo(info->hostApi)->name,
                           .inputs = info->maxInputChannels,
                           .outputs = info->maxOutputChannels,
                           .rate_hz = (uint32_t)info->defaultSampleRate,
                           .default_input = i == portaudio.Pa_GetDefaultInputDevice(),
                           .default_output = i == portaudio.Pa_GetDefaultOutputDevice(),
                       });
    }
    card_library_release();
    return true;
}
