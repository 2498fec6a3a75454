/* The load: RTP streams that each dial a number every three seconds, and the score of what the
 * gateway makes of them. */
#ifndef BENCH_GATEWAY_CALLS_H
#define BENCH_GATEWAY_CALLS_H

#include <jansson.h>
#include <netinet/in.h>
#include <stdatomic.h>
#include <tonedial/base.h>

enum {
    PACKET_MS = 20,
    PORTS = 10,          /* one socket's default buffer holds only 10 ms of 1,000 streams */
    MAX_STREAMS = 10000, /* within the default max_streams of each port's channel */
};

typedef struct load {
    size_t streams, packets; /* in each stream */
    struct sockaddr_in ports[PORTS];
    _Atomic double *sent_s; /* for each millisecond, when its packets left */
    long *last_key;         /* for each stream, the place of the last that was heard right */
    size_t keys_sent, keys_right, keys_false, calls_sent, calls_right, calls_wrong, calls_refused;
    double *latencies_ms; /* of the calls that were right */
} load;

/* Set `streams` and `packets` first. */
void load_prepare(load *run);

int load_socket(void); /* for load_send */

/* A packet from each stream whose turn is in that millisecond. */
void load_send(load *run, int socket, size_t ms);

/* Takes a JSON line of the gateway's, which arrived at `when_s`. */
void load_score(load *run, const json_t *record, double when_s);

#endif
