/* The calls that both drop-ins export, with the types that spandsp gives them. Programs go on using
 * spandsp's own header; this one lets the drop-ins build without it. The two calls that differ
 * between spandsp's versions are in spandsp0.c and spandsp3.c. */
#ifndef BINDINGS_SPANDSP_DTMF_H
#define BINDINGS_SPANDSP_DTMF_H

#include <tonedial/base.h>

enum {
    DTMF_RATE_HZ = 8000,
    DTMF_QUEUE_KEYS = 128,
};

typedef struct dtmf_rx_state_s dtmf_rx_state_t;
typedef struct dtmf_tx_state_s dtmf_tx_state_t;
typedef void keys_callback(void *context, const char *keys, int count);
typedef void edge_callback(void *context, int key, int level_dbm0, int samples_since_last);
typedef void refill_callback(void *context);

TD_API dtmf_rx_state_t *dtmf_rx_init(dtmf_rx_state_t *handle, keys_callback *on_keys,
                                     void *context);
TD_API void dtmf_rx_set_realtime_callback(dtmf_rx_state_t *handle, edge_callback *on_edge,
                                          void *context);
TD_API int dtmf_rx(dtmf_rx_state_t *handle, const int16_t *samples, int count);
TD_API int dtmf_rx_fillin(dtmf_rx_state_t *handle, int count);
TD_API int dtmf_rx_status(dtmf_rx_state_t *handle);
TD_API size_t dtmf_rx_get(dtmf_rx_state_t *handle, char *keys, int most);
TD_API struct logging_state_s *dtmf_rx_get_logging_state(dtmf_rx_state_t *handle);
TD_API int dtmf_rx_release(dtmf_rx_state_t *handle);
TD_API int dtmf_rx_free(dtmf_rx_state_t *handle);

TD_API void dtmf_tx_set_level(dtmf_tx_state_t *handle, int low_dbm0, int twist_db);
TD_API void dtmf_tx_set_timing(dtmf_tx_state_t *handle, int on_ms, int off_ms);
TD_API int dtmf_tx_put(dtmf_tx_state_t *handle, const char *keys, int count);
TD_API int dtmf_tx(dtmf_tx_state_t *handle, int16_t *samples, int most);
TD_API int dtmf_tx_release(dtmf_tx_state_t *handle);
TD_API int dtmf_tx_free(dtmf_tx_state_t *handle);

/* What dtmf_rx_parms and dtmf_tx_init do. `on_empty` may be NULL. */
void receiver_set_limits(dtmf_rx_state_t *handle, int filter_dial_tone, float low_twist_db,
                         float high_twist_db, float min_level_dbm0);
dtmf_tx_state_t *transmitter_init(dtmf_tx_state_t *handle, refill_callback *on_empty,
                                  void *context);

/* Each version's file defines this. */
typedef struct spandsp_version {
    const char *soname, *other_soname; /* of the spandsp that it stands in for, and of the other */
    const char *other_drop_in;
    float level_share; /* of the two tones' power, that the real-time callback gives as the level */
} spandsp_version;
extern const spandsp_version drop_in_version;

/* Says once, on standard error, if the program has loaded only the other version of spandsp. The
 * calls have the same names there, so the linker cannot tell. */
void warn_of_other_version(void);

#endif
