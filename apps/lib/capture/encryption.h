/* Tells SRTP from RTP by the packets themselves. SDP may be missing, may offer SRTP in vain, and
 * says nothing when ZRTP turns it on in the middle of a call. No I/O. */
#ifndef APPS_LIB_CAPTURE_ENCRYPTION_H
#define APPS_LIB_CAPTURE_ENCRYPTION_H

#include "apps/lib/capture/codecs.h"
#include "apps/lib/net/rtp.h"

/* It starts as {0}. */
typedef struct encryption_signs {
    int score; /* up for each packet that looks encrypted, down for each that does not */
    int opus_ticks;
    bool begun;
} encryption_signs;

/* Takes each audio packet. `before` is the one before it in sequence, without its bytes, if that is
 * of the same type; else NULL. */
void encryption_weigh(encryption_signs *signs, const payload_format *format,
                      const rtp_packet *before, const rtp_packet *packet);

/* At first neither is true. */
bool is_encrypted(const encryption_signs *signs);
bool is_plain(const encryption_signs *signs);

#endif
