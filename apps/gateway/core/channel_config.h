/* A [channel] section, understood and checked. */
#ifndef GATEWAY_CHANNEL_CONFIG_H
#define GATEWAY_CHANNEL_CONFIG_H

#include <tonedial/plan.h>
#include <tonedial/profile.h>

#include "apps/lib/pipeline/pipeline.h"
#include "apps/lib/pipeline/squelch.h"
#include "core/answers.h"
#include "core/guards.h"
#include "core/input.h"
#include "core/relay.h"
#include "core/tape.h"

/* The values of `mute`. */
typedef enum keys_sent {
    KEYS_MUTED,
    NUMBERS_MUTED,
    KEYS_PASSED,
    KEYS_REGENERATED,
    KEYS_AS_EVENTS
} keys_sent;

typedef struct channel_config {
    struct channel_config *next;
    gw_section *section;
    const gw_input *input;
    const void *input_settings;
    const struct sockaddr *listen; /* NULL unless the input is on UDP */
    td_profile profile;
    const char *directory;       /* its path; may be NULL */
    const td_plan *plan;         /* NULL: keys only */
    const relay_settings *relay; /* NULL: the audio goes nowhere */
    pipeline_muting muting;      /* with a relay, but for its on_audio */
    keys_sent keys_sent;
    squelch_settings squelch;
    const struct sockaddr *rig;     /* NULL: there is none */
    const answer_settings *answers; /* NULL: it plays nothing */
    recorder_settings recorder;
    bool has_squelch, linked, guarded;
    bool near_misses;
    unsigned quiet_ms, max_streams;
} channel_config;

/* `linked` if a [link] section names it. It shares the plan of an `earlier` channel that has the
 * same. */
channel_config *channel_configure(gw_section *section, const channel_config *earlier, bool linked,
                                  const guard_config *guards);

/* In squelch_config.c. The rig comes after the squelch and the relay. */
void squelch_configure(gw_section *section, channel_config *channel);
void rig_configure(gw_section *section, channel_config *channel);
bool channel_never_pauses(const channel_config *channel);

/* The rigctld whose PTT the section switches, or NULL. The section may have any faults. */
const struct sockaddr *rig_keyed_by(gw_section *section);

#endif
