/* Merges the keys that are heard as tones with those that a source signals, so that a press which
 * comes both ways counts once. What comes out is a series of downs, each followed by its up. */
#ifndef APPS_LIB_PIPELINE_KEY_MERGE_H
#define APPS_LIB_PIPELINE_KEY_MERGE_H

#include <tonedial/event.h>

enum { KEY_MERGE_KEPT = 8 };

/* Set the first four fields, and the rest to zero. */
typedef struct key_merge {
    void (*deliver)(void *context, const td_event *event, bool signalled);
    void (*twin)(void *context, const td_event *down, bool signalled); /* that does not count */
    void *context;
    uint32_t rate_hz;

    struct press {
        char key;
        bool signalled;
        uint64_t start, end; /* the end is UINT64_MAX while it lasts */
        float level_dbm0;
    } recent[KEY_MERGE_KEPT];
    size_t count;
    struct press *lasting[2]; /* by `signalled` */
    td_event down;            /* delivered, and awaiting its up, unless its key is 0 */
    bool down_signalled;
    uint16_t signalled_keys; /* a bit for each of TD_KEYS that has ever been signalled */
} key_merge;

/* Takes a TD_KEY_DOWN or a TD_KEY_UP. */
void key_merge_take(key_merge *merge, const td_event *event, bool signalled);

#endif
