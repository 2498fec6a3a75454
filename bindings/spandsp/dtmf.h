/* The calls that the drop-in exports, with the types that spandsp 0.0.6 gives them. Programs go on
 * using spandsp's own header; this one lets the drop-in build without it. */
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

TD_API dtmf_rx_state_t *dtmf_rx_init(dtmf_rx_state_t *handle, keys_callback *on_keys,
                                     void *context);
TD_API void dtmf_rx_set_realtime_callback(dtmf_rx_state_t *handle, edge_callback *on_edge,
                                          void *context);
TD_API void dtmf_rx_parms(dtmf_rx_state_t *handle, int filter_dial_tone, int low_twist_db,
                          int high_twist_db, int min_level_dbm0);
TD_API int dtmf_rx(dtmf_rx_state_t *handle, const int16_t *samples, int count);
TD_API int dtmf_rx_fillin(dtmf_rx_state_t *handle, int count);
TD_API int dtmf_rx_status(dtmf_rx_state_t *handle);
TD_API size_t dtmf_rx_get(dtmf_rx_state_t *handle, char *keys, int most);
TD_API struct logging_state_s *dtmf_rx_get_logging_state(dtmf_rx_state_t *handle);
TD_API int dtmf_rx_release(dtmf_rx_state_t *handle);
TD_API int dtmf_rx_free(dtmf_rx_state_t *handle);

TD_API dtmf_tx_state_t *dtmf_tx_init(dtmf_tx_state_t *handle);
TD_API void dtmf_tx_set_level(dtmf_tx_state_t *handle, int low_dbm0, int twist_db);
TD_API void dtmf_tx_set_timing(dtmf_tx_state_t *handle, int on_ms, int off_ms);
TD_API int dtmf_tx_put(dtmf_tx_state_t *handle, const char *keys, int count);
TD_API int dtmf_tx(dtmf_tx_state_t *handle, int16_t *samples, int most);
TD_API int dtmf_tx_release(dtmf_tx_state_t *handle);
TD_API int dtmf_tx_free(dtmf_tx_state_t *handle);

#endif
