/* The board: what the loop's thread puts up for the web server's thread to read. Neither holds its
 * lock for longer than it takes to copy. */
#ifndef GATEWAY_BOARD_H
#define GATEWAY_BOARD_H

#include <stdio.h>

#include "core/input.h"
#include "core/record.h"

typedef enum source_state { SOURCE_STARTING, SOURCE_UP, SOURCE_DOWN, SOURCE_ENDED } source_state;
const char *source_state_name(source_state state);

typedef struct board_facts {
    source_state state;
    char reason[256];
    unsigned streams;
    bool has_squelch, has_way_out;
    unsigned overs; /* streams whose squelch is open */
    bool sending;
    bool starting; /* the way out or the rig, which has not yet worked or failed */
    char fault[sizeof(td_error) + 80]; /* of those; "" if none */
    char linked_to[SETTINGS_MAX_NAME + 1], room[256];
    int peak; /* of 16-bit samples */
    uint64_t counts[COUNT_KINDS];
} board_facts;

typedef struct gw_board gw_board;
typedef struct board_entry board_entry; /* a channel's */

gw_board *board_create(void);

/* It is listed once it has been shown, so that a reload does not flicker in the health. */
board_entry *board_add(gw_board *board, const char *name, const char *input);
void board_remove(board_entry *entry); /* NULL is allowed */

/* `record` may be NULL. The latest keys, near misses and decisions are kept. */
void board_show(board_entry *entry, const board_facts *facts, gw_record *record);

typedef struct board_output {
    char name[2 * SETTINGS_MAX_NAME];
    char fault[256]; /* "" while it works */
} board_output;

/* Takes over the array. The loop calls this five times a second, which shows that it runs. */
void board_show_outputs(gw_board *board, board_output *outputs, size_t count);

/* A copy of all outputs, to free; and the seconds since they were shown. */
board_output *board_outputs(gw_board *board, size_t *count, double *age_s);

typedef struct board_channel {
    char name[SETTINGS_MAX_NAME + 1];
    const char *input;
    board_facts facts;
} board_channel;

/* A copy of all channels, to free. */
board_channel *board_channels(gw_board *board, size_t *count);

/* Writes the records that are newer than `after`, as a JSON array in order for each channel and
 * type. Returns what to pass next time. */
uint64_t board_write_records(gw_board *board, uint64_t after, FILE *out);

#endif
