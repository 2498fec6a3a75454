/* A radio behind rigctld, on the event loop: its PTT and its squelch line. See keeper.h. */
#ifndef GATEWAY_RIG_RIG_H
#define GATEWAY_RIG_RIG_H

#include <stdbool.h>
#include <uv.h>

typedef struct gw_rig gw_rig;

gw_rig *rig_open(uv_loop_t *loop, const struct sockaddr *address, bool ptt, bool squelch);

/* Unkeys. The loop lives until that is done. NULL is allowed. */
void rig_close(gw_rig *rig);

/* Call this at least every second while `keyed`, or the transmitter is unkeyed. */
void rig_key(gw_rig *rig, bool keyed);

/* Closed while rigctld is lost. */
bool rig_squelch_is_open(const gw_rig *rig);

/* NULL while all works, and "" until the first try has ended. */
const char *rig_fault(const gw_rig *rig);

#endif
