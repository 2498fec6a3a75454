/* The account of a packet capture: for each RTP stream its loss and jitter, and an account of its
 * audio, in which each key says whether it came as a tone, as an event or as both. */
#ifndef APPS_LIB_EXPLAIN_STREAMS_H
#define APPS_LIB_EXPLAIN_STREAMS_H

#include "apps/lib/capture/capture.h"
#include "apps/lib/explain/account.h"

enum { EXPLAINED_STREAMS = 64 }; /* those after them get only their facts */

/* Fill in `pattern` as for account_open, less its rate and channels, and leave the rest 0. */
typedef struct stream_accounts {
    account pattern;
    struct stream_account *streams[EXPLAINED_STREAMS];
    uint32_t count; /* also those past the limit */
} stream_accounts;

/* The handlers of a capture_config, whose context is a stream_accounts. A stream's lines of text
 * are printed together at its end. */
void streams_add_media(void *context, capture_stream *stream, const media *item, uint64_t time);
void streams_add_event(void *context, capture_stream *stream, const pipeline_event *event);
void streams_end(void *context, capture_stream *stream);

void streams_write_page(FILE *out, const stream_accounts *all);
void streams_close(stream_accounts *all);

#endif
