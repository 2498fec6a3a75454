/* Who a browser is. Its cookie holds a random ticket, which signing in ties to a station. Forms
 * carry a keyed hash of the ticket, which a page from elsewhere cannot know. */
#ifndef GATEWAY_SELFSERVICE_SESSION_H
#define GATEWAY_SELFSERVICE_SESSION_H

#include <sodium.h>

#include "apps/lib/directory/signin.h"

enum {
    TOKEN_SIZE = 2 * 16 + 1, /* 128 bits, in hexadecimal */
    MAX_SESSIONS = 1024,
    SESSION_LIFE_S = 3600, /* from its last use */
};

typedef struct session {
    char ticket[TOKEN_SIZE];
    char call[ADDRESS_SIZE];
    char hash[SIGNIN_HASH_SIZE]; /* of the password that was given: a new one ends the session */
    int64_t ends_at_s;
} session;

typedef struct sessions {
    uint8_t key[crypto_generichash_KEYBYTES];
    session slot[MAX_SESSIONS];
} sessions;

void sessions_init(sessions *all);

void ticket_make(char ticket[TOKEN_SIZE]);
bool ticket_is_valid(const char *ticket); /* in form; may be NULL */

void ticket_form_token(const sessions *all, const char *ticket, char token[TOKEN_SIZE]);
bool ticket_has_token(const sessions *all, const char *ticket, const char *token); /* may be NULL */

/* Starts a session on a new ticket. A station has one at a time, so none can crowd out others. */
const session *session_start(sessions *all, const char *call, const char *hash, int64_t now_s);

/* The ticket's session, whose life this renews; NULL if it has none. */
session *session_find(sessions *all, const char *ticket, int64_t now_s);

void session_end(session *one);

#endif
