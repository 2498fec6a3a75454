/* dtmf_rx_*, on the detector. spandsp has no flush, so a key is handed over when it goes down. */
#include <math.h>
#include <string.h>
#include <tonedial/detector.h>

#include "dial_tone.h"
#include "dtmf.h"
#include "handles.h"

enum { NO_LEVEL_DBM0 = -99 }; /* spandsp's mark for silence, and for "leave it as it is" */

/* The detector measures level and twist within this, and a key right at a limit should pass. */
static const float tolerance_db = 0.5f;

typedef struct receiver {
    td_detector *detector;
    td_profile profile;
    bool outdated;  /* the detector is made anew before it hears more, but never within a key */
    bool restarted; /* by dtmf_rx_init: events from the old detector no longer count */
    bool filtering;
    dial_tone_filter filter;

    keys_callback *on_keys;
    edge_callback *on_edge;
    void *keys_context, *edge_context;

    char down;         /* the key that is sounding, or 0 */
    int64_t last_edge; /* on the detector's clock */
    size_t key_count;
    char keys[DTMF_QUEUE_KEYS];
    uint64_t logging[8]; /* room for spandsp's logging state, which we never read */
} receiver;

static void report_edge(receiver *rx, int key, int level_dbm0, uint64_t at)
{
    const int64_t since = (int64_t)at - rx->last_edge;
    rx->last_edge = (int64_t)at;
    if (rx->on_edge)
        rx->on_edge(rx->edge_context, key, level_dbm0,
                    since < 0 ? 0 : (int)(since > INT32_MAX ? INT32_MAX : since));
}

static void on_event(void *context, const td_event *event)
{
    receiver *rx = context;
    if (rx->restarted)
        return;
    if (event->type == TD_KEY_UP) {
        rx->down = 0;
        report_edge(rx, 0, NO_LEVEL_DBM0, event->start + event->length);
    } else if (event->type == TD_KEY_DOWN) {
        const float power = drop_in_version.level_share *
                            (powf(10, event->low_dbm0 / 10) + powf(10, event->high_dbm0 / 10));
        rx->down = event->key;
        /* As in spandsp, a key goes to one place only. */
        if (!rx->on_edge && rx->on_keys)
            rx->on_keys(rx->keys_context, (char[]){event->key, 0}, 1);
        else if (!rx->on_edge && rx->key_count < DTMF_QUEUE_KEYS)
            rx->keys[rx->key_count++] = event->key;
        else
            report_edge(rx, event->key, (int)lroundf(10 * log10f(power)), event->start);
    }
}

/* On failure the old detector stays. */
static bool renew_detector(receiver *rx)
{
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.sample_rate_hz = DTMF_RATE_HZ;
    config.profile = &rx->profile;
    config.on_event = on_event;
    config.context = rx;
    td_detector *detector;
    if (td_detector_create(&detector, &config, NULL) != TD_OK)
        return false;
    if (rx->detector && !rx->restarted)
        rx->last_edge -= (int64_t)td_detector_time(rx->detector, 0);
    td_detector_destroy(rx->detector);
    rx->detector = detector;
    rx->outdated = rx->restarted = false;
    return true;
}

static void clean_up(void *state)
{
    td_detector_destroy(((receiver *)state)->detector);
}

dtmf_rx_state_t *dtmf_rx_init(dtmf_rx_state_t *handle, keys_callback *on_keys, void *context)
{
    warn_of_other_version();
    static const state_kind kind = {sizeof(receiver), clean_up};
    dtmf_rx_state_t *attached = handle_attach(handle, &kind);
    receiver *rx = handle_state(attached);
    if (!rx)
        return NULL;
    /* An old detector is not destroyed here, as this call may come from one of its events. */
    *rx = (receiver){.detector = rx->detector,
                     .outdated = true,
                     .restarted = true,
                     .on_keys = on_keys,
                     .keys_context = context};
    td_profile_init(&rx->profile, sizeof rx->profile);
    if (rx->detector || renew_detector(rx))
        return attached;
    (handle ? handle_release : handle_free)(attached);
    return NULL;
}

void dtmf_rx_set_realtime_callback(dtmf_rx_state_t *handle, edge_callback *on_edge, void *context)
{
    receiver *rx = handle_state(handle);
    if (!rx)
        return;
    rx->on_edge = on_edge;
    rx->edge_context = context;
}

/* spandsp takes any value, so one outside the profile's range becomes the nearest within it. */
static void set_limit(receiver *rx, const char *name, float *field, float value)
{
    const td_profile_limit *limit;
    for (size_t i = 0; (limit = td_profile_limit_at(i)); i++)
        if (!strcmp(limit->name, name))
            value = fminf(fmaxf(value, limit->lowest), limit->highest);
    rx->outdated |= *field != value;
    *field = value;
}

void receiver_set_limits(dtmf_rx_state_t *handle, int filter_dial_tone, float low_twist_db,
                         float high_twist_db, float min_level_dbm0)
{
    receiver *rx = handle_state(handle);
    if (!rx)
        return;
    td_profile *profile = &rx->profile;
    if (filter_dial_tone >= 0)
        rx->filtering = filter_dial_tone;
    if (low_twist_db >= 0)
        set_limit(rx, "max_low_twist_db", &profile->max_low_twist_db, low_twist_db + tolerance_db);
    if (high_twist_db >= 0)
        set_limit(rx, "max_high_twist_db", &profile->max_high_twist_db,
                  high_twist_db + tolerance_db);
    if (min_level_dbm0 > NO_LEVEL_DBM0)
        set_limit(rx, "min_level_dbm0", &profile->min_level_dbm0, min_level_dbm0 - tolerance_db);
}

static void hear_filtered(receiver *rx, const int16_t *samples, int count)
{
    enum { BLOCK = 256 };
    for (int done = 0, size; done < count; done += size) {
        float block[BLOCK];
        size = count - done < BLOCK ? count - done : BLOCK;
        dial_tone_remove(&rx->filter, block, samples + done, size);
        td_detector_feed(rx->detector, 0, block, size, TD_F32);
    }
}

int dtmf_rx(dtmf_rx_state_t *handle, const int16_t *samples, int count)
{
    receiver *rx = handle_state(handle);
    if (!rx || (rx->outdated && !rx->down && !renew_detector(rx)))
        return count;
    if (rx->filtering)
        hear_filtered(rx, samples, count);
    else if (count > 0)
        td_detector_feed(rx->detector, 0, samples, count, TD_S16);
    return 0;
}

/* The lost samples are left out: as silence, they could split a key in two. */
int dtmf_rx_fillin(dtmf_rx_state_t *handle, int count)
{
    (void)handle, (void)count;
    return 0;
}

int dtmf_rx_status(dtmf_rx_state_t *handle)
{
    const receiver *rx = handle_state(handle);
    return rx ? rx->down : 0;
}

size_t dtmf_rx_get(dtmf_rx_state_t *handle, char *keys, int most)
{
    receiver *rx = handle_state(handle);
    size_t count = 0;
    if (rx && most > 0) {
        count = (size_t)most < rx->key_count ? (size_t)most : rx->key_count;
        memcpy(keys, rx->keys, count);
        rx->key_count -= count;
        memmove(rx->keys, rx->keys + count, rx->key_count);
    }
    keys[count] = 0;
    return count;
}

struct logging_state_s *dtmf_rx_get_logging_state(dtmf_rx_state_t *handle)
{
    receiver *rx = handle_state(handle);
    return rx ? (struct logging_state_s *)rx->logging : NULL;
}

int dtmf_rx_release(dtmf_rx_state_t *handle)
{
    return handle_release(handle);
}

int dtmf_rx_free(dtmf_rx_state_t *handle)
{
    return handle_free(handle);
}
