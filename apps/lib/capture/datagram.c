#include "apps/lib/capture/datagram.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

static const uint8_t ipv4_prefix[12] = {[10] = 0xff, 0xff};

void ip_endpoint_set_v4(ip_endpoint *endpoint, const uint8_t address[4])
{
    memcpy(endpoint->host, ipv4_prefix, sizeof ipv4_prefix);
    memcpy(endpoint->host + sizeof ipv4_prefix, address, 4);
}

const char *ip_endpoint_text(const ip_endpoint *endpoint, char text[ENDPOINT_TEXT_BYTES])
{
    char host[INET6_ADDRSTRLEN];
    if (memcmp(endpoint->host, ipv4_prefix, sizeof ipv4_prefix) == 0)
        snprintf(text, ENDPOINT_TEXT_BYTES, "%s:%u",
                 inet_ntop(AF_INET, endpoint->host + sizeof ipv4_prefix, host, sizeof host),
                 endpoint->port);
    else
        snprintf(text, ENDPOINT_TEXT_BYTES, "[%s]:%u",
                 inet_ntop(AF_INET6, endpoint->host, host, sizeof host), endpoint->port);
    return text;
}
