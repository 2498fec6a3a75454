/* What runs by one reading of the settings. A reload makes a new generation beside the old one, and
 * the two share the channels that have not changed. */
#ifndef GATEWAY_GENERATION_H
#define GATEWAY_GENERATION_H

#include "core/channel.h"

/* Starts as {0}. The arrays follow the config's lists. */
typedef struct generation {
    gw_config config;
    gw_channel **channels; /* ends in NULL */
    void **outputs;
    web_server *web;
} generation;

/* The slow part, for any thread: reads the settings and opens the web server, which may make files
 * that channels need. `running` may be NULL. On failure there is nothing to end. */
bool generation_load(generation *next, const char *path, gw_board *board, const web_server *running,
                     td_error *error);

/* Does the rest that can fail, and disturbs nothing of `running`. Retire it in either case. */
bool generation_open(generation *next, const generation *running, const channel_host *host,
                     td_error *error);

/* Refuses the half-dialled numbers of the channels that `next` starts anew. */
void generation_hand_over(const generation *old, const generation *next);

/* Ends the outputs, and the channels that `staying` lacks. The web server and settings remain. */
void generation_retire(generation *old, const generation *staying);

void generation_publish(const generation *now, gw_record *record);

/* Puts the state of the outputs on the board. Returns the first fault of a channel or an output as
 * a line to free, or NULL. */
char *generation_show_health(const generation *now, gw_board *board);

#endif
