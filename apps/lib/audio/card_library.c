#include "apps/lib/audio/card_library.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "apps/lib/audio/card.h"
#include "apps/lib/base/report.h"

struct portaudio_calls portaudio;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool loaded;

static void discard_message(const char *text, ...)
{
    (void)text;
}

/* ALSA and JACK complain of every device that they lack, also from threads of their own. */
static void silence_drivers(void *library)
{
    static const char *const setters[] = {"snd_lib_error_set_handler", "jack_set_error_function",
                                          "jack_set_info_function"};
    for (size_t i = 0; i < sizeof setters / sizeof *setters; i++) {
        void (*set)(void (*)(const char *, ...)) = dlsym(library, setters[i]);
        if (set)
            set(discard_message);
    }
}

static ssize_t write_unless_portaudios(void *stream, const char *text, size_t size)
{
    static const char complaint[] = "Expression '";
    static const char endless[] = "Expression 'self->capture.ready || self->playback.ready'";
    /* If a card goes away at the wrong moment, PortAudio 19.6's thread prints this in a loop that
     * has no exit and cannot be cancelled. Ending the thread here stops its stream properly. */
    if (size >= strlen(endless) && !memcmp(text, endless, strlen(endless)))
        pthread_exit(NULL);
    if (size >= strlen(complaint) && !memcmp(text, complaint, strlen(complaint)))
        return (ssize_t)size;
    return (ssize_t)fwrite(text, 1, size, stream);
}

void card_filter_stderr(void)
{
    static FILE *filter;
    if (filter)
        return;
    filter = fopencookie(stderr, "w", (cookie_io_functions_t){.write = write_unless_portaudios});
    if (filter && setvbuf(filter, NULL, _IONBF, 0) == 0)
        stderr = filter;
}

static bool load(td_error *error)
{
    void *library = dlopen("libportaudio.so.2", RTLD_LAZY | RTLD_GLOBAL);
#define FIND(name) ((portaudio.name = dlsym(library, #name)) != NULL)
    loaded = library && FIND(Pa_Initialize) && FIND(Pa_Terminate) && FIND(Pa_GetErrorText) &&
             FIND(Pa_GetLastHostErrorInfo) && FIND(Pa_GetHostApiInfo) && FIND(Pa_GetDeviceCount) &&
             FIND(Pa_GetDeviceInfo) && FIND(Pa_GetDefaultInputDevice) &&
             FIND(Pa_GetDefaultOutputDevice) && FIND(Pa_OpenStream) && FIND(Pa_GetStreamInfo) &&
             FIND(Pa_SetStreamFinishedCallback) && FIND(Pa_StartStream) && FIND(Pa_AbortStream) &&
             FIND(Pa_CloseStream) && FIND(PaAlsa_InitializeStreamInfo);
#undef FIND
    if (!loaded)
        return fail(error, "sound cards need PortAudio (Debian's libportaudio2): %s", dlerror());
    silence_drivers(library);
    card_filter_stderr();
    return true;
}

void card_library_lock(void)
{
    pthread_mutex_lock(&lock);
}

void card_library_unlock(void)
{
    pthread_mutex_unlock(&lock);
}

bool card_library_acquire(td_error *error)
{
    /* A call that a frozen sound server never answers keeps the lock. Do not queue up behind it. */
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += CARD_PATIENCE_SECONDS;
    if (pthread_mutex_timedlock(&lock, &deadline) != 0)
        return fail(error, CARD_NO_ANSWER);
    const bool ready =
        (loaded || load(error)) && card_succeeded(portaudio.Pa_Initialize(), "be reached", error);
    card_library_unlock();
    return ready;
}

void card_library_release(void)
{
    card_library_lock();
    portaudio.Pa_Terminate();
    card_library_unlock();
}

bool card_succeeded(PaError result, const char *job, td_error *error)
{
    if (result == paNoError)
        return true;
    const char *cause = result == paUnanticipatedHostError
                            ? portaudio.Pa_GetLastHostErrorInfo()->errorText
                            : portaudio.Pa_GetErrorText(result);
    return fail(error, "the sound card cannot %s: %s", job, cause);
}
