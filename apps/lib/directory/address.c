/* Addresses and trunks: read as people type them, and taken apart. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <tonedial/callsign.h>

#include "apps/lib/base/report.h"
#include "apps/lib/directory/entry.h"

#define DIGITS "0123456789"
#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define HOST_CHARACTERS DIGITS CAPITALS "abcdefghijklmnopqrstuvwxyz.-"

enum {
    MAX_NUMBER_DIGITS = 15, /* as in ITU-T E.164 and X.121 */
    MAX_PREFIX_LENGTH = 8,
    MAX_PORT = 65535,
};

static bool made_of(const char *text, const char *alphabet, size_t longest)
{
    const size_t length = strspn(text, alphabet);
    return length && length <= longest && !text[length];
}

static void copy_part(char *to, size_t size, const char *from, size_t length)
{
    length = length < size ? length : size - 1;
    memcpy(to, from, length);
    to[length] = '\0';
}

address_parts address_split(const char *address)
{
    address_parts parts = {0};
    const size_t length = strcspn(address, "/@");
    const char *tail = address + length + (address[length] != '\0');
    if (strspn(address, DIGITS) == length) {
        copy_part(parts.number, ADDRESS_SIZE, address, length);
        copy_part(parts.region, ADDRESS_SIZE, tail, strlen(tail));
        return parts;
    }
    size_t region = length;
    while (region && !isdigit((unsigned char)address[region - 1]))
        region--;
    copy_part(parts.call, ADDRESS_SIZE, address, region ? length : 0);
    copy_part(parts.region, ADDRESS_SIZE, address, region);
    copy_part(parts.suffix, ADDRESS_SIZE, address + region, length - region);
    copy_part(parts.extension, ADDRESS_SIZE, tail, strlen(tail));
    return parts;
}

/* In capitals and without spaces. False if it is too long. */
static bool normalise(char to[ADDRESS_SIZE], const char *typed)
{
    size_t length = 0;
    for (; *typed && length < ADDRESS_SIZE - 1; typed++)
        if (*typed != ' ')
            to[length++] = (char)toupper((unsigned char)*typed);
    to[length] = '\0';
    return !*typed;
}

static bool is_prefix(const char *text)
{
    return made_of(text, DIGITS CAPITALS, MAX_PREFIX_LENGTH);
}

static bool is_number(const char *text)
{
    const size_t digits = strspn(text, DIGITS);
    return digits && digits <= MAX_NUMBER_DIGITS &&
           (!text[digits] || (text[digits] == '@' && is_prefix(text + digits + 1)));
}

bool address_parse(char address[ADDRESS_SIZE], const char *typed, td_error *error)
{
    char text[ADDRESS_SIZE];
    if (normalise(address, typed) && is_number(address))
        return true;
    if (strlen(typed) >= sizeof text || !strpbrk(address, CAPITALS) || strchr(address, '@'))
        return fail(error, "\"%.40s\" is neither a callsign nor a service such as 805000@OE9",
                    typed);

    const char *mark = strrchr(typed, '/') ? strrchr(typed, '/') : strrchr(typed, '-');
    const bool extended = mark && made_of(mark + 1, DIGITS, ADDRESS_SIZE);
    if (extended && (*mark != '/' || mark[1] == '0' || strcmp(mark + 2, "0") != 0))
        return fail(error, "%s: an extension is one of /10, /20 ... /90", typed);
    copy_part(text, sizeof text, typed, extended ? (size_t)(mark - typed) : strlen(typed));

    td_callsign callsign;
    if (td_callsign_parse(&callsign, sizeof callsign, text, error) != TD_OK)
        return false;
    snprintf(address, ADDRESS_SIZE, "%s%s", callsign.call, extended ? mark : "");
    return true;
}

bool prefix_parse(char address[ADDRESS_SIZE], const char *typed, td_error *error)
{
    if (strcasecmp(typed, INTERNATIONAL_GATEWAY) == 0)
        snprintf(address, ADDRESS_SIZE, INTERNATIONAL_GATEWAY);
    else if (!normalise(address, typed) || !is_prefix(address))
        return fail(error, "\"%.40s\" is neither a callsign prefix, such as OE1 or S5, nor \"%s\"",
                    typed, INTERNATIONAL_GATEWAY);
    return true;
}

/* The length of the host at the start of `text`; 0 if there is none. */
static size_t host_length(const char *text)
{
    if (*text != '[')
        return isalnum((unsigned char)*text) ? strspn(text, HOST_CHARACTERS) : 0;
    const size_t inside = strspn(text + 1, DIGITS "abcdefABCDEF:.");
    return inside > 1 && text[1 + inside] == ']' ? inside + 2 : 0;
}

bool trunk_split(const char *trunk, trunk_parts *parts)
{
    *parts = (trunk_parts){.iax = strncasecmp(trunk, "iax:", 4) == 0};
    if (strlen(trunk) >= TRUNK_SIZE || (!parts->iax && strncasecmp(trunk, "sip:", 4) != 0))
        return false;
    const char *rest = trunk + 4;
    const size_t user = strspn(rest, HOST_CHARACTERS "_");
    if (user && rest[user] == '@') {
        copy_part(parts->user, TRUNK_SIZE, rest, user);
        rest += user + 1;
    }
    const size_t host = host_length(rest);
    copy_part(parts->host, TRUNK_SIZE, rest, host);
    rest += host;
    if (*rest == ':' && made_of(rest + 1, DIGITS, 5))
        parts->port = (unsigned)strtoul(rest + 1, NULL, 10);
    return host && (!*rest || (parts->port && parts->port <= MAX_PORT));
}
