#include "core/input.h"

extern const gw_input card_input, pipe_input, udp_input, usrp_input, rtp_input, mumble_input;

const gw_input *const gw_inputs[] = {
    &card_input, &pipe_input, &udp_input, &usrp_input, &rtp_input, &mumble_input, NULL,
};
