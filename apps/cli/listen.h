/* What the commands that hear share: options, to a source, to a pipeline, to its events. */
#ifndef APPS_CLI_LISTEN_H
#define APPS_CLI_LISTEN_H

#include "apps/cli/command.h"
#include "apps/cli/progress.h"
#include "apps/lib/audio/source.h"
#include "apps/lib/capture/capture.h"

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
    const td_plan *plan; /* these three are optional, and as in pipeline_config, */
    const router *router;
    pipeline_muting muting; /* but that the encoding is the source's */
    bool show_progress; /* on a terminal: a bar for a long file, a level meter for a sound card */
    bool takes_captures;
    size_t max_frames; /* in a block; 0 for no limit */
    /* Each is optional. A block comes to before_block, then its events, then it comes to on_block.
     * That gets an empty block after the last event, and returns false to stop, having reported
     * why. */
    void (*before_block)(void *context, const audio_block *block);
    void (*on_event)(void *context, const pipeline_event *event);
    bool (*on_block)(void *context, const audio_block *block);
    void *context;

    /* Set by listener_open: a capture, or else a source and a pipeline. */
    byte_input *capture;
    audio_source *source;
    pipeline *pipeline;
    progress shown;
} listener;

/* Sets `input` and `profile` by listen_input and listen_profile, and shows progress. */
bool listener_configure(listener *ear, const char *operand);

/* Opens the source and makes the pipeline. On failure, report the error under
 * audio_source_name(&ear->input); there is nothing to close. */
bool listener_open(listener *ear, td_error *error);

/* Hears the input to its end, or a live one until Ctrl-C. False if the input failed, or with an
 * empty message if on_block stopped it. What was heard before a failure is still handed over. */
bool listener_run(listener *ear, td_error *error);

/* Hears a capture in the same way, by these handlers. It fills in their `hearing`. */
bool listener_run_capture(listener *ear, capture_config handlers, td_error *error);

void listener_close(listener *ear);

/* Reports an error from listener_open or listener_run, unless it is empty. Returns EXIT_ERROR. */
int listener_report(const listener *ear, const td_error *error);

#endif
