/* What is left of a captured frame when its link, IP and transport headers are taken off. */
#ifndef APPS_LIB_CAPTURE_DATAGRAM_H
#define APPS_LIB_CAPTURE_DATAGRAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* It has no padding, so it may be compared and hashed as bytes. */
typedef struct ip_endpoint {
    uint8_t host[16]; /* IPv4 as ::ffff:a.b.c.d */
    uint16_t port;
} ip_endpoint;

typedef struct datagram {
    ip_endpoint from, to;
    bool is_tcp;      /* a segment, which may hold SDP */
    bool is_cut;      /* the capture's snap length took its end */
    bool is_sip_info; /* it was not captured, but made for a key in a SIP message */
    const uint8_t *bytes;
    size_t size;
    uint64_t time_us; /* since the capture's first frame; it never goes back */
} datagram;

typedef void datagram_taker(void *context, const datagram *next);

void ip_endpoint_set_v4(ip_endpoint *endpoint, const uint8_t address[4]);

/* "192.0.2.7:5004" or "[2001:db8::7]:5004". Returns `text`. */
enum { ENDPOINT_TEXT_BYTES = 56 };
const char *ip_endpoint_text(const ip_endpoint *endpoint, char text[ENDPOINT_TEXT_BYTES]);

#endif
