#include "apps/lib/capture/recent.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

_Static_assert(sizeof(flow_key) == 5 * sizeof(uint64_t), "a key is hashed as whole words");

enum { BUCKET_BITS = 14 };

static size_t bucket_of(const flow_key *key)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    uint64_t words[sizeof *key / sizeof(uint64_t)], hash = 0;
    memcpy(words, key, sizeof words);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        hash = (hash ^ hash >> 32 ^ words[i]) * golden_ratio;
    return (size_t)(hash >> (64 - BUCKET_BITS));
}

void recent_init(recent_table *table)
{
    table->count = 0;
    TAILQ_INIT(&table->by_use);
    table->buckets = must(calloc(1 << BUCKET_BITS, sizeof(recent_entry *)));
}

void recent_free(recent_table *table)
{
    free(table->buckets);
}

/* Where the pointer to the key's entry is, or would be. */
static recent_entry **place_of(const recent_table *table, const flow_key *key)
{
    recent_entry **place = &table->buckets[bucket_of(key)];
    while (*place && memcmp(&(*place)->key, key, sizeof *key) != 0)
        place = &(*place)->next_in_bucket;
    return place;
}

void recent_use(recent_table *table, recent_entry *entry)
{
    TAILQ_REMOVE(&table->by_use, entry, by_use);
    TAILQ_INSERT_TAIL(&table->by_use, entry, by_use);
}

void *recent_find(recent_table *table, const flow_key *key)
{
    recent_entry *entry = *place_of(table, key);
    if (entry)
        recent_use(table, entry);
    return entry;
}

void *recent_oldest(const recent_table *table)
{
    return TAILQ_FIRST(&table->by_use);
}

void *recent_newest(const recent_table *table)
{
    return TAILQ_LAST(&table->by_use, recent_order);
}

void *recent_next(const recent_entry *entry)
{
    return TAILQ_NEXT(entry, by_use);
}

void recent_add(recent_table *table, recent_entry *entry)
{
    entry->next_in_bucket = NULL;
    *place_of(table, &entry->key) = entry;
    TAILQ_INSERT_TAIL(&table->by_use, entry, by_use);
    table->count++;
}

void recent_remove(recent_table *table, recent_entry *entry)
{
    *place_of(table, &entry->key) = entry->next_in_bucket;
    TAILQ_REMOVE(&table->by_use, entry, by_use);
    table->count--;
}
