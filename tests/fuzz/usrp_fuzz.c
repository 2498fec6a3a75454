/* One sender's USRP. Every frame that is taken is passed on, and no other but the strays
 * that began a new series. */
#include "fuzz/receivers.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    received all = {0};
    usrp_receiver receiver;
    usrp_receiver_init(&receiver, (media_sink){check_media, &all}, WAIT_MS);
    uint64_t now_ms = 0, frames = 0, strays = 0;
    for (fuzz_input input = {data, size}; input.left;) {
        size_t bytes;
        uint8_t *datagram = take_datagram(&input, &now_ms, &bytes);
        const usrp_packet packet = usrp_parse(datagram, bytes);
        reorder_expire(&receiver.order, now_ms);
        if (packet.kind != USRP_MALFORMED &&
            usrp_receiver_take(&receiver, &packet, datagram, bytes, now_ms))
            frames += packet.voice != NULL;
        else if (receiver.order.kept)
            strays += packet.voice != NULL;
        free(datagram);
    }
    reorder_expire(&receiver.order, UINT64_MAX);
    REQUIRE(!receiver.order.count && !receiver.order.kept);
    REQUIRE(all.samples >= frames * USRP_FRAME_SAMPLES);
    REQUIRE(all.samples <= (frames + strays) * USRP_FRAME_SAMPLES);
    return 0;
}
