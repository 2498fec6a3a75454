/* A hash table that knows which of its entries has gone unused for longest. It does not own them.
 */
#ifndef APPS_LIB_CAPTURE_RECENT_H
#define APPS_LIB_CAPTURE_RECENT_H

#include <string.h>
#include <sys/queue.h>

#include "apps/lib/capture/datagram.h"

/* It has no padding. What a table does not need is 0. */
typedef struct flow_key {
    ip_endpoint from, to;
    uint32_t ssrc;
} flow_key;

/* Without the sender's port, as in the gateway: a NAT may change it. */
static inline flow_key flow_key_of(const datagram *carrier, uint32_t ssrc)
{
    flow_key key = {carrier->from, carrier->to, ssrc};
    key.from.port = 0;
    return key;
}

/* The same as comparing with flow_key_of(), whose fresh copy the processor is slow to read back. */
static inline bool flow_key_matches(const flow_key *key, const datagram *carrier, uint32_t ssrc)
{
    return key->ssrc == ssrc && !memcmp(&key->to, &carrier->to, sizeof key->to) &&
           !memcmp(key->from.host, carrier->from.host, sizeof key->from.host);
}

/* An entry is a struct that starts with this one. */
typedef struct recent_entry {
    flow_key key;
    struct recent_entry *next_in_bucket;
    TAILQ_ENTRY(recent_entry) by_use;
} recent_entry;

typedef struct recent_table {
    size_t count;
    TAILQ_HEAD(recent_order, recent_entry) by_use;
    recent_entry **buckets;
} recent_table;

void recent_init(recent_table *table);
void recent_free(recent_table *table); /* but not its entries */

/* NULL if there is none. Finding an entry counts as using it. */
void *recent_find(recent_table *table, const flow_key *key);
void recent_use(recent_table *table, recent_entry *entry);
void *recent_oldest(const recent_table *table);
void *recent_newest(const recent_table *table);
void *recent_next(const recent_entry *entry); /* the next newer */

void recent_add(recent_table *table, recent_entry *entry);
void recent_remove(recent_table *table, recent_entry *entry);

#endif
