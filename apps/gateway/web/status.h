/* The site that every web server has: the status page, /metrics and /healthz. */
#ifndef GATEWAY_STATUS_H
#define GATEWAY_STATUS_H

#include "core/board.h"
#include "core/config.h"

/* Its handlers' state. */
typedef struct status_view {
    gw_board *board;
    const site_config *sites; /* to link to */
} status_view;

extern const gw_site status_site;

#endif
