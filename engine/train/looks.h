/* Runs the detector's own gate, fit and clues over scenes, and keeps each look with its truth. No
 * key is ever taken, and the old weights have no say in the new ones. */
#ifndef TD_TRAIN_LOOKS_H
#define TD_TRAIN_LOOKS_H

#include "detect/channel.h"
#include "train/scenes.h"

typedef struct look {
    float screen[TD_SCREEN_CLUES];
    td_evidence evidence; /* if it `keeps_limits` */
    bool keeps_limits;    /* of the profile "fast" */
    bool is_second;       /* of the same step, which the screen does not see */
    bool is_rare;         /* it stands for KEPT_ONE_IN looks */
    bool is_short;        /* for the default profile */
    bool is_pure;         /* the judge takes it unweighed */
    bool is_false;        /* else it is of the true key `key` */
    uint32_t scene, key;
} look;

/* Of the false looks that break a limit of the default profile, or that a pilot network finds
 * hopeless, one in so many is kept. All of them would take 10 GB. */
enum { KEPT_ONE_IN = 32 };

/* In the order of scenes, and of time. The caller frees the items. */
typedef LIST(look) looks;

/* For a built-in profile. */
void tables_for(td_tables *tables, const char *name, const td_kernel *kernel);

/* `pilot` is a rough final network, or NULL. */
bool looks_gather(looks *all, const script *scenes, const td_network *pilot,
                  const td_kernel *kernel, td_error *error);

#endif
