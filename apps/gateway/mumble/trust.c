#include "mumble/trust.h"

#include <ctype.h>
#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <string.h>
#include <unistd.h>

#include "apps/lib/base/report.h"

static bool fits_pin(const mumble_trust *trust, const X509 *certificate)
{
    uint8_t digest[EVP_MAX_MD_SIZE];
    unsigned size = 0;
    return X509_digest(certificate, trust->pin_digest, digest, &size) &&
           memcmp(digest, trust->pin, size) == 0;
}

/* Runs within the handshake, so a false server sees neither our certificate nor our password. */
static int check_server(X509_STORE_CTX *store, void *context)
{
    const mumble_trust *trust = context;
    const X509 *certificate = X509_STORE_CTX_get0_cert(store);
    if (trust->pin_digest ? fits_pin(trust, certificate) : X509_verify_cert(store) == 1)
        return 1;

    uint8_t digest[EVP_MAX_MD_SIZE];
    char shown[2 * EVP_MAX_MD_SIZE + 1] = "";
    unsigned size = 0;
    X509_digest(certificate, trust->pin_digest ? trust->pin_digest : EVP_sha256(), digest, &size);
    OPENSSL_buf2hexstr_ex(shown, sizeof shown, NULL, digest, size, 0);
    td_error *refusal =
        SSL_get_app_data(X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx()));
    if (trust->pin_digest) {
        X509_STORE_CTX_set_error(store, X509_V_ERR_CERT_REJECTED);
        return fail(refusal, "its certificate has the fingerprint %s, not the one in the settings",
                    shown);
    }
    return fail(refusal,
                "its certificate is not trusted (%s); if it is right, set fingerprint = %s",
                X509_verify_cert_error_string(X509_STORE_CTX_get_error(store)), shown);
}

void trust_init(mumble_trust *trust)
{
    trust->context = must(SSL_CTX_new(TLS_client_method()));
    SSL_CTX_set_min_proto_version(trust->context, TLS1_2_VERSION);
    SSL_CTX_set_options(trust->context, SSL_OP_NO_RENEGOTIATION);
    SSL_CTX_set_verify(trust->context, SSL_VERIFY_PEER, NULL);
    SSL_CTX_set_cert_verify_callback(trust->context, check_server, trust);
}

bool trust_pin(mumble_trust *trust, const char *fingerprint)
{
    const char *label_end = strrchr(fingerprint, '='); /* "sha256 Fingerprint=..." */
    size_t digits = 0;
    for (const char *c = label_end ? label_end + 1 : fingerprint; *c; c++) {
        if (strchr(": -", *c))
            continue;
        if (!isxdigit((unsigned char)*c) || digits == 2 * sizeof trust->pin)
            return false;
        uint8_t *byte = &trust->pin[digits++ / 2];
        *byte = (uint8_t)(*byte << 4 | OPENSSL_hexchar2int((unsigned char)*c));
    }
    trust->pin_digest = digits == 2 * (size_t)SHA256_DIGEST_LENGTH ? EVP_sha256()
                        : digits == 2 * (size_t)SHA_DIGEST_LENGTH  ? EVP_sha1()
                                                                   : NULL;
    return trust->pin_digest != NULL;
}

bool trust_identify(mumble_trust *trust, const char *path, td_error *error)
{
    if (access(path, R_OK) != 0)
        return fail_errno(error);
    /* With no passphrase at all, OpenSSL would ask for one on the terminal. */
    SSL_CTX_set_default_passwd_cb_userdata(trust->context, "");
    const bool read = SSL_CTX_use_certificate_chain_file(trust->context, path) == 1 &&
                      SSL_CTX_use_PrivateKey_file(trust->context, path, SSL_FILETYPE_PEM) == 1 &&
                      SSL_CTX_check_private_key(trust->context) == 1;
    ERR_clear_error();
    return read || fail(error, "it must hold a certificate and its unencrypted key, as PEM");
}

SSL *trust_session(const mumble_trust *trust, const char *host, td_error *refusal)
{
    SSL *session = must(SSL_new(trust->context));
    SSL_set_bio(session, must(BIO_new(BIO_s_mem())), must(BIO_new(BIO_s_mem())));
    SSL_set_connect_state(session);
    SSL_set_app_data(session, refusal);
    if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), host) != 1) {
        SSL_set1_host(session, host);
        SSL_set_tlsext_host_name(session, host);
    }
    return session;
}
