/* The relay sends a channel's audio on, with the keys cut out. Each stream is a voice of it. */
#ifndef GATEWAY_RELAY_H
#define GATEWAY_RELAY_H

#include <tonedial/event.h>
#include <tonedial/plan.h>
#include <tonedial/profile.h>

#include "core/settings.h"

typedef struct relay_settings relay_settings;
typedef struct gw_relay gw_relay;
typedef struct relay_voice relay_voice;

/* Reads a [channel] section's send_ and mute_ entries. NULL if it has no `send`. */
const relay_settings *relay_configure(gw_section *section, const td_profile *profile,
                                      const td_plan *plan);

gw_relay *relay_open(const relay_settings *settings, td_error *error);
relay_voice *relay_add_voice(gw_relay *relay, uint32_t rate_hz, td_error *error);

/* Each of the rest does nothing with NULL. */
void relay_close(gw_relay *relay);
void relay_remove_voice(relay_voice *voice);

/* The detector's keys, and the collector's decisions, for the audio that is given next. */
void relay_key(relay_voice *voice, const td_event *event);
void relay_number_ended(relay_voice *voice, uint64_t time);

/* Overwrites the samples. NULL stands for a pause, in which nothing is sent. */
void relay_audio(relay_voice *voice, int16_t *samples, size_t count);

/* Sends what the muter still holds, and ends the over. */
void relay_flush(relay_voice *voice);

#endif
