/* One sender's RTP. Every press has its release, and nothing is left waiting. */
#include "fuzz/receivers.h"

enum { EVENT_TYPE = 101 };

static void require_within(const rtp_packet *packet, const uint8_t *datagram, size_t size)
{
    uint8_t header[RTP_HEADER_BYTES];
    REQUIRE(packet->payload >= datagram + RTP_HEADER_BYTES);
    REQUIRE(packet->payload + packet->size <= datagram + size);
    rtp_write_header(header, packet);
    REQUIRE(!memcmp(header + 1, datagram + 1, sizeof header - 1));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    received all = {0};
    rtp_receiver receiver;
    rtp_receiver_init(&receiver, (media_sink){check_media, &all}, EVENT_TYPE, WAIT_MS);
    uint64_t now_ms = 0, most_samples = 0;
    for (fuzz_input input = {data, size}; input.left;) {
        size_t bytes;
        uint8_t *datagram = take_datagram(&input, &now_ms, &bytes);
        rtp_packet packet;
        rtp_receiver_expire(&receiver, now_ms);
        if (!rtp_is_control(datagram, bytes) && rtp_parse(&packet, datagram, bytes)) {
            require_within(&packet, datagram, bytes);
            if (rtp_receiver_take(&receiver, &packet, datagram, bytes, now_ms) ||
                receiver.order.queue.kept)
                most_samples += packet.size;
        }
        free(datagram);
    }
    rtp_receiver_expire(&receiver, UINT64_MAX);
    REQUIRE(!all.pressed && !receiver.order.queue.count && !receiver.order.queue.kept &&
            all.samples <= most_samples);
    return 0;
}
