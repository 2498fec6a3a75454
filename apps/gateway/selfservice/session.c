#include "selfservice/session.h"

#include <stdio.h>
#include <string.h>

enum { TOKEN_BYTES = TOKEN_SIZE / 2 };

void sessions_init(sessions *all)
{
    memset(all, 0, sizeof *all);
    crypto_generichash_keygen(all->key);
}

void ticket_make(char ticket[TOKEN_SIZE])
{
    uint8_t bytes[TOKEN_BYTES];
    randombytes_buf(bytes, sizeof bytes);
    sodium_bin2hex(ticket, TOKEN_SIZE, bytes, sizeof bytes);
}

bool ticket_is_valid(const char *ticket)
{
    return ticket && strspn(ticket, "0123456789abcdef") == TOKEN_SIZE - 1 &&
           !ticket[TOKEN_SIZE - 1];
}

void ticket_form_token(const sessions *all, const char *ticket, char token[TOKEN_SIZE])
{
    uint8_t bytes[TOKEN_BYTES];
    crypto_generichash(bytes, sizeof bytes, (const uint8_t *)ticket, strlen(ticket), all->key,
                       sizeof all->key);
    sodium_bin2hex(token, TOKEN_SIZE, bytes, sizeof bytes);
}

bool ticket_has_token(const sessions *all, const char *ticket, const char *token)
{
    char expected[TOKEN_SIZE];
    if (!ticket_is_valid(ticket) || !ticket_is_valid(token))
        return false;
    ticket_form_token(all, ticket, expected);
    return sodium_memcmp(expected, token, TOKEN_SIZE) == 0;
}

const session *session_start(sessions *all, const char *call, const char *hash, int64_t now_s)
{
    session *chosen = all->slot;
    for (session *one = all->slot; one < all->slot + MAX_SESSIONS; one++) {
        const bool own = strcmp(one->call, call) == 0;
        if (own || one->ends_at_s < chosen->ends_at_s)
            chosen = one;
        if (own)
            break;
    }
    ticket_make(chosen->ticket);
    snprintf(chosen->call, sizeof chosen->call, "%s", call);
    snprintf(chosen->hash, sizeof chosen->hash, "%s", hash);
    chosen->ends_at_s = now_s + SESSION_LIFE_S;
    return chosen;
}

session *session_find(sessions *all, const char *ticket, int64_t now_s)
{
    if (!ticket_is_valid(ticket))
        return NULL;
    for (session *one = all->slot; one < all->slot + MAX_SESSIONS; one++)
        if (one->ends_at_s > now_s && sodium_memcmp(one->ticket, ticket, TOKEN_SIZE) == 0) {
            one->ends_at_s = now_s + SESSION_LIFE_S;
            return one;
        }
    return NULL;
}

void session_end(session *one)
{
    *one = (session){0};
}
