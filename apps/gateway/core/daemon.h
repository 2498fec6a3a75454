/* The running gateway. */
#ifndef GATEWAY_DAEMON_H
#define GATEWAY_DAEMON_H

/* Runs the settings in `path` until a signal or the end of all inputs. SIGHUP reads them again.
 * Returns the exit status. */
int daemon_run(const char *path);

#endif
