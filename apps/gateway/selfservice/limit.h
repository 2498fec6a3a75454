/* Rate limits: a burst of tries for each name, and then one each interval. Names share a fixed
 * table by a keyed hash, so memory is bounded and two that collide merely share a limit. */
#ifndef GATEWAY_SELFSERVICE_LIMIT_H
#define GATEWAY_SELFSERVICE_LIMIT_H

#include <sodium.h>
#include <stdint.h>

enum { LIMIT_SLOTS = 4096 };

typedef struct rate_limit {
    int64_t burst, interval_s;
    uint8_t key[crypto_shorthash_KEYBYTES];
    int64_t rested_at_s[LIMIT_SLOTS]; /* when the whole burst is there again */
} rate_limit;

void limit_init(rate_limit *limit, int burst, int interval_s);

/* Seconds until `name` may try; 0 if it may now. */
int64_t limit_wait(const rate_limit *limit, const char *name, int64_t now_s);

void limit_count(rate_limit *limit, const char *name, int64_t now_s);

/* Takes back one try that was counted. */
void limit_refund(rate_limit *limit, const char *name);

#endif
