#include "apps/lib/capture/sdp.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <tonedial/base.h>

#include "apps/lib/base/report.h"

enum { MAX_DESCRIPTIONS = 16384, MAX_FORMATS = 32, MAX_LINE_BYTES = 128, MAX_TYPE = 127 };

/* What one port receives. Its key has only `to`. */
typedef struct description {
    recent_entry entry;
    size_t count;
    payload_format formats[];
} description;

/* The "m=" section that is being read. */
typedef struct section {
    ip_endpoint session, own;
    bool is_media, is_video, is_secure;
    size_t count;
    payload_format formats[MAX_FORMATS];
} section;

static void forget(recent_table *known, description *old)
{
    if (old)
        recent_remove(known, &old->entry);
    free(old);
}

static void remember(recent_table *known, const ip_endpoint *receiver, const section *read)
{
    const flow_key key = {.to = *receiver};
    forget(known, recent_find(known, &key));
    if (known->count == MAX_DESCRIPTIONS)
        forget(known, recent_oldest(known));
    description *made = must(malloc(sizeof *made + read->count * sizeof *read->formats));
    made->entry.key = key;
    made->count = read->count;
    memcpy(made->formats, read->formats, read->count * sizeof *read->formats);
    recent_add(known, &made->entry);
}

static void end_section(recent_table *known, const section *read)
{
    if (!read->is_media || !read->own.port)
        return;
    remember(known, &read->own, read);
    /* Behind a NAT the host differs, but often the port does not. */
    remember(known, &(ip_endpoint){.port = read->own.port}, read);
}

static void add_format(section *read, payload_format format)
{
    size_t at = 0;
    while (at < read->count && read->formats[at].type != format.type)
        at++;
    if (at == MAX_FORMATS || !format.codec)
        return;
    format.is_secure = read->is_secure;
    read->formats[at] = format;
    read->count = MAX(read->count, at + 1);
}

/* "audio 5004 RTP/AVP 0 8 101" */
static void begin_section(section *read, const char *line)
{
    char *rest;
    const unsigned long port = strtoul(line + strcspn(line, " "), &rest, 10);
    if (port != read->own.port) /* else audio and video are bundled */
        read->count = 0;
    read->own = read->session;
    read->own.port = port <= UINT16_MAX ? (uint16_t)port : 0;
    read->is_media = true;
    read->is_video = !strncmp(line, "video", 5);
    read->is_secure = strstr(rest, "/SAVP");
    for (const char *word = strchr(rest, ' '); word; word = strchr(word + 1, ' ')) {
        const unsigned long type = strtoul(word, &rest, 10);
        if (rest != word && type <= MAX_TYPE)
            add_format(read, format_of_static_type((uint8_t)type));
    }
}

/* "IN IP4 192.0.2.7", with "/TTL" after a multicast group */
static void take_host(section *read, char *line)
{
    ip_endpoint *place = read->is_media ? &read->own : &read->session;
    uint8_t ipv4[4];
    line[strcspn(line, "/")] = '\0';
    if (!strncmp(line, "IN IP4 ", 7) && inet_pton(AF_INET, line + 7, ipv4) == 1)
        ip_endpoint_set_v4(place, ipv4);
    else if (!strncmp(line, "IN IP6 ", 7))
        inet_pton(AF_INET6, line + 7, place->host);
}

/* "96 opus/48000/2" */
static void take_rtpmap(section *read, char *line)
{
    char *name, *rest;
    const unsigned long type = strtoul(line, &name, 10);
    char *slash = strchr(name, '/');
    if (name == line || type > MAX_TYPE || !slash)
        return;
    *slash = '\0';
    const unsigned long clock_hz = strtoul(slash + 1, &rest, 10);
    const unsigned long channels = *rest == '/' ? strtoul(rest + 1, NULL, 10) : 1;
    if (read->is_video)
        add_format(read, format_of_video((uint8_t)type));
    else if (clock_hz >= TD_MIN_RATE_HZ && clock_hz <= TD_MAX_RATE_HZ && channels && channels <= 8)
        add_format(read, format_named((uint8_t)type, name + strspn(name, " "), (uint32_t)clock_hz,
                                      (uint8_t)channels));
}

static void take_line(recent_table *known, section *read, char *line)
{
    if (!strncmp(line, "v=", 2) || !strncmp(line, "m=", 2))
        end_section(known, read);
    if (!strncmp(line, "v=", 2))
        *read = (section){0};
    else if (!strncmp(line, "m=", 2))
        begin_section(read, line + 2);
    else if (!strncmp(line, "c=", 2))
        take_host(read, line + 2);
    else if (!strncasecmp(line, "a=rtpmap:", 9) && read->is_media)
        take_rtpmap(read, line + 9);
}

void sdp_take(recent_table *known, const datagram *message)
{
    const char *at = (const char *)message->bytes, *end = at + message->size;
    if (!memmem(at, message->size, "\nm=audio ", 9) && !memmem(at, message->size, "\nm=video ", 9))
        return;
    section read = {0};
    /* The last line may go on in the next TCP segment, so only one that ends counts. */
    for (const char *line_end; (line_end = memchr(at, '\n', (size_t)(end - at)));
         at = line_end + 1) {
        char line[MAX_LINE_BYTES] = "";
        memcpy(line, at, MIN((size_t)(line_end - at), sizeof line - 1));
        line[strcspn(line, "\r")] = '\0';
        take_line(known, &read, line);
    }
    end_section(known, &read);
}

payload_format sdp_format(recent_table *known, const flow_key *flow, uint8_t type)
{
    /* The receiver chooses the numbers (RFC 3264, 5.1), and most senders choose the same. */
    const ip_endpoint places[] = {
        flow->to, flow->from, {.port = flow->to.port}, {.port = flow->from.port}};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        const description *found = recent_find(known, &(flow_key){.to = places[i]});
        for (size_t j = 0; found && j < found->count; j++)
            if (found->formats[j].type == type)
                return found->formats[j];
    }
    return (payload_format){.type = type};
}

void sdp_free(recent_table *known)
{
    while (known->count)
        forget(known, recent_oldest(known));
    recent_free(known);
}
