#include "web/turnstile.h"

#include <poll.h>

void turnstile_init(turnstile *gate, unsigned most)
{
    *gate = (turnstile){.most = most};
    pthread_mutex_init(&gate->lock, NULL);
}

void turnstile_destroy(turnstile *gate)
{
    pthread_mutex_destroy(&gate->lock);
}

bool turnstile_enter(turnstile *gate)
{
    if (++gate->requests > gate->most) {
        gate->requests--;
        return false;
    }
    pthread_mutex_lock(&gate->lock);
    if (!gate->closed)
        return true;
    turnstile_leave(gate);
    return false;
}

void turnstile_leave(turnstile *gate)
{
    pthread_mutex_unlock(&gate->lock);
    gate->requests--;
}

bool turnstile_pause(turnstile *gate, unsigned ms)
{
    pthread_mutex_unlock(&gate->lock);
    poll(NULL, 0, (int)ms);
    pthread_mutex_lock(&gate->lock);
    return !gate->closed;
}

void turnstile_close(turnstile *gate)
{
    gate->closed = true;
}
