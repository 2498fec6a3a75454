/* The running gateway. */
#ifndef GATEWAY_DAEMON_H
#define GATEWAY_DAEMON_H

#include "core/config.h"

/* Runs `config`, which it takes over, until a signal or the end of all inputs. SIGHUP reads `path`
 * again. Returns the exit status. */
int daemon_run(gw_config *config, const char *path);

#endif
