/* Numeric network addresses. Names are not looked up, as a look-up can stall. */
#ifndef GATEWAY_ENDPOINT_H
#define GATEWAY_ENDPOINT_H

#include <netinet/in.h>
#include <stdbool.h>

typedef union gw_endpoint {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} gw_endpoint;

typedef struct gw_endpoint_text {
    char text[INET6_ADDRSTRLEN + sizeof "[]:65535"];
} gw_endpoint_text;

/* "PORT" (on loopback), "HOST" (with port 0) or "HOST:PORT". A host is an IPv4 address, an IPv6
 * address (in brackets if a port follows), or "localhost". */
bool endpoint_parse(gw_endpoint *address, const char *text);

gw_endpoint endpoint_copy(const struct sockaddr *address);
socklen_t endpoint_size(const struct sockaddr *address);
unsigned endpoint_port(const struct sockaddr *address);
bool endpoint_is_loopback(const struct sockaddr *address);

/* Orders as strcmp does, whatever the ports. */
int endpoint_compare_hosts(const gw_endpoint *a, const gw_endpoint *b);

/* A pattern with port 0 matches every port. An IPv4 address matches its IPv6 form. */
bool endpoint_matches(const struct sockaddr *pattern, const struct sockaddr *address);

/* Whether what is sent to `to` surely arrives at a socket of this machine that is bound to `bound`.
 */
bool endpoint_reaches(const struct sockaddr *to, const struct sockaddr *bound);

gw_endpoint_text endpoint_host(const struct sockaddr *address);
gw_endpoint_text endpoint_text(const struct sockaddr *address); /* with the port */

#endif
