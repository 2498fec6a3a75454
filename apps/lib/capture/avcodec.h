/* FFmpeg's decoders, in this process, so that a thousand calls need no thousand children. The
 * library is loaded when the first is wanted. */
#ifndef APPS_LIB_CAPTURE_AVCODEC_H
#define APPS_LIB_CAPTURE_AVCODEC_H

#include <tonedial/base.h>

typedef struct av_decoder av_decoder;

/* For one channel. NULL if FFmpeg is not installed, or lacks the decoder. Only G.726 needs to
 * be told its `bits` a sample. */
av_decoder *av_decoder_create(const char *name, uint32_t rate_hz, unsigned bits);
void av_decoder_destroy(av_decoder *decoder); /* NULL is allowed */

/* Returns how many samples it wrote. */
size_t av_decode(av_decoder *decoder, const uint8_t *bytes, size_t size, int16_t *samples,
                 size_t room);

#endif
