/* Regroups the datagrams of a short time by sender and receiver. With thousands of streams taking
 * turns, each packet finds its stream's state gone from the CPU's cache; a run of packets finds it
 * there, and costs a third. No I/O. */
#ifndef APPS_LIB_CAPTURE_BATCH_H
#define APPS_LIB_CAPTURE_BATCH_H

#include "apps/lib/capture/datagram.h"

typedef struct datagram_batch datagram_batch;

datagram_batch *batch_create(void);
void batch_destroy(datagram_batch *batch); /* NULL is allowed */

/* Keeps a copy. False if there is no room. */
bool batch_add(datagram_batch *batch, const datagram *found);

/* Hands over all, and is then empty. Those from one host to one port keep their order. */
void batch_empty(datagram_batch *batch, datagram_taker *take, void *context);

#endif
