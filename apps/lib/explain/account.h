/* The account of one recording: it takes the audio and the pipeline's events as they come, prints
 * each key and near miss, and keeps a bounded amount for the advice and the page. */
#ifndef APPS_LIB_EXPLAIN_ACCOUNT_H
#define APPS_LIB_EXPLAIN_ACCOUNT_H

#include <stdio.h>

#include "apps/lib/capture/stream.h"
#include "apps/lib/explain/review.h"
#include "apps/lib/explain/spectrogram.h"
#include "apps/lib/pipeline/pipeline.h"
#include "apps/lib/spectrum/narrowband.h"

enum {
    ACCOUNT_PIECE = NARROWBAND_PIECE, /* the most frames that it takes at once */
    PAGE_CHANNELS = 8,
    PAGE_ENTRIES = 1000, /* of each kind, on each channel */
};

typedef enum entry_kind { ENTRY_KEY, ENTRY_NEAR_MISS, ENTRY_DECISION, ENTRY_KINDS } entry_kind;

/* How a key came, in a capture. */
typedef enum key_way { CAME_IN_AUDIO, CAME_AS_TONE, CAME_AS_EVENT, CAME_AS_BOTH } key_way;

typedef struct entry {
    entry_kind kind;
    td_event event;        /* for the first two kinds */
    td_decision *decision; /* for the third */
    cause why;             /* for a near miss that only the spectrum shows, and no limit refuses */
    key_way came_as;
} entry;

typedef struct channel_account {
    survey seen;
    review check;
    uint64_t apart_from; /* the first sample that differs from channel 0's, or TD_NEVER */
    uint64_t down_from;  /* the start of the key that is sounding, or TD_NEVER */
    td_decision held;    /* what that key decided, which is listed after it; of size 0 if nothing */
    narrowband band;

    spectrogram *picture; /* NULL unless it is on a page */
    entry *entries;
    size_t entry_count;
    uint64_t counts[ENTRY_KINDS]; /* also those past the limit */
} channel_account;

/* Fill in the first part, and leave the rest 0. */
typedef struct account {
    const char *name, *file; /* for people, and as it was given */
    uint32_t rate_hz, channel_count;
    td_profile profile;
    const td_plan *plan; /* may be NULL */
    FILE *out;           /* for the lines; may be NULL */
    bool json, for_page;
    const capture_stream *stream; /* NULL unless it is a capture's; if so, also: */
    uint64_t origin;              /* the capture's time at the account's time 0 */
    key_way came_as;              /* of the key that is added next */

    channel_account *channels;
    bool headed; /* the table's heading has been printed */
} account;

void account_open(account *story);
void account_close(account *story);

/* Interleaved frames, and then the events that arose in them. The two must keep step, as an event
 * can claim only the last few seconds' tiles. */
void account_add_audio(account *story, const char *frames, size_t count, td_encoding encoding);
void account_add_event(account *story, const pipeline_event *event);

/* At the end of the recording. */
void account_finish(account *story);

/* Whether every sample so far has been the same as on channel 0. */
bool account_is_copy(const account *story, uint32_t channel);

/* The number that a channel has on the page. */
static inline uint32_t page_channel(const account *story, uint32_t channel)
{
    return story->stream ? story->stream->channel : channel;
}

/* lines.c: as text or JSON. */
void print_entry(account *story, uint32_t channel, const entry *item);
void print_parting(const account *story, uint32_t channel);
void print_conclusion(const account *story);

/* "taken", with how it came; or why it was refused. */
void entry_verdict(const entry *item, char verdict[sizeof(td_error)]);

/* Why it was refused, as td_event_reason says it; "" for a key. */
void entry_reason(const entry *item, char reason[sizeof(td_error)]);

/* "12 keys, 1 near miss" and "8000 Hz, 2 channels, 3.2 s". */
void write_counts(FILE *out, const survey *seen);
void write_format(FILE *out, const account *story);

/* report_page.c */
void write_page(FILE *out, const account *story);
void write_capture_page(FILE *out, const account *whole, const account *const *streams,
                        size_t count, size_t count_of_all);

/* figure.c: a channel's spectrograms, with its entries on them. */
void write_figures(FILE *out, const account *story, uint32_t channel);

#endif
