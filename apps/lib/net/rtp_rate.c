#include "apps/lib/net/rtp_rate.h"

#include <stdlib.h>

enum { USUAL_FRAME = RTP_RATE_HZ / 50, OPUS_TICKS = 6 };

/* Packets are of 20 ms, or with Opus of a multiple of 10 ms. Where that is wrong, the stream's
 * clock runs slow, and so ends no number early. */
static unsigned guess(uint32_t step)
{
    if (step && step % (OPUS_TICKS * USUAL_FRAME / 2) == 0)
        return OPUS_TICKS;
    return step == 2 * USUAL_FRAME || step == 4 * USUAL_FRAME ? step / USUAL_FRAME : 0;
}

/* 8, 16, 32 or 48 kHz, to within a sixth. */
static uint8_t nearest(int64_t ticks, int64_t samples)
{
    static const uint8_t rates[] = {1, 2, 4, OPUS_TICKS};
    for (size_t i = 0; i < sizeof rates; i++)
        if (6 * llabs(ticks - rates[i] * samples) <= rates[i] * samples)
            return rates[i];
    return 0;
}

unsigned rtp_rate_learn(rtp_rate *self, const rtp_packet *packet, uint32_t step, int64_t now)
{
    if (packet->type < RTP_FIRST_DYNAMIC)
        return packet->type == RTP_COMFORT_NOISE ? 0 : 1;
    if (packet->type != self->type)
        *self = (rtp_rate){packet->type, .timestamp = packet->timestamp, now};
    if (now - self->since >= RTP_RATE_HZ) {
        const uint8_t rate =
            nearest((int32_t)(packet->timestamp - self->timestamp), now - self->since);
        *self = (rtp_rate){self->type, rate, rate && rate == self->last ? rate : self->measured,
                           packet->timestamp, now};
    }
    return self->measured ? self->measured : guess(step);
}
