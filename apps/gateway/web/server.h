/* The web server, on threads of its own. */
#ifndef GATEWAY_SERVER_H
#define GATEWAY_SERVER_H

#include "core/config.h"
#include "web/board.h"

typedef struct web_server web_server;

/* Opens the sites and listens, on the socket of `running` if that has the same address, but serves
 * nothing until it is started. `running` may be NULL. */
web_server *web_open(const gw_config *config, gw_board *board, const web_server *running,
                     td_error *error);

/* Each does nothing with NULL. */
void web_start(web_server *server);
void web_close(web_server *server);

#endif
