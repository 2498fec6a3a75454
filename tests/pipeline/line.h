/* A caller, a network and a listener on a simulated clock. */
#ifndef TESTS_PIPELINE_LINE_H
#define TESTS_PIPELINE_LINE_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/list.h"
#include "apps/lib/net/bytes.h"
#include "apps/lib/net/rtp_receiver.h"
#include "apps/lib/net/usrp_receiver.h"
#include "apps/lib/pipeline/pipeline.h"
#include "support/random.h"
#include "support/suite.h"

enum { MS = 8, FRAME = 20 * MS, EVENT_TYPE = 101, TICK_MS = 20 };

/* ---- The caller ---- */

typedef struct press {
    char key;
    uint32_t start, length;
} press;

typedef struct caller {
    LIST(press) presses;
    uint32_t length; /* in samples */
} caller;

/* A comma pauses for 2 s. */
static inline void dial(caller *who, const char *keys, uint32_t on_ms, uint32_t off_ms)
{
    for (; *keys; keys++) {
        if (*keys != ',')
            LIST_ADD(&who->presses, ((press){*keys, who->length, on_ms * MS}));
        who->length += (*keys == ',' ? 2000 : on_ms + off_ms) * MS;
    }
}

/* In whole frames, over faint noise, as G.711 leaves it. To free. */
static inline int16_t *render(caller *who, uint64_t seed)
{
    who->length = roundup(who->length, FRAME);
    int16_t *audio = calloc(who->length, sizeof *audio);
    for (uint32_t n = 0; n < who->length; n++)
        audio[n] = (int16_t)((int)random_below(&seed, 301) - 150);
    for (const press *p = who->presses.item; p < who->presses.item + who->presses.count; p++) {
        float low_hz, high_hz;
        td_key_tones(p->key, &low_hz, &high_hz);
        for (uint32_t n = 0; n < p->length; n++)
            audio[p->start + n] += (int16_t)(5000 * (sin(2 * M_PI * low_hz * n / 8000) +
                                                     sin(2 * M_PI * high_hz * n / 8000)));
    }
    uint8_t *coded = malloc(who->length);
    td_convert(coded, TD_ULAW, audio, TD_S16, who->length);
    td_convert(audio, TD_S16, coded, TD_ULAW, who->length);
    free(coded);
    return audio;
}

/* ---- Packets ---- */

typedef enum carrier { BY_RTP, BY_USRP, BY_UDP, BY_PIPE, CARRIERS } carrier;

typedef struct datagram {
    uint32_t due_ms, order;
    size_t size; /* 0 if it is lost */
    uint8_t bytes[USRP_HEADER_BYTES + 2 * FRAME];
} datagram;

typedef struct wire {
    carrier by;
    uint16_t sequence;
    uint32_t origin; /* of the timestamps */
    LIST(datagram) sent;
} wire;

static inline datagram *add_datagram(wire *line, uint32_t due_ms, size_t size)
{
    LIST_ADD(&line->sent, ((datagram){due_ms, .size = size}));
    return &line->sent.item[line->sent.count - 1];
}

static inline uint8_t *add_rtp(wire *line, uint32_t due_ms, uint8_t type, bool marker, uint32_t at,
                               size_t size)
{
    datagram *packet = add_datagram(line, due_ms, RTP_HEADER_BYTES + size);
    rtp_write_header(packet->bytes,
                     &(rtp_packet){marker, type, line->sequence++, line->origin + at});
    return packet->bytes + RTP_HEADER_BYTES;
}

static inline void add_event(wire *line, uint32_t due_ms, char key, uint32_t at, uint32_t duration,
                             bool marker, bool end)
{
    static const char codes[] = "0123456789*#ABCD";
    uint8_t *payload = add_rtp(line, due_ms, EVENT_TYPE, marker, at, RTP_EVENT_BYTES);
    payload[0] = (uint8_t)(strchr(codes, key) - codes);
    payload[1] = end ? 0x8a : 0x0a;
    put_be16(payload + 2, (uint16_t)duration);
}

static inline void add_frame(wire *line, const int16_t *audio, uint32_t at)
{
    const uint32_t due_ms = (at + FRAME) / MS;
    if (line->by == BY_RTP) {
        td_convert(add_rtp(line, due_ms, RTP_PCMU, false, at, FRAME), TD_ULAW, audio + at, TD_S16,
                   FRAME);
        return;
    }
    const size_t head = line->by == BY_USRP ? USRP_HEADER_BYTES : 0;
    datagram *packet = add_datagram(line, due_ms, head + 2 * FRAME);
    usrp_write_header(packet->bytes, 0x10000u + line->sequence++, true, 0);
    memcpy(packet->bytes + head, audio + at, 2 * FRAME);
}

/* How a sender's telephone events differ from its audio. */
typedef struct signalling {
    uint32_t lag, offset; /* in samples: of their sending, and of their timestamps */
    uint32_t ticks;       /* in a sample; 0 for 1 */
    bool advancing;       /* the timestamp, within one event */
} signalling;

/* The events that are sent with the frame at `at`. Each end goes three times. */
static inline void add_events(wire *line, const caller *who, uint32_t at, signalling how)
{
    const uint32_t now = at + FRAME, ticks = MAX(how.ticks, 1);
    for (const press *p = who->presses.item; p < who->presses.item + who->presses.count; p++) {
        const uint32_t start = p->start + how.lag, age = now - start;
        if (now <= start || age > p->length + 3 * FRAME - 1)
            continue;
        const uint32_t advance = how.advancing ? (age - 1) / FRAME * FRAME : 0;
        add_event(line, now / MS, p->key, (start + how.offset + advance) * ticks,
                  MIN(age, p->length) * ticks, age <= FRAME, age >= p->length);
    }
}

static inline wire send_audio(carrier by, const caller *who, const int16_t *audio, uint64_t seed)
{
    wire line = {by, (uint16_t)-random_below(&seed, 400), -random_below(&seed, 60000)};
    for (uint32_t at = 0; at < who->length; at += FRAME)
        add_frame(&line, audio, at);
    return line;
}

/* Holds back what is due from `from_ms` on, and lets it all come `length_ms` later. */
static inline void stall(wire *line, uint32_t from_ms, uint32_t length_ms)
{
    for (datagram *each = line->sent.item; each < line->sent.item + line->sent.count; each++)
        if (each->due_ms > from_ms)
            each->due_ms = MAX(each->due_ms, from_ms + length_ms);
}

static inline void lose(wire *line, uint32_t from_ms, uint32_t length_ms)
{
    for (datagram *each = line->sent.item; each < line->sent.item + line->sent.count; each++)
        if (each->due_ms > from_ms && each->due_ms <= from_ms + length_ms)
            each->size = 0;
}

/* ---- The listener ---- */

typedef struct listener {
    uint64_t now_ms;
    td_plan *plan;
    pipeline *line;
    rtp_receiver rtp;
    usrp_receiver usrp;
    bool down;
    int twins;
    uint64_t last_length;
    char keys[128];
    char calls[256];       /* the targets, and "?" for each other decision, each before a space */
    char transcript[4096]; /* all of it, with the times */
    char reason[192];      /* of the last decision */
} listener;

#define APPEND(text, ...) snprintf(strchr(text, 0), sizeof(text) - strlen(text), __VA_ARGS__)

static inline void note(void *context, const pipeline_event *event)
{
    listener *ear = context;
    ear->twins += event->type == PIPELINE_TWIN;
    if (event->type == PIPELINE_DECISION) {
        const td_decision *made = &event->call->decision;
        APPEND(ear->calls, "%s ", made->outcome == TD_ROUTED ? made->target : "?");
        APPEND(ear->transcript, "[%s %s %d] ", made->keys, made->target, (int)made->time);
        strcpy(ear->reason, made->reason);
    } else if (event->type == PIPELINE_KEY) {
        const td_event *key = event->key;
        if (ear->down == (key->type == TD_KEY_DOWN))
            ck_abort_msg("downs and ups do not alternate: %s", ear->transcript);
        ear->down = !ear->down;
        ear->last_length = key->length;
        if (ear->down)
            APPEND(ear->keys, "%c", key->key);
        else
            APPEND(ear->transcript, "%c@%d+%d ", key->key, (int)key->start, (int)key->length);
    }
}

static inline td_plan *shared_plan(void)
{
    static td_plan *plan;
    if (!plan)
        td_plan_builtin(&plan, "hamnet-oe-2010",
                        &(td_plan_config){sizeof(td_plan_config), .home = "OE6"}, NULL);
    return plan;
}

/* With the gateway's defaults. It takes ear->plan if that is set. */
static inline void start(listener *ear, carrier by)
{
    static const unsigned quiet_ms[] = {1000, 200, 1000, 1500};
    *ear = (listener){.plan = ear->plan ? ear->plan : shared_plan()};
    ear->line =
        pipeline_create(&(pipeline_config){8000, .plan = ear->plan, .now_ms = &ear->now_ms,
                                           .quiet_ms = quiet_ms[by], .timestamped = by == BY_RTP,
                                           .on_event = note, .context = ear},
                        NULL);
    rtp_receiver_init(&ear->rtp, pipeline_sink(ear->line), EVENT_TYPE, REORDER_DEFAULT_MS);
    usrp_receiver_init(&ear->usrp, pipeline_sink(ear->line), REORDER_DEFAULT_MS);
}

static inline void wait_until(listener *ear, uint64_t time_ms)
{
    while (ear->now_ms + TICK_MS <= time_ms) {
        ear->now_ms += TICK_MS;
        rtp_receiver_expire(&ear->rtp, ear->now_ms);
        reorder_expire(&ear->usrp.order, ear->now_ms);
        pipeline_tick(ear->line);
    }
}

static inline void arrive(listener *ear, carrier by, const datagram *each)
{
    wait_until(ear, each->due_ms);
    rtp_packet packet;
    const usrp_packet frame = usrp_parse(each->bytes, each->size);
    if (by == BY_RTP && rtp_parse(&packet, each->bytes, each->size))
        rtp_receiver_take(&ear->rtp, &packet, each->bytes, each->size, each->due_ms);
    else if (by == BY_USRP && frame.kind != USRP_MALFORMED)
        usrp_receiver_take(&ear->usrp, &frame, each->bytes, each->size, each->due_ms);
    else if (by == BY_UDP && each->size)
        pipeline_feed(ear->line, each->bytes, FRAME, TD_S16);
    /* A pipe cuts anywhere. */
    for (size_t at = 0, size = 1 + each->order % 97; by == BY_PIPE && at < FRAME; at += size)
        pipeline_feed(ear->line, each->bytes + 2 * at, MIN(size, FRAME - at), TD_S16);
}

static inline int by_arrival(const void *left, const void *right)
{
    const datagram *a = left, *b = right;
    return a->due_ms != b->due_ms ? (a->due_ms > b->due_ms) - (a->due_ms < b->due_ms)
                                  : (a->order > b->order) - (a->order < b->order);
}

/* Delivers and frees the packets. Those that are due together keep the order of the list. */
static inline void deliver(listener *ear, wire *line)
{
    for (size_t i = 0; i < line->sent.count; i++)
        line->sent.item[i].order = (uint32_t)i;
    LIST_SORT(&line->sent, by_arrival);
    for (size_t i = 0; i < line->sent.count; i++)
        arrive(ear, line->by, &line->sent.item[i]);
    free(line->sent.item);
    line->sent.item = NULL;
    line->sent.count = 0;
}

/* Waits until the wall clock alone has run out the timers. */
static inline void stop(listener *ear)
{
    wait_until(ear, ear->now_ms + 15000);
    ck_assert(!ear->down && pipeline_phase(ear->line) == TD_PHASE_IDLE);
    /* As when a stream ends, which frees the strays that are still kept. */
    rtp_receiver_expire(&ear->rtp, UINT64_MAX);
    reorder_expire(&ear->usrp.order, UINT64_MAX);
    pipeline_destroy(ear->line);
}

static inline void hear_live(listener *ear, wire *line)
{
    start(ear, line->by);
    deliver(ear, line);
    stop(ear);
}

static inline void hear_file(listener *ear, const int16_t *audio, size_t count)
{
    *ear = (listener){.plan = shared_plan()};
    ear->line = pipeline_create(
        &(pipeline_config){8000, .plan = ear->plan, .on_event = note, .context = ear}, NULL);
    pipeline_feed(ear->line, audio, count, TD_S16);
    pipeline_finish(ear->line);
    pipeline_destroy(ear->line);
}

#endif
