/* No standard defines the two bodies. application/dtmf-relay has lines such as "Signal=5" and
 * "Duration=160", and application/dtmf has the key alone. */
#include "apps/lib/capture/sip_info.h"

#include <ctype.h>
#include <string.h>
#include <sys/param.h>
#include <tonedial/base.h>

#include "apps/lib/net/rtp.h"

enum {
    MAX_MESSAGE_BYTES = 4096,
    EVENT_TYPE = 101,
    LEVEL_DBM0 = -10, /* which a message does not state */
    USUAL_MS = 100,
    SHORTEST_MS = 40,
    LONGEST_MS = 8000, /* that one event can hold */
    FLASH = '!',
    CHALLENGE = 0, /* in place of a key: the request was sent again with a password */
};

typedef struct info_message {
    uint64_t party; /* a hash of the Call-ID and of the sender's tag */
    uint64_t time_ms;
    uint32_t number; /* its CSeq, which stays when it is repeated or forwarded */
    uint16_t duration_ms;
    char key;
    ip_endpoint from, to;
} info_message;

/* What follows `name` and `mark` on the first line that starts so, or NULL. */
static const char *value_of(const char *text, const char *name, char mark)
{
    const size_t length = strlen(name);
    for (const char *line = text; line; line = strchr(line, '\n')) {
        line += *line == '\n';
        if (strncasecmp(line, name, length) != 0)
            continue;
        const char *rest = line + length + strspn(line + length, " \t");
        if (*rest == mark)
            return rest + 1 + strspn(rest + 1, " \t");
    }
    return NULL;
}

/* "" if it is missing. */
static const char *header(const char *head, const char *name, const char *compact)
{
    const char *value = value_of(head, name, ':');
    value = value ? value : value_of(head, compact, ':');
    return value ? value : "";
}

/* FNV-1a, up to the end of a token. */
static uint64_t hash_token(uint64_t hash, const char *text)
{
    for (size_t i = 0, length = strcspn(text, "; \t\r\n"); i < length; i++)
        hash = (hash ^ (uint8_t)text[i]) * 0x100000001b3;
    return hash;
}

static uint64_t party_of(const char *head)
{
    const char *from = header(head, "From", "f"), *tag = strcasestr(from, "tag=");
    const uint64_t call = hash_token(0xcbf29ce484222325, header(head, "Call-ID", "i"));
    return tag && tag < from + strcspn(from, "\n") ? hash_token(call, tag) : call;
}

/* The key itself, or its event's number. 0 if it is neither. */
static char key_of(const char *signal)
{
    static const char by_number[] = "0123456789*#ABCD!";
    const size_t length = strcspn(signal, " \t\r\n");
    if (length == 1)
        return strchr(by_number, toupper((unsigned char)*signal))
                   ? (char)toupper((unsigned char)*signal)
                   : 0;
    const bool is_number = length == 2 && signal[0] == '1' && signal[1] >= '0' && signal[1] <= '6';
    return is_number ? by_number[10 + signal[1] - '0'] : 0;
}

static bool read_body(info_message *read, const char *head, const char *body)
{
    const char *signal = value_of(body, "Signal", '='), *duration = value_of(body, "Duration", '=');
    const char *stated = header(head, "Content-Length", "l");
    const unsigned long ms = duration ? strtoul(duration, NULL, 10) : 0;
    read->duration_ms = (uint16_t)(ms ? MIN(ms, LONGEST_MS) : USUAL_MS);
    read->key = key_of(signal ? signal : body);
    return read->key && (!*stated || strtoul(stated, NULL, 10) == strlen(body));
}

static void add(sip_info *self, info_message read, const char *head, const datagram *carrier)
{
    read.party = party_of(head);
    read.number = (uint32_t)strtoul(header(head, "CSeq", "CSeq"), NULL, 10);
    read.time_ms = carrier->time_us / 1000;
    read.from = carrier->from;
    read.to = carrier->to;
    if (self->messages.count < SIP_INFO_MAX_MESSAGES)
        LIST_ADD(&self->messages, read);
    else
        self->is_partial = true;
}

static bool starts_with(const datagram *message, const char *start)
{
    return message->size >= strlen(start) && !memcmp(message->bytes, start, strlen(start));
}

/* False unless the datagram is one whole message with a key, or holds none. */
static bool take_message(sip_info *self, const datagram *message, bool is_request)
{
    char head[MAX_MESSAGE_BYTES + 1];
    const size_t size = MIN(message->size, MAX_MESSAGE_BYTES);
    *(char *)mempcpy(head, message->bytes, size) = '\0';
    char *gap = strstr(head, "\r\n\r\n");
    if (gap)
        *gap = '\0';
    info_message read = {.key = CHALLENGE};
    const char *number = header(head, "CSeq", "CSeq");
    if (!is_request) {
        if (!strncmp(number + strspn(number, "0123456789 \t"), "INFO", 4))
            add(self, read, head, message);
        return true;
    }
    if (strncasecmp(header(head, "Content-Type", "c"), "application/dtmf", 16) != 0)
        return gap;
    if (!gap || message->is_cut || !*number || !read_body(&read, head, gap + 4))
        return false;
    if (read.key != FLASH) {
        self->has_keys = true;
        add(self, read, head, message);
    }
    return true;
}

static bool holds(const datagram *message, const char *text)
{
    return memmem(message->bytes, message->size, text, strlen(text));
}

/* KPML (RFC 4730), and Cisco's event in the body of a message. */
static bool notifies_key(const datagram *message)
{
    return starts_with(message, "NOTIFY ") &&
           ((holds(message, "<kpml-response") && holds(message, " digits=")) ||
            holds(message, "audio/telephone-event"));
}

void sip_info_take(sip_info *self, const datagram *message)
{
    const bool is_request = starts_with(message, "INFO ");
    if (is_request || starts_with(message, "SIP/2.0 401") || starts_with(message, "SIP/2.0 407"))
        self->is_partial |= !take_message(self, message, is_request);
    /* TCP may put a message behind another. */
    if (message->is_tcp && message->size &&
        memmem(message->bytes + 1, message->size - 1, "INFO sip", 8))
        self->is_partial |= holds(message, "/dtmf");
    self->has_notify |= notifies_key(message);
    self->has_keys |= self->is_partial;
}

static int by_party_and_number(const void *left, const void *right)
{
    const info_message *a = left, *b = right;
    if (a->party != b->party)
        return a->party < b->party ? -1 : 1;
    if (a->number != b->number)
        return a->number < b->number ? -1 : 1;
    if (!a->key != !b->key)
        return a->key == CHALLENGE ? -1 : 1;
    return (a->time_ms > b->time_ms) - (a->time_ms < b->time_ms);
}

/* Leaves the first copy of each request that was not challenged. */
static void drop_repeats(sip_info *self)
{
    LIST_SORT(&self->messages, by_party_and_number);
    size_t kept = 0;
    info_message last = {0};
    for (size_t i = 0; i < self->messages.count; i++) {
        const info_message one = self->messages.item[i];
        if (one.key != CHALLENGE && (!i || one.party != last.party || one.number != last.number))
            self->messages.item[kept++] = one;
        last = one;
    }
    self->messages.count = kept;
}

/* A key begins when its message comes, and ends before the next one's. */
static void replay_party(const info_message *keys, size_t count, datagram_taker *take,
                         void *context)
{
    uint64_t free_ms = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t start_ms = MAX(keys[i].time_ms, free_ms);
        const uint64_t next_ms = i + 1 < count ? keys[i + 1].time_ms : UINT64_MAX;
        const uint64_t room_ms = next_ms - MIN(next_ms, start_ms + SHORTEST_MS);
        const uint64_t ms = MAX(MIN(keys[i].duration_ms, room_ms), SHORTEST_MS);
        free_ms = start_ms + ms + SHORTEST_MS;
        uint8_t bytes[RTP_HEADER_BYTES + RTP_EVENT_BYTES];
        rtp_write_header(bytes, &(rtp_packet){true, EVENT_TYPE, (uint16_t)i,
                                              (uint32_t)(start_ms * RTP_RATE_HZ / 1000),
                                              .ssrc = (uint32_t)keys->party});
        rtp_write_event(
            bytes + RTP_HEADER_BYTES,
            &(rtp_event){keys[i].key, true, LEVEL_DBM0, (uint16_t)(ms * RTP_RATE_HZ / 1000)});
        take(context, &(datagram){keys->from, keys->to, .is_sip_info = true, .bytes = bytes,
                                  .size = sizeof bytes, .time_us = start_ms * 1000});
    }
}

void sip_info_replay(sip_info *self, datagram_taker *take, void (*end)(void *context),
                     void *context)
{
    drop_repeats(self);
    const info_message *all = self->messages.item;
    for (size_t first = 0, next = 0; first < self->messages.count; first = next) {
        while (next < self->messages.count && all[next].party == all[first].party)
            next++;
        replay_party(all + first, next - first, take, context);
        end(context);
    }
}

void sip_info_free(sip_info *self)
{
    free(self->messages.item);
}
