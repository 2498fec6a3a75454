/* Slow work on a thread of its own, and what follows it on the loop's. Not in libuv's pool, which
 * the exit waits for: an errand that hangs must not keep the gateway from stopping. */
#ifndef GATEWAY_ERRAND_H
#define GATEWAY_ERRAND_H

#include <pthread.h>
#include <stdbool.h>
#include <uv.h>

typedef void errand_step(void *context);

typedef struct errand {
    uv_async_t done;
    pthread_t thread;
    errand_step *work, *then;
    void *context;
    bool busy;
} errand;

void errand_init(errand *self, uv_loop_t *loop, void *context);

/* One at a time. `then` may start the next. */
void errand_start(errand *self, errand_step *work, errand_step *then);

#endif
