/* dtmf_tx_*, on the generator. In spandsp a new level or timing holds from the next key, waiting
 * keys included, so the keys wait here and the generator gets one at a time. */
#include <math.h>
#include <stdatomic.h>
#include <string.h>
#include <tonedial/generator.h>

#include "dtmf.h"
#include "handles.h"

enum { DEFAULT_ON_MS = 50, DEFAULT_OFF_MS = 55, DEFAULT_LEVEL_DBM0 = -10 }; /* spandsp's */

typedef struct transmitter {
    td_generator *generator; /* made for the first key */
    td_generator_config made_with, wanted;
    refill_callback *on_empty;
    void *context;
    /* A ring without a lock: as in spandsp, one thread may put keys while another plays them. Each
     * count has one writer, and wraps at a multiple of the ring's size. */
    atomic_uint put, taken;
    char keys[DTMF_QUEUE_KEYS];
} transmitter;

static void clean_up(void *state)
{
    td_generator_destroy(((transmitter *)state)->generator);
}

dtmf_tx_state_t *transmitter_init(dtmf_tx_state_t *handle, refill_callback *on_empty, void *context)
{
    warn_of_other_version();
    static const state_kind kind = {sizeof(transmitter), clean_up};
    handle = handle_attach(handle, &kind);
    transmitter *tx = handle_state(handle);
    if (!tx)
        return NULL;
    clean_up(tx);
    *tx = (transmitter){.on_empty = on_empty, .context = context};
    td_generator_config_init(&tx->wanted, sizeof tx->wanted);
    tx->wanted.sample_rate_hz = DTMF_RATE_HZ;
    tx->wanted.queue_keys = 1;
    dtmf_tx_set_level(handle, DEFAULT_LEVEL_DBM0, 0);
    dtmf_tx_set_timing(handle, DEFAULT_ON_MS, DEFAULT_OFF_MS);
    return handle;
}

/* spandsp takes any value, so one outside the generator's range becomes the nearest within it. */
static float within(float value, float lowest, float highest)
{
    return fminf(fmaxf(value, lowest), highest);
}

void dtmf_tx_set_level(dtmf_tx_state_t *handle, int low_dbm0, int twist_db)
{
    transmitter *tx = handle_state(handle);
    if (!tx)
        return;
    const float twist = within(twist_db, -60, 60);
    /* The two peaks add up, to just under that of a full-scale sine (3.14 dBm0) at most. */
    const float loudest = 3.13f - 20 * log10f(1 + powf(10, -fabsf(twist) / 20));
    tx->wanted.twist_db = twist;
    tx->wanted.level_dbm0 = within(low_dbm0 + fmaxf(twist, 0), -90, loudest);
}

void dtmf_tx_set_timing(dtmf_tx_state_t *handle, int on_ms, int off_ms)
{
    transmitter *tx = handle_state(handle);
    if (!tx)
        return;
    tx->wanted.on_ms = on_ms < 0 ? DEFAULT_ON_MS : within(on_ms, 1, 600000);
    tx->wanted.off_ms = off_ms < 0 ? DEFAULT_OFF_MS : within(off_ms, 0, 600000);
}

static int keys_waiting(const transmitter *tx)
{
    return (int)(tx->put - tx->taken);
}

/* As spandsp does, whatever its header says: adds all and returns 0, or adds none and returns how
 * many too many there were. */
int dtmf_tx_put(dtmf_tx_state_t *handle, const char *keys, int count)
{
    transmitter *tx = handle_state(handle);
    if (!tx)
        return -1;
    if (count < 0)
        count = (int)strnlen(keys, INT32_MAX);
    const int room = DTMF_QUEUE_KEYS - keys_waiting(tx);
    if (count > room)
        return count - room;
    const unsigned first = tx->put;
    for (int i = 0; i < count; i++)
        tx->keys[(first + i) % DTMF_QUEUE_KEYS] = keys[i];
    tx->put = first + count; /* only now may the other thread take them */
    return 0;
}

static bool is_outdated(const transmitter *tx)
{
    const td_generator_config *old = &tx->made_with, *new = &tx->wanted;
    return !tx->generator || old->on_ms != new->on_ms || old->off_ms != new->off_ms ||
           old->level_dbm0 != new->level_dbm0 || old->twist_db != new->twist_db;
}

/* Hands the generator the next waiting character, if that is a key. False if it has none to take.
 */
static bool take_next(transmitter *tx)
{
    if (!keys_waiting(tx) && tx->on_empty)
        tx->on_empty(tx->context);
    if (!keys_waiting(tx))
        return false;
    if (is_outdated(tx)) {
        td_generator_destroy(tx->generator);
        if (td_generator_create(&tx->generator, &tx->wanted, NULL) != TD_OK)
            return false;
        tx->made_with = tx->wanted;
    }
    const char key[] = {tx->keys[tx->taken % DTMF_QUEUE_KEYS], 0};
    tx->taken++;
    if (strchr(TD_KEYS, key[0]))
        td_generator_queue(tx->generator, 0, key, NULL);
    return true;
}

int dtmf_tx(dtmf_tx_state_t *handle, int16_t *samples, int most)
{
    transmitter *tx = handle_state(handle);
    int done = 0;
    while (tx && done < most) {
        const uint64_t left = td_generator_remaining(tx->generator, 0);
        if (!left && !take_next(tx))
            break;
        const int piece = left < (uint64_t)(most - done) ? (int)left : most - done;
        td_generator_read(tx->generator, 0, samples + done, piece);
        done += piece;
    }
    return done;
}

int dtmf_tx_release(dtmf_tx_state_t *handle)
{
    return handle_release(handle);
}

int dtmf_tx_free(dtmf_tx_state_t *handle)
{
    return handle_free(handle);
}
