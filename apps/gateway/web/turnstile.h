/* Lets a site's requests in one at a time, and turns away those that are too many to wait. */
#ifndef GATEWAY_TURNSTILE_H
#define GATEWAY_TURNSTILE_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef struct turnstile {
    pthread_mutex_t lock;
    atomic_uint requests; /* inside, waiting or paused */
    unsigned most;
    atomic_bool closed;
} turnstile;

void turnstile_init(turnstile *gate, unsigned most);
void turnstile_destroy(turnstile *gate);

/* Waits for its turn. After false, do not leave. */
bool turnstile_enter(turnstile *gate);
void turnstile_leave(turnstile *gate);

/* Steps out for so long, and comes back in. False if it has been closed. */
bool turnstile_pause(turnstile *gate, unsigned ms);

/* Turns away all who wait, so that the server can stop soon. */
void turnstile_close(turnstile *gate);

#endif
