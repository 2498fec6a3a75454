/* libpcap refuses a pcapng file whose interfaces differ in link type or snap length, as they do
 * when Wireshark captures on several at once. So it is shown a start in which they are all alike.
 */
#ifndef APPS_LIB_CAPTURE_INTERFACES_H
#define APPS_LIB_CAPTURE_INTERFACES_H

#include "apps/lib/audio/bytes.h"

enum { MAX_LINK_TYPES = 8 };

typedef struct capture_start {
    uint8_t *bytes; /* to free */
    size_t size;
    int link_types[MAX_LINK_TYPES]; /* that it had: each once, as libpcap numbers them */
    size_t link_count;              /* 0 for a pcap file */
} capture_start;

/* Reads from the input's beginning up to its first packet. */
capture_start capture_start_read(byte_input *input);

#endif
