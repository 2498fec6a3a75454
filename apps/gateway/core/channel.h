/* A running channel: an input that is kept alive, and its streams. */
#ifndef GATEWAY_CHANNEL_H
#define GATEWAY_CHANNEL_H

#include <sys/queue.h>

#include "apps/lib/directory/router.h"
#include "apps/lib/pipeline/detector_pool.h"
#include "core/board.h"
#include "core/config.h"

typedef struct gw_link gw_link;

/* What a channel needs of the daemon. */
typedef struct channel_host {
    uv_loop_t *loop;
    gw_board *board;
    detector_pool *detectors;
    bool watched; /* there is a web server to read the board */
    void (*publish)(void *context, gw_record *record);
    void (*ended)(void *context); /* from a timer, so it may stop any channel */
    void *context;
    const gw_config *config;     /* that is in force, and its: */
    gw_channel *const *channels; /* which end in NULL */
} channel_host;

struct gw_channel {
    const channel_host *host;
    gw_settings *settings; /* held, as the channel may outlive a reload */
    const channel_config *config;
    const char *name;
    record_name title; /* the same, for records */
    void *input;
    bool open;        /* the input has been opened, and not closed since */
    bool closing;     /* it has failed or ended, and is closed at the next tick */
    char *last_fault; /* that ended it for good, or NULL */
    TAILQ_HEAD(, gw_stream) streams;
    TAILQ_HEAD(, gw_stream) parked; /* closed, but in a mode of the plan; the oldest first */
    size_t parked_count;
    router exchange; /* its `dir` is NULL without a directory */
    gw_relay *relay; /* this and the next two may be NULL */
    gw_rig *rig;
    gw_link *link;
    gw_answers answers;
    uint64_t link_retry_ms;
    uint64_t tail_until_ms; /* a stream that opens before this may bring the rest of a number */
    uv_timer_t ticker;
    uint64_t now_ms, ticked_ms, retry_ms, up_since_ms;
    unsigned back_off_ms, ticks;
    int peak; /* since the level was last shown */
    bool full, held_up;
    board_facts facts;
    board_entry *entry;
    alarm_wheel alarms;
};

/* Makes a channel, and opens its directory and the file that its audio goes to. NULL if that fails.
 */
gw_channel *channel_create(const channel_host *host, gw_settings *settings,
                           const channel_config *config, td_error *error);
void channel_start(gw_channel *channel);

/* Flushes the streams, closes the input, and frees the channel. */
void channel_destroy(gw_channel *channel);

/* For stream.c. The record gets the channel's name, and is the caller's to free. */
gw_record channel_publish(gw_channel *channel, gw_record_type type, json_t *fields);
void channel_publish_record(gw_channel *channel, gw_record *record); /* that has the name */

/* In stream.c: frees the parked streams. */
void streams_forget(gw_channel *channel);

/* Refuses the numbers in progress, as their source is taken away. So are their tails, if they come
 * on `next`, which may be the same channel. */
void streams_cut_off(gw_channel *channel, gw_channel *next);

void streams_unlink(gw_channel *channel); /* takes their voices off the linked channel */

void channel_show(gw_channel *channel); /* puts its facts on the board now */

/* In transceiver.c. Unkeying ends what is being sent. */
bool transceiver_open(gw_channel *channel, td_error *error);
void transceiver_start(gw_channel *channel);
void transceiver_tick(gw_channel *channel);
void transceiver_unkey(gw_channel *channel);
void transceiver_lose_source(gw_channel *channel);
void transceiver_close(gw_channel *channel);

#endif
