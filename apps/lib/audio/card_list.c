/* Finding a card by its name, and listing them all. */
#include "apps/lib/audio/card_list.h"

#include <string.h>
#include <strings.h>

#include "apps/lib/audio/card.h"
#include "apps/lib/base/number.h"
#include "apps/lib/base/report.h"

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

bool card_find(const char *name, bool input, PaDeviceIndex *device, td_error *error)
{
    const int matches = count_matches(name, input, device);
    if (matches == 0 && strchr(name, ':'))
        *device = paUseHostApiSpecificDeviceSpecification;
    else if (matches == 0)
        return fail(error,
                    "no sound card of that name can %s, or another program is using it; see "
                    "`tonedial devices`",
                    input ? "record" : "play");
    else if (matches > 1)
        return fail(error, "%d sound cards have that in their names; see `tonedial devices`",
                    matches);
    return true;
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
