/* PortAudio, loaded when a card is first wanted and kept quiet. Linking it, with the libraries that
 * it brings, would add over a millisecond to the start of every command. */
#ifndef APPS_LIB_AUDIO_CARD_LIBRARY_H
#define APPS_LIB_AUDIO_CARD_LIBRARY_H

#include <pa_linux_alsa.h>
#include <portaudio.h>
#include <tonedial/base.h>

/* Its functions under their own names. They are there once card_library_acquire has succeeded. */
extern struct portaudio_calls {
    __typeof__(Pa_Initialize) *Pa_Initialize;
    __typeof__(Pa_Terminate) *Pa_Terminate;
    __typeof__(Pa_GetErrorText) *Pa_GetErrorText;
    __typeof__(Pa_GetLastHostErrorInfo) *Pa_GetLastHostErrorInfo;
    __typeof__(Pa_GetHostApiInfo) *Pa_GetHostApiInfo;
    __typeof__(Pa_GetDeviceCount) *Pa_GetDeviceCount;
    __typeof__(Pa_GetDeviceInfo) *Pa_GetDeviceInfo;
    __typeof__(Pa_GetDefaultInputDevice) *Pa_GetDefaultInputDevice;
    __typeof__(Pa_GetDefaultOutputDevice) *Pa_GetDefaultOutputDevice;
    __typeof__(Pa_OpenStream) *Pa_OpenStream;
    __typeof__(Pa_GetStreamInfo) *Pa_GetStreamInfo;
    __typeof__(Pa_SetStreamFinishedCallback) *Pa_SetStreamFinishedCallback;
    __typeof__(Pa_StartStream) *Pa_StartStream;
    __typeof__(Pa_AbortStream) *Pa_AbortStream;
    __typeof__(Pa_CloseStream) *Pa_CloseStream;
    __typeof__(PaAlsa_InitializeStreamInfo) *PaAlsa_InitializeStreamInfo;
} portaudio;

/* PortAudio counts its users, and looks for cards afresh whenever it has had none. */
bool card_library_acquire(td_error *error);
void card_library_release(void);

/* Around opening or closing a stream, which is not thread-safe. */
void card_library_lock(void);
void card_library_unlock(void);

/* True for no error. Otherwise says that the card cannot do the `job`, and why. */
bool card_succeeded(PaError result, const char *job, td_error *error);

#endif
