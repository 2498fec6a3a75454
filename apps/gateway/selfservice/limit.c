#include "selfservice/limit.h"

#include <string.h>

void limit_init(rate_limit *limit, int burst, int interval_s)
{
    memset(limit, 0, sizeof *limit);
    limit->burst = burst;
    limit->interval_s = interval_s;
    crypto_shorthash_keygen(limit->key);
}

static size_t slot_of(const rate_limit *limit, const char *name)
{
    uint64_t hash;
    crypto_shorthash((uint8_t *)&hash, (const uint8_t *)name, strlen(name), limit->key);
    return hash % LIMIT_SLOTS;
}

int64_t limit_wait(const rate_limit *limit, const char *name, int64_t now_s)
{
    const int64_t next_s =
        limit->rested_at_s[slot_of(limit, name)] - (limit->burst - 1) * limit->interval_s;
    return next_s > now_s ? next_s - now_s : 0;
}

void limit_count(rate_limit *limit, const char *name, int64_t now_s)
{
    int64_t *rested_at_s = &limit->rested_at_s[slot_of(limit, name)];
    *rested_at_s = (*rested_at_s > now_s ? *rested_at_s : now_s) + limit->interval_s;
}

void limit_refund(rate_limit *limit, const char *name)
{
    limit->rested_at_s[slot_of(limit, name)] -= limit->interval_s;
}
