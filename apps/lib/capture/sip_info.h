/* Gathers the keys that are sent in SIP INFO messages, and gives them back as streams of telephone
 * events, so that they are heard as any others. No I/O. */
#ifndef APPS_LIB_CAPTURE_SIP_INFO_H
#define APPS_LIB_CAPTURE_SIP_INFO_H

#include "apps/lib/base/list.h"
#include "apps/lib/capture/datagram.h"

enum { SIP_INFO_MAX_MESSAGES = 65536 };

/* It starts as {0}. */
typedef struct sip_info {
    LIST(struct info_message) messages;
    bool has_keys;
    bool is_partial; /* a key could not be read, or there were too many */
    bool has_notify; /* a NOTIFY message had a key; those are not read */
} sip_info;

/* Takes any datagram that is not RTP. */
void sip_info_take(sip_info *self, const datagram *message);

/* Hands over an RTP packet for each key, one party of one call after another, and calls `end` after
 * each party. */
void sip_info_replay(sip_info *self, datagram_taker *take, void (*end)(void *context),
                     void *context);

void sip_info_free(sip_info *self);

#endif
