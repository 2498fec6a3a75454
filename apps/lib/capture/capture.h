/* Hears the RTP streams in a packet capture:
 *
 *     file -> layers -> flows -> survey -> receiver -> transcoder -> pipeline -> events
 *                         +----> sdp ----^
 *
 * The receiver and the pipeline are the gateway's, and the capture's times stand in for the wall
 * clock. So a capture gives the decisions that the gateway gave live. */
#ifndef APPS_LIB_CAPTURE_CAPTURE_H
#define APPS_LIB_CAPTURE_CAPTURE_H

#include "apps/lib/audio/bytes.h"
#include "apps/lib/capture/config.h"

enum { CAPTURE_MAX_STREAMS = 4096 }; /* that send at once */

/* Whether the input starts as a capture. It can then still be read from its start. */
bool is_capture(byte_input *input);

/* Hears a capture to its end. It fails if there is no RTP in it, and also if there is no key while
 * something could not be heard: that must not pass for "no keys". The message is empty if
 * on_progress stopped it. What was heard before a failure is still handed over. */
bool capture_read(byte_input *input, const capture_config *config, td_error *error);

#endif
