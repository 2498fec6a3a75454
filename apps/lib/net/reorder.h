/* Puts numbered datagrams back in order. One that comes in its turn is passed on at once; only a
 * gap makes those behind it wait. No I/O, and the caller tells the time. */
#ifndef APPS_LIB_NET_REORDER_H
#define APPS_LIB_NET_REORDER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    REORDER_SLOTS = 16,       /* a gap is given up when more than this wait behind it */
    REORDER_DEFAULT_MS = 100, /* or after this long */
};

typedef struct reorder_item {
    const uint8_t *datagram;
    size_t size;
    unsigned lost; /* how many are missing just before it */
    bool fresh;    /* it is the first, or the sender has begun anew */
} reorder_item;

/* Set the first three fields, and the rest to zero. */
typedef struct gw_reorder {
    void (*deliver)(void *context, const reorder_item *item);
    void *context;
    unsigned wait_ms;

    bool started, doubting;
    uint16_t next, next_if_restarted;
    uint64_t heard_ms;
    size_t count;
    struct reorder_slot {
        uint16_t sequence;
        uint64_t due_ms;
        uint8_t *datagram;
        size_t size;
    } waiting[REORDER_SLOTS + 1]; /* in order */
} gw_reorder;

/* `opens` tells that the datagram begins a spell of talk. False if it was late or a repeat. */
bool reorder_push(gw_reorder *order, uint16_t sequence, bool opens, const uint8_t *datagram,
                  size_t size, uint64_t now_ms);

/* Whether a datagram of this number has missed its turn; and whether it shows a new series. */
bool reorder_is_past(const gw_reorder *order, uint16_t sequence);
bool reorder_restarts(const gw_reorder *order, uint16_t sequence);

/* Passes on all that waits, and takes the next datagram as the first. */
void reorder_reset(gw_reorder *order);

/* Gives up the gaps that are overdue. UINT64_MAX gives up all, which frees all memory. */
void reorder_expire(gw_reorder *order, uint64_t now_ms);

#endif
