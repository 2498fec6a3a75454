#include "apps/lib/directory/signin.h"

#include <ctype.h>
#include <sodium.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "apps/lib/directory/store.h"

_Static_assert(SIGNIN_HASH_SIZE == crypto_pwhash_STRBYTES, "room for libsodium's hash");

/* Without those that are mistaken for each other (0 o, 1 i l). Sixteen of them are 79 bits. */
static const char alphabet[] = "23456789abcdefghjkmnpqrstuvwxyz";
enum { GROUP = 4 };

typedef struct secret {
    char text[PASSWORD_SIZE];
    size_t length;
} secret;

static secret normalised(const char *typed)
{
    secret plain = {0};
    for (; *typed && plain.length < sizeof plain.text; typed++)
        if (*typed != '-' && *typed != ' ')
            plain.text[plain.length++] = (char)tolower((unsigned char)*typed);
    return plain;
}

static bool make_hash(char hash[SIGNIN_HASH_SIZE], const char *password)
{
    const secret plain = normalised(password);
    return crypto_pwhash_str(hash, plain.text, plain.length, crypto_pwhash_OPSLIMIT_INTERACTIVE,
                             crypto_pwhash_MEMLIMIT_INTERACTIVE) == 0;
}

bool signin_issue(directory *dir, const char *call, char password[PASSWORD_SIZE], td_error *error)
{
    char hash[SIGNIN_HASH_SIZE];
    if (sodium_init() < 0)
        return fail(error, "libsodium cannot start");
    for (int i = 0; i < PASSWORD_SIZE - 1; i++)
        password[i] =
            i % (GROUP + 1) == GROUP ? '-' : alphabet[randombytes_uniform(sizeof alphabet - 1)];
    password[PASSWORD_SIZE - 1] = '\0';
    if (!make_hash(hash, password))
        return fail(error, "out of memory");
    return store_run(dir, QUERY(dir, "REPLACE INTO signins VALUES (?1, ?2)", call, hash), error);
}

bool signin_revoke(directory *dir, const char *call, td_error *error)
{
    return store_run(dir, QUERY(dir, "DELETE FROM signins WHERE address = ?1", call), error);
}

bool signin_hash(directory *dir, const char *call, char hash[SIGNIN_HASH_SIZE])
{
    return store_text(dir, QUERY(dir, "SELECT hash FROM signins WHERE address = ?1", call), hash,
                      SIGNIN_HASH_SIZE);
}

bool signin_matches(const char *hash, const char *typed)
{
    const secret plain = normalised(typed);
    if (sodium_init() < 0)
        return false;
    if (*hash)
        return crypto_pwhash_str_verify(hash, plain.text, plain.length) == 0;
    char unused[SIGNIN_HASH_SIZE];
    make_hash(unused, typed);
    return false;
}
