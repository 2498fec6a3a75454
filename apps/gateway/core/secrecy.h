/* A stream whose plan has guards: takes the code after a guarded number, and keeps it secret.
 *
 * A caller may misdial the number and go on with the code. So keys are shown, recorded and sent on
 * only once they have proved to be a routed number. What is hidden never depends on the secret, or
 * the hiding would give it away. */
#ifndef GATEWAY_SECRECY_H
#define GATEWAY_SECRECY_H

#include "apps/lib/pipeline/pipeline.h"
#include "core/input.h"

typedef struct gw_secrecy gw_secrecy;

gw_secrecy *secrecy_create(gw_stream *stream);
void secrecy_destroy(gw_secrecy *self); /* NULL is allowed */

/* In place of stream_show_key and stream_decide. */
void secrecy_take_key(gw_secrecy *self, const td_event *key, bool signalled);
void secrecy_take_call(gw_secrecy *self, const routed_call *call, const td_decision *dialled);

void secrecy_over_ended(gw_secrecy *self);
void secrecy_stream_ended(gw_secrecy *self);

/* Whether the audio may hold a code now, and whether any since the last call of this may have. */
bool secrecy_hides_audio(gw_secrecy *self);
bool secrecy_was_at_risk(gw_secrecy *self);

#endif
