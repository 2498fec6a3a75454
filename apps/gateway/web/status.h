/* The site that every web server has: the status page, /metrics and /healthz. */
#ifndef GATEWAY_STATUS_H
#define GATEWAY_STATUS_H

#include "core/config.h"
#include "web/board.h"

/* Its handlers' state. */
typedef struct status_view {
    gw_board *board;
    const site_config *sites; /* to link to */
} status_view;

extern const gw_site status_site;

/* In Prometheus's text format. */
void metrics_write(FILE *out, const board_channel *channels, size_t count);

extern const struct count_name {
    const char *name, *help;
} count_names[COUNT_KINDS];

#endif
