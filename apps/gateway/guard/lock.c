#include "guard/lock.h"

#include <ctype.h>
#include <openssl/crypto.h>
#include <openssl/hmac.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/report.h"

bool lock_read_pin(lock_settings *settings, const char *text, td_error *error)
{
    settings->keys = 0;
    for (; *text; text++) {
        if (strchr(" -", *text))
            continue;
        if (!strchr("0123456789ABCDabcd", *text) || settings->keys == LOCK_MAX_KEYS)
            break;
        settings->pin[settings->keys++] = (char)toupper((unsigned char)*text);
    }
    return (!*text && settings->keys >= LOCK_MIN_KEYS) ||
           fail(error, "a PIN has %d to %d of the keys 0 to 9 and A to D", LOCK_MIN_KEYS,
                LOCK_MAX_KEYS);
}

/* RFC 4648, as authenticator apps show it: in either case, in groups, with or without padding. */
bool lock_read_seed(lock_settings *settings, const char *base32, td_error *error)
{
    static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
    unsigned bits = 0, bit_count = 0;
    settings->seed_bytes = 0;
    for (; *base32; base32++) {
        if (strchr(" -=", *base32))
            continue;
        const char *digit = strchr(alphabet, toupper((unsigned char)*base32));
        if (!digit)
            return fail(error,
                        "the secret is in base 32: the letters A to Z and the digits 2 to 7");
        bits = bits << 5 | (unsigned)(digit - alphabet);
        if ((bit_count += 5) < 8)
            continue;
        if (settings->seed_bytes == LOCK_MAX_SEED_BYTES)
            return fail(error, "the secret has more than %d bytes", LOCK_MAX_SEED_BYTES);
        settings->seed[settings->seed_bytes++] = (uint8_t)(bits >> (bit_count -= 8));
    }
    return settings->seed_bytes >= LOCK_MIN_SEED_BYTES ||
           fail(error, "the secret needs at least %d characters", LOCK_MIN_SEED_BYTES * 8 / 5);
}

/* RFC 4226, section 5.3. */
static bool is_code_of(const lock_settings *settings, int64_t step, const char *code)
{
    uint8_t counter[8], digest[EVP_MAX_MD_SIZE];
    unsigned size;
    for (int i = 0; i < 8; i++)
        counter[i] = (uint8_t)((uint64_t)step >> (56 - 8 * i));
    if (!HMAC(EVP_sha1(), settings->seed, (int)settings->seed_bytes, counter, sizeof counter,
              digest, &size))
        return false;
    const uint8_t *word = digest + (digest[size - 1] & 15);
    uint32_t value = (uint32_t)(word[0] & 127) << 24 | word[1] << 16 | word[2] << 8 | word[3];
    char right[LOCK_MAX_KEYS];
    for (size_t i = settings->keys; i--; value /= 10)
        right[i] = (char)('0' + value % 10);
    return CRYPTO_memcmp(code, right, settings->keys) == 0;
}

/* A step to either side allows for the time that dialling takes, and for the caller's clock. */
static bool is_right(const lock_settings *settings, lock_state *state, const char *code,
                     int64_t now)
{
    if (strlen(code) != settings->keys)
        return false;
    if (*settings->pin)
        return CRYPTO_memcmp(code, settings->pin, settings->keys) == 0;
    const int64_t present = now / LOCK_STEP_SECONDS;
    for (int64_t step = present + 1; step >= present - 1 && step > state->used_step; step--) {
        if (is_code_of(settings, step, code)) {
            state->used_step = step;
            return true;
        }
    }
    return false;
}

bool lock_same_secret(const lock_settings *a, const lock_settings *b)
{
    return !strcmp(a->pin, b->pin) && a->seed_bytes == b->seed_bytes &&
           memcmp(a->seed, b->seed, a->seed_bytes) == 0;
}

void lock_use_up(lock_state *state, int64_t time)
{
    state->used_step = MAX(state->used_step, time / LOCK_STEP_SECONDS + 1);
}

bool lock_is_locked(const lock_state *state, int64_t now)
{
    return now < state->locked_until;
}

lock_verdict lock_try(const lock_settings *settings, lock_state *state, const char *code,
                      int64_t now)
{
    state->locked_until = MIN(state->locked_until, now + LOCK_LONGEST_SECONDS); /* clocks get set */
    /* A right code is used up during a lock-out too, or a listener could send it just after. */
    const bool right = is_right(settings, state, code, now);
    if (lock_is_locked(state, now))
        return LOCK_LOCKED;
    if (right) {
        state->wrong = 0;
        return LOCK_OPENED;
    }
    if (++state->wrong < settings->tries)
        return LOCK_WRONG;
    const int64_t doublings = MIN(state->wrong - settings->tries, 20);
    state->locked_until =
        now + MIN((int64_t)settings->first_seconds << doublings, LOCK_LONGEST_SECONDS);
    return LOCK_WRONG_AND_LOCKED;
}
