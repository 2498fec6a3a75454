/* One sender's USRP. Every frame that is taken is passed on, and every over ends. */
#include "fuzz/receivers.h"

enum { HANG_MS = 200 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    received all = {0};
    const receiver_sink sink = checking_sink(&all);
    usrp_receiver receiver;
    usrp_receiver_init(&receiver, &sink, WAIT_MS, HANG_MS);
    uint64_t now_ms = 0, frames = 0;
    for (fuzz_input input = {data, size}; input.left;) {
        size_t bytes;
        uint8_t *datagram = take_datagram(&input, &now_ms, &bytes);
        const usrp_packet packet = usrp_parse(datagram, bytes);
        usrp_receiver_expire(&receiver, now_ms);
        if (packet.kind != USRP_MALFORMED &&
            usrp_receiver_take(&receiver, &packet, datagram, bytes, now_ms))
            frames += packet.voice != NULL;
        free(datagram);
    }
    usrp_receiver_expire(&receiver, UINT64_MAX);
    REQUIRE(!receiver.keyed && !receiver.order.count);
    REQUIRE(all.samples >= frames * USRP_FRAME_SAMPLES);
    REQUIRE(all.samples <= frames * (USRP_FRAME_SAMPLES + CONCEAL_MAX));
    return 0;
}
