/* Merges the keys that are heard as tones with those that a source signals, so that a press which
 * comes both ways counts once. What comes out is a series of downs, each followed by its up. */
#ifndef GATEWAY_PRESSES_H
#define GATEWAY_PRESSES_H

#include <tonedial/event.h>

enum { PRESSES_KEPT = 8 };

/* Set the first three fields, and the rest to zero. */
typedef struct gw_presses {
    void (*deliver)(void *context, const td_event *event, bool signalled);
    void *context;
    uint32_t rate_hz;

    struct press {
        char key;
        bool signalled;
        uint64_t start, end; /* the end is UINT64_MAX while it lasts */
    } recent[PRESSES_KEPT];
    size_t count;
    struct press *lasting[2]; /* by `signalled` */
    td_event down;            /* delivered, and awaiting its up, unless its key is 0 */
    bool down_signalled;
} gw_presses;

/* Takes a TD_KEY_DOWN or a TD_KEY_UP. */
void presses_take(gw_presses *presses, const td_event *event, bool signalled);

#endif
