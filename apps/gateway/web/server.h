/* The web server, on threads of its own. */
#ifndef GATEWAY_SERVER_H
#define GATEWAY_SERVER_H

#include "core/board.h"
#include "core/config.h"

/* As gw_web describes them. */
web_server *web_open(const gw_config *config, gw_board *board, const web_server *running,
                     td_error *error);
void web_start(web_server *server);
void web_close(web_server *server);
void web_wind_down(web_server *server);

#endif
