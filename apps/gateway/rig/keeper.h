/* The keeper: a process of its own that speaks to Hamlib's rigctld for one channel.
 *
 * rigctld leaves a transmitter keyed when its client dies. So the gateway never keys one itself. It
 * asks the keeper, again and again, and the keeper unkeys as soon as the asking stops: whether the
 * gateway has exited, crashed, frozen or been killed. */
#ifndef GATEWAY_RIG_KEEPER_H
#define GATEWAY_RIG_KEEPER_H

#include <sys/socket.h>
#include <tonedial/base.h>

/* Its arguments are this, a numeric host, a port, and its jobs. */
#define KEEPER_FLAG "--keep-rig"

enum { KEEPER_PTT = 'p', KEEPER_SQUELCH = 's' }; /* jobs */

/* On its standard input, a byte each. Keying holds for KEEPER_LEASE_MS. */
enum { KEEPER_KEY = '1', KEEPER_UNKEY = '0', KEEPER_LEASE_MS = 2000 };

/* On its standard output, a line for each change: one of these, and after KEEPER_DOWN the cause. */
enum { KEEPER_UP = 'U', KEEPER_DOWN = 'D', KEEPER_OPEN = 'O', KEEPER_CLOSED = 'C' };

/* Returns the exit status. */
int keeper_run(const char *host, const char *port, const char *jobs);

/* Unkeys once, from the calling process, which waits for that. */
bool keeper_unkey(const struct sockaddr *address, td_error *error);

#endif
