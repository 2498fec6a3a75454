/* The relay sends a channel's muted audio on. Each stream is a voice of it. */
#ifndef GATEWAY_RELAY_H
#define GATEWAY_RELAY_H

#include "apps/lib/pipeline/pipeline.h"
#include "core/settings.h"

typedef struct relay_settings relay_settings;
typedef struct gw_relay gw_relay;
typedef struct relay_voice relay_voice;

/* Reads a [channel] section's send_ and mute_ entries. NULL if it has no `send`. `listen` is
 * where the channel's input listens, or NULL. */
const relay_settings *relay_configure(gw_section *section, const struct sockaddr *listen,
                                      const td_profile *profile, const td_plan *plan);

pipeline_muting relay_muting(const relay_settings *settings); /* but for its on_audio */

gw_relay *relay_open(const relay_settings *settings, td_error *error);
relay_voice *relay_add_voice(gw_relay *relay, uint32_t rate_hz, td_error *error);

/* Each of the rest does nothing with NULL. */
void relay_close(gw_relay *relay);
void relay_remove_voice(relay_voice *voice);

/* As pipeline_muting's on_audio. */
void relay_audio(relay_voice *voice, const int16_t *samples, size_t count);

/* To be called every 20 ms while the voice's audio waits for a missing packet. */
void relay_keep_keyed(relay_voice *voice);

/* What came in by USRP beside the voice, to go out by USRP. */
void relay_set_talkgroup(relay_voice *voice, uint32_t talkgroup);
void relay_usrp_text(relay_voice *voice, const uint8_t *datagram, size_t size);

#endif
