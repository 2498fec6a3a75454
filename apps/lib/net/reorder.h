/* Puts numbered datagrams back in order. One that comes in its turn is passed on at once; only a
 * gap makes those behind it wait. No I/O, and the caller tells the time. */
#ifndef APPS_LIB_NET_REORDER_H
#define APPS_LIB_NET_REORDER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    REORDER_SLOTS = 16,         /* a gap is given up when more than this wait behind it */
    REORDER_DEFAULT_MS = 100,   /* or after this long */
    REORDER_MAX_DROPOUT = 3000, /* further ahead, a number is of another series: RFC 3550, A.1 */
};

typedef struct reorder_item {
    const uint8_t *datagram;
    size_t size;
    unsigned lost;    /* how many are missing just before it */
    unsigned dropped; /* how many in a row just before it were taken for repeats, if several */
    bool fresh;       /* it is the first, or the sender has begun anew */
} reorder_item;

/* Set the first three fields, and the rest to zero. */
typedef struct reorder {
    void (*deliver)(void *context, const reorder_item *item);
    void *context;
    unsigned wait_ms;

    bool started, fresh;
    uint16_t next, next_stray;
    unsigned strays; /* that have missed their turn, and have come in a row up to next_stray */
    unsigned proof;  /* so many of those show a new series; 0 if none would */
    uint64_t heard_ms;
    uint64_t lost; /* in all */
    size_t count;
    struct reorder_slot {
        uint16_t sequence;
        uint64_t due_ms;
        uint8_t *datagram;
        size_t size;
    } * waiting;               /* in order; allocated while there are any */
    struct reorder_slot *kept; /* the strays, while there is a `proof` */
} reorder;

/* `opens` tells that the datagram begins a spell of talk. A stream's first datagram that does not
 * may have overtaken others, and waits for them. False if it was late or a repeat. */
bool reorder_push(reorder *order, uint16_t sequence, bool opens, const uint8_t *datagram,
                  size_t size, uint64_t now_ms);

/* How far a number is ahead of the one whose turn it is; and whether it has missed its turn. */
int reorder_lead(const reorder *order, uint16_t sequence);
bool reorder_is_past(const reorder *order, uint16_t sequence);

/* Passes on all that waits, and takes `sequence` as the first of a new series. */
void reorder_restart(reorder *order, uint16_t sequence);

/* When a gap will be overdue; UINT64_MAX if there is none. */
uint64_t reorder_due_ms(const reorder *order);

/* Gives up the gaps that are overdue. UINT64_MAX gives up all, which frees all memory. */
void reorder_expire(reorder *order, uint64_t now_ms);

#endif
