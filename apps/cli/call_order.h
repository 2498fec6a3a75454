/* Puts the calls of an input's channels in an order that does not depend on how the input was cut:
 * by time, then by channel. */
#ifndef APPS_CLI_CALL_ORDER_H
#define APPS_CLI_CALL_ORDER_H

#include "apps/lib/base/list.h"
#include "apps/lib/directory/router.h"

/* Set the first three fields, and the rest to zero. */
typedef struct call_order {
    uint32_t channels;
    /* `on_all` says that every channel made this call at this time, as when all have one signal. */
    void (*take)(void *context, const routed_call *call, bool on_all);
    void *context;

    LIST(routed_call) waiting; /* in order */
} call_order;

void call_order_add(call_order *order, const routed_call *call);

/* Hands over the calls from before `time`. TD_NEVER hands over all, and frees the memory. */
void call_order_release(call_order *order, uint64_t time);

#endif
