/* The calls that are particular to spandsp 3. */
#include "dtmf.h"

TD_API void dtmf_rx_parms(dtmf_rx_state_t *handle, int filter_dial_tone, float low_twist_db,
                          float high_twist_db, float min_level_dbm0);
TD_API dtmf_tx_state_t *dtmf_tx_init(dtmf_tx_state_t *handle, refill_callback *on_empty,
                                     void *context);

const spandsp_version drop_in_version = {"libspandsp.so.3", "libspandsp.so.2",
                                         "libtonedial-spandsp", .level_share = 0.5f};

void dtmf_rx_parms(dtmf_rx_state_t *handle, int filter_dial_tone, float low_twist_db,
                   float high_twist_db, float min_level_dbm0)
{
    receiver_set_limits(handle, filter_dial_tone, low_twist_db, high_twist_db, min_level_dbm0);
}

dtmf_tx_state_t *dtmf_tx_init(dtmf_tx_state_t *handle, refill_callback *on_empty, void *context)
{
    return transmitter_init(handle, on_empty, context);
}
