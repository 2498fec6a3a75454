/* One stream's audio payloads, in order, become one channel at 8 kHz. */
#ifndef APPS_LIB_CAPTURE_DECODER_H
#define APPS_LIB_CAPTURE_DECODER_H

#include "apps/lib/capture/codecs.h"
#include "apps/lib/net/media.h"
#include "apps/lib/net/rtp.h"

enum { DECODED_MAX_SAMPLES = RTP_MAX_PAYLOAD_BYTES };

typedef struct rtp_decoder rtp_decoder;

/* For a codec that is heard. NULL if that takes FFmpeg, and it is not installed. */
rtp_decoder *rtp_decoder_create(const payload_format *format);
void rtp_decoder_destroy(rtp_decoder *decoder); /* NULL is allowed */

/* Fills in the frames, count and encoding of `audio`. Returns its length by the RTP clock. */
uint32_t rtp_decode(rtp_decoder *decoder, const rtp_packet *packet,
                    int16_t room[DECODED_MAX_SAMPLES], media *audio);

#endif
