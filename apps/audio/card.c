/* Finding a card by its name and opening it, with the sound libraries kept quiet. */
#include "apps/audio/card.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <pa_linux_alsa.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "apps/audio/card_stream.h"
#include "apps/common/number.h"
#include "apps/common/report.h"

enum {
    BLOCKS_A_SECOND = 50,
    COMMON_RATE_HZ = 48000, /* nearly every card has it */
};

/* PortAudio is not thread-safe outside a stream. */
static pthread_mutex_t portaudio_lock = PTHREAD_MUTEX_INITIALIZER;

static void say_nothing(const char *text, ...)
{
    (void)text;
}

/* ALSA and JACK complain of every device that they lack, also from threads of their own. They are
 * looked up by name, as PortAudio may have been built without them. */
static void hush_drivers(void)
{
    static const char *const setters[] = {"snd_lib_error_set_handler", "jack_set_error_function",
                                          "jack_set_info_function"};
    for (size_t i = 0; i < sizeof setters / sizeof *setters; i++) {
        void (*set)(void (*)(const char *, ...)) = dlsym(RTLD_DEFAULT, setters[i]);
        if (set)
            set(say_nothing);
    }
}

/* PortAudio's own complaints cannot be turned off, so standard error is set aside while it works.
 * The stream is locked meanwhile, so that other threads' messages wait and are not lost. Returns
 * what leave_portaudio takes. */
static int enter_portaudio(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, hush_drivers);
    pthread_mutex_lock(&portaudio_lock);
    flockfile(stderr);
    const int saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    const int nowhere = saved < 0 ? -1 : open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (nowhere >= 0) {
        dup2(nowhere, STDERR_FILENO);
        close(nowhere);
    }
    return saved;
}

static void leave_portaudio(int saved)
{
    if (saved >= 0) {
        dup2(saved, STDERR_FILENO);
        close(saved);
    }
    funlockfile(stderr);
    pthread_mutex_unlock(&portaudio_lock);
}

bool card_succeeded(PaError result, const char *job, td_error *error)
{
    if (result == paNoError)
        return true;
    const char *cause = result == paUnanticipatedHostError ? Pa_GetLastHostErrorInfo()->errorText
                                                           : Pa_GetErrorText(result);
    return fail(error, "the sound card cannot %s: %s", job, cause);
}

static int channels_of(PaDeviceIndex device, bool input)
{
    const PaDeviceInfo *info = Pa_GetDeviceInfo(device);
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
        *device = input ? Pa_GetDefaultInputDevice() : Pa_GetDefaultOutputDevice();
        return *device != paNoDevice;
    }
    int matches = 0;
    for (PaDeviceIndex i = 0; *name && i < Pa_GetDeviceCount(); i++) {
        if (channels_of(i, input) == 0 || !strcasestr(Pa_GetDeviceInfo(i)->name, name))
            continue;
        *device = i;
        if (!strcasecmp(Pa_GetDeviceInfo(i)->name, name))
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
    const PaDeviceInfo *info = Pa_GetDeviceInfo(side.device);
    PaAlsaStreamInfo alsa;
    if (!info) {
        PaAlsa_InitializeStreamInfo(&alsa);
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
    const PaError result =
        Pa_OpenStream(&stream->handle, stream->input ? &side : NULL, stream->input ? NULL : &side,
                      stream->rate_hz, stream->rate_hz / BLOCKS_A_SECOND, paDitherOff,
                      stream->callback, stream->context);
    return card_succeeded(result, job, error);
}

/* PortAudio counts its users, and looks for cards afresh whenever it has had none. */
bool card_stream_open(card_stream *stream, const audio_spec *spec, td_error *error)
{
    const int saved = enter_portaudio();
    const bool ready = card_succeeded(Pa_Initialize(), "be reached", error);
    const bool opened = ready && open_stream(stream, spec, error);
    if (ready && !opened)
        Pa_Terminate();
    leave_portaudio(saved);
    return opened;
}

void card_stream_close(card_stream *stream)
{
    /* Not with standard error locked: this waits for the stream's thread, which may print. */
    Pa_AbortStream(stream->handle);
    const int saved = enter_portaudio();
    Pa_CloseStream(stream->handle);
    Pa_Terminate();
    leave_portaudio(saved);
}

bool card_each(void (*visit)(void *context, const card_info *card), void *context, td_error *error)
{
    int saved = enter_portaudio();
    const bool ready = card_succeeded(Pa_Initialize(), "be reached", error);
    leave_portaudio(saved);
    if (!ready)
        return false;
    for (PaDeviceIndex i = 0; i < Pa_GetDeviceCount(); i++) {
        const PaDeviceInfo *info = Pa_GetDeviceInfo(i);
        visit(context, &(card_info){
                           .number = i,
                           .name = info->name,
                           .system = Pa_GetHostApiInfo(info->hostApi)->name,
                           .inputs = info->maxInputChannels,
                           .outputs = info->maxOutputChannels,
                           .rate_hz = (uint32_t)info->defaultSampleRate,
                           .default_input = i == Pa_GetDefaultInputDevice(),
                           .default_output = i == Pa_GetDefaultOutputDevice(),
                       });
    }
    saved = enter_portaudio();
    Pa_Terminate();
    leave_portaudio(saved);
    return true;
}
