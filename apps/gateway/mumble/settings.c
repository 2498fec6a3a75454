#include "mumble/settings.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/number.h"
#include "core/memory.h"
#include "mumble/quota.h"

static const char default_port[] = "64738";

/* "HOST", "HOST:PORT", "[IPV6]:PORT" or a bare IPv6 address. */
static void read_server(gw_section *section, mumble_settings *settings)
{
    long port;
    settings->server = section_text(section, section_require(section, "server"), "localhost");
    char *host = section_own(section, must_copy(settings->server), free);
    char *end = *host == '[' ? strchr(++host, ']') : NULL;
    char *colon = strchr(end ? end : host, ':');
    if (colon && strchr(colon + 1, ':'))
        colon = NULL;
    const bool clean_end = !end || !end[1] || end + 1 == colon;
    if (colon)
        *colon = 0;
    if (end)
        *end = 0;
    settings->host = host;
    settings->port = default_port;
    if (colon && parse_integer(colon + 1, 1, UINT16_MAX, &port, NULL))
        settings->port = section_own(section, format_text("%ld", port), free);
    if (!*host || strpbrk(host, "/ @") || !clean_end || (colon && settings->port == default_port))
        section_fault(section, "server", "a server is HOST or HOST:PORT, not '%s'",
                      settings->server);
}

static void free_context(void *context)
{
    SSL_CTX_free(context);
}

static void read_trust(gw_section *section, mumble_trust *trust)
{
    td_error error;
    trust_init(trust);
    section_own(section, trust->context, free_context);
    const char *fingerprint = section_text(section, "fingerprint", NULL);
    if (!fingerprint)
        SSL_CTX_set_default_verify_paths(trust->context);
    else if (!trust_pin(trust, fingerprint))
        section_fault(section, "fingerprint",
                      "a fingerprint has 64 hex digits (SHA-256) or 40 (SHA-1)");
    const char *certificate = section_path(section, "certificate");
    if (!certificate)
        return;
    section_depend(section, certificate);
    if (!trust_identify(trust, certificate, &error))
        section_fault(section, "certificate", "%s: %s", certificate, error.message);
}

static char *plain_number(const char *text)
{
    char *plain = must_copy(text), *to = plain;
    for (; *text; text++)
        if (!strchr(" -_", *text))
            *to++ = (char)toupper((unsigned char)*text);
    *to = 0;
    return plain;
}

const char *mumble_room_for(const mumble_settings *settings, const char *number)
{
    char *plain = plain_number(number);
    const mumble_move *move = settings->moves;
    while (move && strcmp(move->number, plain) != 0)
        move = move->next;
    free(plain);
    return move ? move->room : NULL;
}

static size_t path_length(const char *path)
{
    const size_t length = strlen(path);
    return length - (length && path[length - 1] == '/');
}

/* "Club" may be "/Rooms/Club". */
static bool ends_in_path(const char *whole, const char *end)
{
    const size_t length = path_length(end), all = path_length(whole);
    if (length > all || strncasecmp(whole + all - length, end, length) != 0)
        return false;
    return length == all || (length && whole[all - length - 1] == '/');
}

bool mumble_meets(const void *settings, const void *other, const char *room)
{
    const mumble_settings *a = settings, *b = other;
    room = room ? room : b->room;
    return !strcasecmp(a->host, b->host) && !strcmp(a->port, b->port) &&
           (ends_in_path(a->room, room) || ends_in_path(room, a->room));
}

static void read_moves(gw_section *section, mumble_settings *settings)
{
    const char *number, *room;
    for (size_t cursor = 0; section_next(section, "move", &cursor, &number, &room);) {
        mumble_move *move = section_alloc(section, sizeof *move);
        *move =
            (mumble_move){section_own(section, plain_number(number), free), room, settings->moves};
        char *key = format_text("move %s", number);
        if (!*move->number || !*room)
            section_fault(section, key, "a move is written: move NUMBER = ROOM");
        else if (mumble_room_for(settings, number))
            section_fault(section, key, "%s already has a room", number);
        free(key);
        settings->moves = move;
    }
}

const void *mumble_configure(gw_section *section)
{
    static const char *const replies[] = {"speaker", "room", "none", NULL};
    mumble_settings *settings = section_alloc(section, sizeof *settings);
    read_server(section, settings);
    read_trust(section, &settings->trust);
    settings->name = section_text(section, "user", "tonedial");
    settings->password = section_text(section, "password", NULL);
    settings->tokens = section_list(section, "tokens");
    settings->room = section_text(section, "room", "/");
    settings->reply = (mumble_reply)section_choice(section, "reply", replies);
    read_moves(section, settings);
    settings->max_connections =
        (unsigned)section_number(section, "max_connections", QUOTA_DEFAULT, 0, UINT16_MAX);
    settings->retry_ms = section_alloc(section, sizeof *settings->retry_ms);
    return settings;
}
