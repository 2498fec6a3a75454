/* What the session descriptions (RFC 8866) in a capture say of its payload types. They are found in
 * any datagram or segment, so SIP, MGCP and RTSP all serve. No I/O. */
#ifndef APPS_LIB_CAPTURE_SDP_H
#define APPS_LIB_CAPTURE_SDP_H

#include "apps/lib/capture/codecs.h"
#include "apps/lib/capture/recent.h"

/* Remembers the descriptions in a message, if it has any. Old ones make room for new ones. */
void sdp_take(recent_table *known, const datagram *message);

/* The format of a type that is sent on a flow. Its codec is NULL if no description has it. */
payload_format sdp_format(recent_table *known, const flow_key *flow, uint8_t type);

void sdp_free(recent_table *known);

#endif
