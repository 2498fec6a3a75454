/* A copy of the board, and the same in Prometheus's text format. */
#ifndef GATEWAY_METRICS_H
#define GATEWAY_METRICS_H

#include "core/board.h"

typedef struct snapshot {
    board_channel *channels;
    board_output *outputs;
    size_t channel_count, output_count;
    double loop_age_s; /* since the event loop was last seen to run */
    bool stuck;        /* that is too long ago, so the rest is stale */
} snapshot;

snapshot snapshot_take(gw_board *board);
void snapshot_free(snapshot *seen);

void metrics_write(FILE *out, const snapshot *seen);

extern const struct count_name {
    const char *name, *help;
} count_names[COUNT_KINDS];

#endif
