/* What the commands that hear share: options, to a source, to a detector, to events in order. */
#ifndef APPS_CLI_LISTEN_H
#define APPS_CLI_LISTEN_H

#include <tonedial/detector.h>

#include "apps/cli/command.h"
#include "apps/lib/audio/source.h"

/* Tables for a command's `options`. */
extern const cli_option raw_options[];     /* -r, -c and -e */
extern const cli_option device_options[];  /* --device */
extern const cli_option profile_options[]; /* --profile */

/* The profile that --profile gives. False after reporting. */
bool listen_profile(td_profile *profile);

/* --profile as it was typed, or "default". */
const char *listen_profile_text(void);

/* The input that the options and an operand give. With no operand (NULL) it is the sound card, or
 * else standard input, unless that is a terminal. False after reporting. */
bool listen_input(const char *operand, audio_spec *spec);

/* Hearing one input. Fill in the first part. Listeners on different threads are independent. */
typedef struct listener {
    audio_spec input;
    td_profile profile;
    bool near_misses;
    bool show_progress; /* on a terminal: a bar for a long file, a level meter for a sound card */
    /* In the order of time, then channel, however the input was cut into blocks. If this is NULL,
     * on_block takes the events by listener_next. */
    td_event_handler *on_event;
    /* Optional: called after each block's events, and with an empty block after the last event.
     * Returns false to stop, having reported why. */
    bool (*on_block)(void *context, const audio_block *block);
    void *context;

    audio_source *source;  /* set by listener_open */
    td_detector *detector; /* for its clocks; they stand at the end of the block */
    struct event_queue *queue;
} listener;

/* Sets `input` and `profile` by listen_input and listen_profile, and shows progress. */
bool listener_configure(listener *ear, const char *operand);

/* Opens the source and makes the detector. On failure, report the error under
 * audio_source_name(&ear->input); there is nothing to close. */
bool listener_open(listener *ear, td_error *error);

/* Hears the input to its end, or a live one until Ctrl-C. False if the input failed, or with an
 * empty message if on_block stopped it. What was heard before a failure is still handed over. */
bool listener_run(listener *ear, td_error *error);

/* For an on_block that keeps the events in step with the audio: the block's next event if that had
 * arisen by `time`, else NULL. */
const td_event *listener_next(listener *ear, uint64_t time);

void listener_close(listener *ear);

/* Reports an error from listener_open or listener_run, unless it is empty. Returns EXIT_ERROR. */
int listener_report(const listener *ear, const td_error *error);

#endif
