#include "apps/lib/net/receiver.h"

void receiver_pass_audio(const receiver_sink *sink, gw_concealer *concealer, size_t gap, bool lost,
                         const int16_t *samples, size_t count)
{
    if (gap && lost && gap <= CONCEAL_MAX) {
        int16_t filling[CONCEAL_MAX];
        conceal_fill(concealer, filling, gap, samples, count);
        conceal_remember(concealer, filling, gap);
        sink->audio(sink->context, filling, gap);
    } else if (gap) {
        conceal_remember(concealer, NULL, gap);
        sink->skip(sink->context, gap);
    }
    conceal_remember(concealer, samples, count);
    sink->audio(sink->context, samples, count);
}
