#include "apps/audio/card_library.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include "apps/common/report.h"

struct portaudio_calls portaudio;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool loaded;
static int real_stderr; /* while it is set aside */

static void say_nothing(const char *text, ...)
{
    (void)text;
}

/* ALSA and JACK complain of every device that they lack, also from threads of their own. */
static void hush_drivers(void *library)
{
    static const char *const setters[] = {"snd_lib_error_set_handler", "jack_set_error_function",
                                          "jack_set_info_function"};
    for (size_t i = 0; i < sizeof setters / sizeof *setters; i++) {
        void (*set)(void (*)(const char *, ...)) = dlsym(library, setters[i]);
        if (set)
            set(say_nothing);
    }
}

static bool load(td_error *error)
{
    void *library = dlopen("libportaudio.so.2", RTLD_LAZY | RTLD_GLOBAL);
#define FIND(name) ((portaudio.name = dlsym(library, #name)) != NULL)
    loaded = library && FIND(Pa_Initialize) && FIND(Pa_Terminate) && FIND(Pa_GetErrorText) &&
             FIND(Pa_GetLastHostErrorInfo) && FIND(Pa_GetHostApiInfo) && FIND(Pa_GetDeviceCount) &&
             FIND(Pa_GetDeviceInfo) && FIND(Pa_GetDefaultInputDevice) &&
             FIND(Pa_GetDefaultOutputDevice) && FIND(Pa_OpenStream) && FIND(Pa_GetStreamInfo) &&
             FIND(Pa_SetStreamFinishedCallback) && FIND(Pa_StartStream) && FIND(Pa_WriteStream) &&
             FIND(Pa_AbortStream) && FIND(Pa_CloseStream) && FIND(PaAlsa_InitializeStreamInfo);
#undef FIND
    if (!loaded)
        return fail(error, "sound cards need PortAudio (Debian's libportaudio2): %s", dlerror());
    hush_drivers(library);
    return true;
}

/* PortAudio's own complaints cannot be turned off, so standard error is set aside while it works.
 * The stream is locked meanwhile, so that other threads' messages wait and are not lost. */
void card_library_enter(void)
{
    pthread_mutex_lock(&lock);
    flockfile(stderr);
    real_stderr = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    const int nowhere = real_stderr < 0 ? -1 : open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (nowhere >= 0) {
        dup2(nowhere, STDERR_FILENO);
        close(nowhere);
    }
}

void card_library_leave(void)
{
    if (real_stderr >= 0) {
        dup2(real_stderr, STDERR_FILENO);
        close(real_stderr);
    }
    funlockfile(stderr);
    pthread_mutex_unlock(&lock);
}

bool card_library_acquire(td_error *error)
{
    card_library_enter();
    const bool ready =
        (loaded || load(error)) && card_succeeded(portaudio.Pa_Initialize(), "be reached", error);
    card_library_leave();
    return ready;
}

void card_library_release(void)
{
    card_library_enter();
    portaudio.Pa_Terminate();
    card_library_leave();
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
