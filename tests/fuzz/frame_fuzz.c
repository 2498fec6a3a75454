/* Frames, each in a block of its own, through the layers and into the reader of SDP. libpcap's
 * buffer would hide a read past a frame's end. */
#include <pcap/dlt.h>

#include "apps/lib/capture/layers.h"
#include "apps/lib/capture/sdp.h"
#include "fuzz/fuzz.h"

static void require_formats(recent_table *sdp, const datagram *message)
{
    for (uint8_t type = 96; type <= 101; type++) {
        const payload_format format = sdp_format(sdp, &(flow_key){.to.port = 6000}, type);
        REQUIRE(format.type == type && TERMINATED(format.name));
        REQUIRE(!format.codec || (format.clock_hz >= TD_MIN_RATE_HZ && format.channels));
    }
    char text[ENDPOINT_TEXT_BYTES];
    REQUIRE(strchr(ip_endpoint_text(&message->from, text), ':'));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const int links[] = {DLT_EN10MB, DLT_LINUX_SLL, DLT_LINUX_SLL2, DLT_NULL, DLT_RAW};
    ip_fragments fragments = {0};
    recent_table sdp;
    recent_init(&sdp);
    for (fuzz_input input = {data, size}; input.left;) {
        const int link = links[take_number(&input, 1) % (sizeof links / sizeof *links)];
        datagram frame = {.size = take_number(&input, 2)};
        uint8_t *bytes = take_bytes(&input, &frame.size);
        frame.bytes = bytes;
        if (layers_open(&frame, link, &fragments)) {
            REQUIRE(frame.size <= size);
            volatile uint64_t all_read = hash_on(1, frame.bytes, frame.size);
            (void)all_read;
            sdp_take(&sdp, &frame);
            require_formats(&sdp, &frame);
        }
        free(bytes);
    }
    sdp_free(&sdp);
    fragments_free(&fragments);
    return 0;
}
