/* The relay is a channel's way out. It sends voices, which may be the channel's own streams or
 * those of a linked channel, and it sends whole sounds and keys. It keys the transmitter for them.
 */
#ifndef GATEWAY_RELAY_H
#define GATEWAY_RELAY_H

#include "core/carrier.h"
#include "core/input.h"
#include "rig/rig.h"
#include "sound/sound.h"

/* What the rest of a [channel] section means for its relay. */
typedef struct relay_needs {
    const gw_input *input;
    const struct sockaddr *listen; /* of the input; may be NULL */
    bool linked, answers;
} relay_needs;

/* NULL if the channel has no way out. */
const relay_settings *relay_configure(gw_section *section, const relay_needs *needs);
bool relay_sends_events(const relay_settings *settings); /* whether it can; NULL cannot */

/* Opens a file, but touches no card and no rig before relay_start. `rig` may be NULL. */
gw_relay *relay_open(const relay_settings *settings, gw_channel *channel, td_error *error);
void relay_start(gw_relay *relay, gw_rig *rig);

relay_voice *relay_add_voice(gw_relay *relay, uint32_t rate_hz);

/* Each of the rest does nothing with NULL. */
void relay_close(gw_relay *relay);
void relay_remove_voice(relay_voice *voice);

/* To be called every 20 ms. True if the time-out has just cut a transmission off. */
bool relay_tick(gw_relay *relay);

/* Ends what is being sent, and unkeys. A voice is heard again from its next over. */
void relay_cut(gw_relay *relay);

bool relay_is_sending(const gw_relay *relay);
const char *relay_fault(const gw_relay *relay); /* NULL while it works, "" while it starts */

/* As pipeline_muting's on_audio. */
void relay_audio(relay_voice *voice, const int16_t *samples, size_t count);

/* Keys, as clean tones in place of the audio, or if asked for and possible as telephone events.
 * Those of the relay, and its sounds, need that it mixes. */
void relay_voice_key(relay_voice *voice, char key, bool as_event);
void relay_keys(gw_relay *relay, const char *keys, bool as_events);
void relay_play(gw_relay *relay, const sound *whole);

/* To be called every 20 ms while the voice's audio waits for a missing packet. */
void relay_keep_keyed(relay_voice *voice);

/* What came in by USRP beside the voice, to go out by USRP. */
void relay_set_talkgroup(relay_voice *voice, uint32_t talkgroup);
void relay_usrp_text(relay_voice *voice, const uint8_t *datagram, size_t size);

#endif
