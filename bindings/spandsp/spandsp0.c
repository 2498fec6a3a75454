/* The calls that are particular to spandsp 0.0.6. */
#include "dtmf.h"

TD_API void dtmf_rx_parms(dtmf_rx_state_t *handle, int filter_dial_tone, int low_twist_db,
                          int high_twist_db, int min_level_dbm0);
TD_API dtmf_tx_state_t *dtmf_tx_init(dtmf_tx_state_t *handle);

const spandsp_version drop_in_version = {"libspandsp.so.2", "libspandsp.so.3",
                                         "libtonedial-spandsp3", .level_share = 1};

void dtmf_rx_parms(dtmf_rx_state_t *handle, int filter_dial_tone, int low_twist_db,
                   int high_twist_db, int min_level_dbm0)
{
    receiver_set_limits(handle, filter_dial_tone, (float)low_twist_db, (float)high_twist_db,
                        (float)min_level_dbm0);
}

dtmf_tx_state_t *dtmf_tx_init(dtmf_tx_state_t *handle)
{
    return transmitter_init(handle, NULL, NULL);
}
