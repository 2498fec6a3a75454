/* Inputs: where a channel's audio comes from. A new one is a file and a row in inputs/table.c.
 *
 * An input opens a stream for each voice that it can tell apart. Each stream has its own pipeline.
 * Everything here runs on the loop's thread, and must not block. */
#ifndef GATEWAY_INPUT_H
#define GATEWAY_INPUT_H

#include <jansson.h>
#include <uv.h>

#include "apps/lib/net/media.h"
#include "core/alarm.h"
#include "core/record.h"
#include "core/settings.h"

typedef struct gw_channel gw_channel;
typedef struct gw_stream gw_stream;

typedef struct gw_input {
    const char *name; /* as in "input = rtp" */

    /* Reads the input's own entries of a [channel] section into memory from section_alloc. It
     * touches no device and no network, as --check calls it too. */
    const void *(*configure)(gw_section *section);

    /* Starts the input and returns its state, also after a call of channel_fail. */
    void *(*open)(gw_channel *channel, const void *settings);

    /* Optional. Called before the streams are closed, to feed them what has been held back. */
    void (*finish)(void *state);

    /* Called once for each open, never from within a call by the input. Streams that are still open
     * have been closed just before, so their last decisions are out and their pointers are void.
     * From its return on, the channel and the settings are gone: free the state in uv_close's
     * callback, and touch nothing else there. */
    void (*close)(void *state);

    /* Optional. A decision of a stream that was opened with `owner`, as the JSON lines give it. It
     * arrives within a stream_ call or from a timer, and must make no stream_ call itself. */
    void (*on_decision)(void *state, void *owner, const gw_record *decision);

    /* Optional. Called about every 20 ms. */
    void (*on_tick)(void *state);

    /* Optional: for `send` of the same name. A frame of 20 ms at SPEAKING_RATE_HZ, or NULL at the
     * end of an over. */
    void (*speak)(void *state, const int16_t *samples, size_t count);

    /* Optional: for a link to a room. `visit` goes there, or home for NULL. Until it has arrived,
     * nothing is heard or spoken. If it cannot stay, it calls channel_visit_ended. */
    bool (*has_room)(void *state, const char *room, td_error *error);
    void (*visit)(void *state, const char *room);
    bool (*has_arrived)(const void *state);

    /* Optional: whether a channel with `settings` would hear one with `other`, which is in `room`,
     * or at home for NULL. */
    bool (*meets)(const void *settings, const void *other, const char *room);

    unsigned quiet_ms; /* the default of the setting; 0 for 200 */
    bool listens;      /* on the UDP address of the entry `listen` */
    bool timestamped;  /* the source tells of all its pauses */
    bool has_squelch;  /* the source tells where its overs end */
    bool vouches;      /* for its callers' names, by stream_vouch */
    bool continuous;   /* the source sends audio whether or not anybody speaks */
} gw_input;

enum {
    SPEAKING_RATE_HZ = 48000,
    INPUT_GATHER_MS = 4, /* the longest for which a busy input may leave what has arrived unread */
};

extern const gw_input *const gw_inputs[]; /* ends in NULL */

uv_loop_t *channel_loop(const gw_channel *channel);

/* A clock for telling that a source is quiet. It moves with on_tick, and leaves out the time for
 * which the gateway itself was held up, as packets may have been waiting then. */
uint64_t channel_now_ms(const gw_channel *channel);
bool channel_was_held_up(const gw_channel *channel); /* just before this tick */

/* As alarm_set, on that clock. Cancel the alarm before the input is closed. */
void channel_set_alarm(gw_channel *channel, gw_alarm *alarm, uint64_t due_ms);

/* The source works: it is bound, or signed in. */
void channel_up(gw_channel *channel);

/* The source has died. The input is closed soon after, and opened again after a back-off. */
__attribute__((format(printf, 2, 3))) void channel_fail(gw_channel *channel, const char *format,
                                                        ...);

/* The source has ended for good: as a file does, or by a `fault` that no retry would cure. */
void channel_end(gw_channel *channel, const char *fault);

void channel_speak(gw_channel *channel, const int16_t *samples, size_t count); /* for the relay */
void channel_visit_ended(gw_channel *channel, const char *cause);

/* A line for the sysop on stderr, headed by the channel's name. Control characters are replaced. */
__attribute__((format(printf, 2, 3))) void channel_say(const gw_channel *channel,
                                                       const char *format, ...);

typedef enum gw_count {
    COUNT_PACKETS,
    COUNT_MALFORMED,
    COUNT_FOREIGN,     /* packets from another than the channel's sender */
    COUNT_UNSUPPORTED, /* packets in a codec that we do not decode */
    COUNT_LOST,
    COUNT_LATE, /* or repeated */
    COUNT_OVERRUNS,
    /* The channel counts the rest itself. */
    COUNT_REFUSED_STREAMS,
    COUNT_FAILURES,
    COUNT_KEYS,
    COUNT_NEAR_MISSES,
    COUNT_DECISIONS,
    COUNT_ROUTED,
    COUNT_OVERS,
    COUNT_TIME_OUTS,
    COUNT_LINKS,
    COUNT_DENIED,
    COUNT_LOCK_OUTS,
    COUNT_KINDS
} gw_count;

void channel_count(gw_channel *channel, gw_count what, uint64_t more);

/* A mono stream. `name` is copied and may hold any bytes; "" suits a channel's only stream.
 * NULL, counted and reported, if the channel has its `max_streams` already. */
gw_stream *stream_open(gw_channel *channel, const char *name, uint32_t rate_hz, void *owner);

/* Ends a key that is still sounding, lets the timers run out, and frees the stream. A stream that
 * is opened later under the same name goes on in the plan's mode. */
void stream_close(gw_stream *stream);

void stream_rename(gw_stream *stream, const char *name);
void stream_vouch(gw_stream *stream,
                  bool known); /* that the caller has proved the name to be theirs */

/* All that a source can tell. The pipeline itself deals with a source that goes quiet. */
void stream_take(gw_stream *stream, const media *item);
media_sink stream_sink(gw_stream *stream); /* for a receiver */

enum { STREAM_PREFETCH_STEPS = 4 };
void stream_prefetch(const gw_stream *stream, int step); /* as pipeline_prefetch */

/* Short for MEDIA_AUDIO, which with `has_squelch` opens it; for MEDIA_LOSS; and for MEDIA_CLOSE. */
void stream_feed(gw_stream *stream, const void *samples, size_t count, td_encoding encoding);
void stream_lose(gw_stream *stream, size_t count);
void stream_end_over(gw_stream *stream);

void stream_succeed(gw_stream *old, gw_stream *next); /* as pipeline_succeed */

/* For what an input passes to the relay beside the audio. NULL if the channel has none. The next
 * media may end a link, and so free the voice. */
struct relay_voice *stream_voice(const gw_stream *stream);

#endif
