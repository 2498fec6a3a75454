#include "apps/cli/call_order.h"

#include <string.h>

static bool comes_after(const td_decision *a, const td_decision *b)
{
    return a->time != b->time ? a->time > b->time : a->channel > b->channel;
}

void call_order_add(call_order *order, const routed_call *call)
{
    if (order->channels == 1) { /* it need not wait for another's timer */
        order->take(order->context, call, true);
        return;
    }
    LIST_ADD(&order->waiting, *call);
    routed_call *waiting = order->waiting.item;
    size_t place = order->waiting.count - 1;
    for (; place > 0 && comes_after(&waiting[place - 1].decision, &call->decision); place--)
        waiting[place] = waiting[place - 1];
    waiting[place] = *call;
}

static bool starts_run_on_all(const call_order *order, size_t first)
{
    if (order->waiting.count - first < order->channels)
        return false;
    const td_decision *head = &order->waiting.item[first].decision;
    for (uint32_t i = 0; i < order->channels; i++) {
        const td_decision *each = &order->waiting.item[first + i].decision;
        if (each->channel != i || each->time != head->time || each->outcome != head->outcome ||
            strcmp(each->keys, head->keys) != 0)
            return false;
    }
    return true;
}

void call_order_release(call_order *order, uint64_t time)
{
    routed_call *waiting = order->waiting.item;
    size_t done = 0;
    for (size_t run_end = 0; done < order->waiting.count && waiting[done].decision.time < time;
         done++) {
        if (done >= run_end && starts_run_on_all(order, done))
            run_end = done + order->channels;
        order->take(order->context, &waiting[done], done < run_end);
    }
    order->waiting.count -= done;
    if (done)
        memmove(waiting, waiting + done, order->waiting.count * sizeof *waiting);
    if (time == TD_NEVER) {
        free(waiting);
        order->waiting.item = NULL;
    }
}
