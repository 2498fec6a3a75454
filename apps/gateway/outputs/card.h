/* A sound card as a relay's carrier. */
#ifndef GATEWAY_OUTPUTS_CARD_H
#define GATEWAY_OUTPUTS_CARD_H

#include "core/relay_line.h"

void *card_out_open(gw_relay *relay, uv_loop_t *loop);
void card_out_close(void *state);

#endif
