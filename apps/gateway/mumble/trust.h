/* Whom we trust as the server, and who we are to it. */
#ifndef GATEWAY_MUMBLE_TRUST_H
#define GATEWAY_MUMBLE_TRUST_H

#include <openssl/ssl.h>
#include <tonedial/base.h>

typedef struct mumble_trust {
    SSL_CTX *context;
    uint8_t pin[EVP_MAX_MD_SIZE];
    const EVP_MD *pin_digest; /* NULL: the system's authorities must vouch for the server */
} mumble_trust;

/* `trust` must stay where it is. Free trust->context afterwards. */
void trust_init(mumble_trust *trust);

/* A SHA-256 or SHA-1 fingerprint in hex, as OpenSSL or Mumble shows it. False if it is neither. */
bool trust_pin(mumble_trust *trust, const char *fingerprint);

/* Our own certificate and its key, from one PEM file. */
bool trust_identify(mumble_trust *trust, const char *path, td_error *error);

/* A client's session on memory buffers. If it refuses the server, `refusal` says why. */
SSL *trust_session(const mumble_trust *trust, const char *host, td_error *refusal);

#endif
