/* Sound cards, through PortAudio. A spec names one by its number, its name, or a part of its name
 * that no other has; "default" is the system's choice, and ALSA's own names such as "plughw:1,0"
 * work too. Any thread may open and close them. */
#ifndef APPS_LIB_AUDIO_CARD_H
#define APPS_LIB_AUDIO_CARD_H

#include "apps/lib/audio/sink.h"
#include "apps/lib/audio/source.h"

/* After so long with no answer or no samples, a card has hung. A server may take 2 s to wake. */
enum { CARD_PATIENCE_SECONDS = 10 };
#define CARD_NO_ANSWER "the sound system does not answer"

/* PortAudio's own complaints cannot be turned off, so this replaces `stderr` by a stream that
 * passes on all else. A card's first use calls it; a program with threads must do so before. */
void card_filter_stderr(void);

/* What audio_source_open and audio_sink_open call for a device. What is unstated is the card's own
 * rate, and one channel. Samples are s16. Opening takes some tenths of a second,
 * or for as long as a sound server is frozen. */
audio_source *card_source_open(const audio_spec *spec, td_error *error);
audio_sink *card_sink_open(const audio_spec *spec, td_error *error);

/* Reading from an event loop: when the descriptor is readable, take blocks until one is empty,
 * which here is not the end. Take once a second in any case, as that is how a card that has hung is
 * noticed. Taking never waits, and is false once the card has failed. */
int card_source_descriptor(const audio_source *source);
bool card_source_take(audio_source *source, audio_block *block, td_error *error);

/* How often audio has been lost, in the driver or because it was not read in time. */
uint64_t card_source_overruns(const audio_source *source);

typedef struct card_info {
    int number;
    const char *name;
    const char *system;       /* such as "ALSA" */
    uint32_t inputs, outputs; /* the most channels each way */
    uint32_t rate_hz;         /* its own */
    bool default_input, default_output;
} card_info;

/* Visits each card. The texts are valid during the visit only. */
bool card_each(void (*visit)(void *context, const card_info *card), void *context, td_error *error);

#endif
