/* The inside of a relay, for relay.c, relay_line.c and the carriers. */
#ifndef GATEWAY_RELAY_LINE_H
#define GATEWAY_RELAY_LINE_H

#include <pthread.h>
#include <sys/queue.h>
#include <tonedial/generator.h>

#include "core/carrier.h"
#include "core/input.h"
#include "core/spool.h"
#include "rig/rig.h"
#include "sound/mixer.h"

/* One outgoing stream. A relay that mixes has one, and any other has one for each voice. */
struct relay_line {
    LIST_ENTRY(relay_line) link;
    gw_relay *relay;
    uint32_t rate_hz;
    mixer *mix;
    LIST_HEAD(, relay_voice) voices;
    relay_voice *lead;   /* whose audio clocks the line; without one, the wall clock does */
    uint64_t due_ms;     /* of the next frame by the wall clock; 0 while that is not in use */
    bool talking, fresh; /* in an over; and nothing of it has been sent */
    uint64_t sent_ms;    /* when the last frame left */
    td_generator *tones; /* NULL until the first key */
    size_t keys_wait;    /* samples for which the transmitter is still coming up */
    char events[RELAY_MAX_KEYS + 1];
    unsigned event_frame; /* of the first of those */
    uint32_t talkgroup;
    uint32_t ssrc, clock, event_start; /* the clock is that of the frame's start */
    uint16_t sequence;
};

struct relay_voice {
    LIST_ENTRY(relay_voice) link;
    relay_line *line;
    mixer_voice *audio;
    uint32_t rate_hz;
    bool in_over, barred; /* a barred voice is dropped until its over ends */
    uint32_t talkgroup;
};

struct gw_relay {
    const relay_settings *settings;
    gw_channel *channel;
    gw_rig *rig;
    gw_spool *spool;
    int socket; /* -1 while its port is taken */
    void *state;
    uint32_t sequence;
    relay_line *common, *speaker;
    bool keyed, works;
    uint64_t keyed_ms; /* since when */
    char fault[sizeof(td_error)];

    /* A carrier's own thread shares these, and all that is in the lines. */
    pthread_mutex_t lock;
    LIST_HEAD(, relay_line) lines;
    uint64_t active_ms, pulled_ms; /* when there last was something to send, and the last pull */
    bool failed;
    td_error failure;
};

/* Sends a frame or a packet, or counts it as dropped. */
void relay_emit(gw_relay *relay, const void *bytes, size_t size);

/* For any thread: the next samples, which are mono; and why the carrier does not work, or NULL. */
void relay_pull(gw_relay *relay, int16_t *samples, size_t count);
void relay_set_failure(gw_relay *relay, const td_error *failure);

/* ---- relay_line.c, for relay.c, which holds the lock ---- */

uint64_t relay_now_ms(void);
relay_line *line_open(gw_relay *relay, uint32_t rate_hz);
void line_close(relay_line *line);
bool line_is_busy(const relay_line *line, const relay_voice *but);
void line_render(relay_line *line, int16_t *samples, size_t count);
void line_write(relay_voice *voice, const int16_t *samples, size_t count);
void line_pause(relay_voice *voice, size_t count);
void line_key(relay_line *line, char key, bool as_event);
void line_tick(relay_line *line);
void line_cut(relay_line *line);

#endif
