#include "core/endpoint.h"

#include <arpa/inet.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_number(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
}

static bool parse_parts(gw_endpoint *address, const char *host, const char *port_text)
{
    const unsigned long port = is_number(port_text) ? strtoul(port_text, NULL, 10) : -1ul;
    if (port > UINT16_MAX)
        return false;
    address->v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons((uint16_t)port)};
    if (inet_pton(AF_INET, strcasecmp(host, "localhost") ? host : "127.0.0.1",
                  &address->v4.sin_addr) == 1)
        return true;
    address->v6 =
        (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = htons((uint16_t)port)};
    return inet_pton(AF_INET6, host, &address->v6.sin6_addr) == 1;
}

bool endpoint_parse(gw_endpoint *address, const char *text)
{
    gw_endpoint_text copy;
    if (is_number(text))
        return parse_parts(address, "localhost", text);
    if (snprintf(copy.text, sizeof copy.text, "%s", text) >= (int)sizeof copy.text)
        return false;
    char *host = copy.text, *end = strchr(host, *host == '[' ? ']' : ':');
    if (!end || (*host != '[' && end != strrchr(host, ':')))
        return parse_parts(address, host, "0");
    if (*host == '[') {
        host++;
        *end++ = '\0';
        if (*end != ':')
            return !*end && parse_parts(address, host, "0");
    }
    *end = '\0';
    return parse_parts(address, host, end + 1);
}

socklen_t endpoint_size(const struct sockaddr *address)
{
    return address->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6)
                                          : sizeof(struct sockaddr_in);
}

gw_endpoint endpoint_copy(const struct sockaddr *address)
{
    gw_endpoint copy = {.v6 = {0}};
    memcpy(&copy, address, endpoint_size(address));
    return copy;
}

/* A socket on [::] reports IPv4 peers as ::ffff:a.b.c.d. */
static gw_endpoint unmapped(const struct sockaddr *address)
{
    const gw_endpoint given = endpoint_copy(address);
    if (given.any.sa_family != AF_INET6 || !IN6_IS_ADDR_V4MAPPED(&given.v6.sin6_addr))
        return given;
    gw_endpoint plain = {.v4 = {.sin_family = AF_INET, .sin_port = given.v6.sin6_port}};
    memcpy(&plain.v4.sin_addr, given.v6.sin6_addr.s6_addr + 12, 4);
    return plain;
}

unsigned endpoint_port(const struct sockaddr *address)
{
    const gw_endpoint copy = endpoint_copy(address);
    return ntohs(copy.any.sa_family == AF_INET6 ? copy.v6.sin6_port : copy.v4.sin_port);
}

bool endpoint_is_loopback(const struct sockaddr *address)
{
    const gw_endpoint plain = unmapped(address);
    return plain.any.sa_family == AF_INET6
               ? IN6_IS_ADDR_LOOPBACK(&plain.v6.sin6_addr)
               : ntohl(plain.v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

int endpoint_compare_hosts(const gw_endpoint *a, const gw_endpoint *b)
{
    if (a->any.sa_family != b->any.sa_family)
        return a->any.sa_family - b->any.sa_family;
    return a->any.sa_family == AF_INET6
               ? memcmp(a->v6.sin6_addr.s6_addr, b->v6.sin6_addr.s6_addr, sizeof a->v6.sin6_addr)
               : memcmp(&a->v4.sin_addr, &b->v4.sin_addr, sizeof a->v4.sin_addr);
}

bool endpoint_matches(const struct sockaddr *pattern, const struct sockaddr *address)
{
    const gw_endpoint a = unmapped(pattern), b = unmapped(address);
    return !endpoint_compare_hosts(&a, &b) &&
           (!endpoint_port(pattern) || endpoint_port(pattern) == endpoint_port(address));
}

static bool is_wildcard(const struct sockaddr *address)
{
    const gw_endpoint plain = unmapped(address);
    return plain.any.sa_family == AF_INET6 ? IN6_IS_ADDR_UNSPECIFIED(&plain.v6.sin6_addr)
                                           : plain.v4.sin_addr.s_addr == htonl(INADDR_ANY);
}

bool endpoint_reaches(const struct sockaddr *to, const struct sockaddr *bound)
{
    const bool same_family = unmapped(to).any.sa_family == bound->sa_family;
    if (endpoint_port(to) != endpoint_port(bound))
        return false;
    if (is_wildcard(bound)) /* [::] takes IPv4 too */
        return (same_family || bound->sa_family == AF_INET6) &&
               (endpoint_is_loopback(to) || is_wildcard(to));
    return endpoint_matches(bound, to) ||
           (same_family && is_wildcard(to) && endpoint_is_loopback(bound));
}

gw_endpoint_text endpoint_host(const struct sockaddr *address)
{
    const gw_endpoint plain = unmapped(address);
    const void *host = plain.any.sa_family == AF_INET6 ? (const void *)&plain.v6.sin6_addr
                                                       : (const void *)&plain.v4.sin_addr;
    gw_endpoint_text result = {""};
    inet_ntop(plain.any.sa_family, host, result.text, sizeof result.text);
    return result;
}

gw_endpoint_text endpoint_text(const struct sockaddr *address)
{
    const gw_endpoint_text host = endpoint_host(address);
    const bool v6 = strchr(host.text, ':');
    gw_endpoint_text result;
    snprintf(result.text, sizeof result.text, "%s%.*s%s:%u", v6 ? "[" : "", INET6_ADDRSTRLEN - 1,
             host.text, v6 ? "]" : "", (uint16_t)endpoint_port(address));
    return result;
}
