/* A lock: a PIN or a time-based one-time code (RFC 6238), with a lock-out for wrong tries. No I/O.
 */
#ifndef GATEWAY_GUARD_LOCK_H
#define GATEWAY_GUARD_LOCK_H

#include <tonedial/base.h>

enum {
    LOCK_MIN_KEYS = 4,
    LOCK_MAX_KEYS = 16,
    LOCK_MIN_SEED_BYTES = 10, /* as authenticator apps make them; RFC 4226 asks for 16 */
    LOCK_MAX_SEED_BYTES = 64,
    LOCK_STEP_SECONDS = 30,
    LOCK_LONGEST_SECONDS = 24 * 3600,
};

typedef struct lock_settings {
    size_t keys;                 /* in a code */
    char pin[LOCK_MAX_KEYS + 1]; /* "" for one-time codes, which come from: */
    uint8_t seed[LOCK_MAX_SEED_BYTES];
    size_t seed_bytes;
    unsigned tries, first_seconds; /* wrong ones before the first lock-out, and its length */
} lock_settings;

/* All 0 is a new lock. Times are seconds since 1970. */
typedef struct lock_state {
    int64_t used_step; /* of the last one-time code that was taken */
    int64_t wrong;     /* tries since the last right one */
    int64_t locked_until;
} lock_state;

typedef enum lock_verdict {
    LOCK_OPENED,
    LOCK_WRONG,
    LOCK_WRONG_AND_LOCKED, /* this try has begun a lock-out */
    LOCK_LOCKED,           /* right or wrong, and the try does not count */
} lock_verdict;

/* Their errors never quote the text. */
bool lock_read_pin(lock_settings *settings, const char *text, td_error *error);
bool lock_read_seed(lock_settings *settings, const char *base32, td_error *error);

bool lock_same_secret(const lock_settings *a, const lock_settings *b);

/* Counts as used every one-time code that was valid at that time. */
void lock_use_up(lock_state *state, int64_t time);

bool lock_is_locked(const lock_state *state, int64_t now);
lock_verdict lock_try(const lock_settings *settings, lock_state *state, const char *code,
                      int64_t now);

#endif
