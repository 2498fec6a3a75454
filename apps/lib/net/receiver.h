/* One sender's RTP or USRP datagrams, as they come, become an unbroken stream of audio, pauses and
 * keys. No I/O, and the caller tells the time. */
#ifndef APPS_LIB_NET_RECEIVER_H
#define APPS_LIB_NET_RECEIVER_H

#include "apps/lib/net/conceal.h"
#include "apps/lib/net/reorder.h"
#include "apps/lib/net/rtp.h"
#include "apps/lib/net/usrp.h"

/* The first five are as the stream_ calls of core/input.h. */
typedef struct receiver_sink {
    void (*audio)(void *context, const int16_t *samples, size_t count);
    void (*skip)(void *context, size_t count);
    void (*end_over)(void *context);
    void (*press)(void *context, char key, uint32_t age, float level_dbm0);
    void (*release)(void *context, uint32_t length);
    void (*lost)(void *context, unsigned packets);
    void *context;
} receiver_sink;

enum { RECEIVER_KNOWN_EVENTS = 16 };

typedef struct rtp_receiver {
    receiver_sink sink;
    uint8_t event_type;
    gw_reorder order;
    gw_concealer concealer;
    uint64_t now_ms;
    uint32_t present; /* the timestamp that the stream has reached */
    unsigned lost;    /* packets since the last audio */
    struct {
        char key;           /* 0 while none is down */
        uint32_t timestamp; /* of its latest segment */
        uint32_t before;    /* samples in its earlier segments */
        uint16_t duration;  /* of the latest */
        uint64_t heard_ms;
    } event;
    uint32_t known[RECEIVER_KNOWN_EVENTS]; /* the latest events' timestamps */
    size_t known_count;
} rtp_receiver;

void rtp_receiver_init(rtp_receiver *receiver, const receiver_sink *sink, uint8_t event_type,
                       unsigned wait_ms);

/* `packet` is `datagram`, parsed. False if it was late or a repeat. */
bool rtp_receiver_take(rtp_receiver *receiver, const rtp_packet *packet, const uint8_t *datagram,
                       size_t size, uint64_t now_ms);

/* Lets time pass. Call it with UINT64_MAX last of all, to pass on and free what is waiting. */
void rtp_receiver_expire(rtp_receiver *receiver, uint64_t now_ms);

typedef struct usrp_receiver {
    receiver_sink sink;
    unsigned hang_ms;
    gw_reorder order;
    gw_concealer concealer;
    uint64_t now_ms, voice_ms;
    bool keyed;
    uint32_t sequence; /* the last that came */
} usrp_receiver;

/* An over whose end is lost ends after `hang_ms` without voice. */
void usrp_receiver_init(usrp_receiver *receiver, const receiver_sink *sink, unsigned wait_ms,
                        unsigned hang_ms);
bool usrp_receiver_take(usrp_receiver *receiver, const usrp_packet *packet, const uint8_t *datagram,
                        size_t size, uint64_t now_ms);
void usrp_receiver_expire(usrp_receiver *receiver, uint64_t now_ms);

/* For both: passes on audio that follows a gap of `gap` samples, `lost` or left out on purpose. */
void receiver_pass_audio(const receiver_sink *sink, gw_concealer *concealer, size_t gap, bool lost,
                         const int16_t *samples, size_t count);

#endif
