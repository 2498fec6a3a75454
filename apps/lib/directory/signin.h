/* Sign-ins for the self-service pages. The directory keeps only an Argon2id hash of each password,
 * and no export or mirror carries it. Issuing and checking take about 0.1 s and 64 MiB. */
#ifndef APPS_LIB_DIRECTORY_SIGNIN_H
#define APPS_LIB_DIRECTORY_SIGNIN_H

#include "apps/lib/directory/directory.h"

enum { PASSWORD_SIZE = sizeof "xxxx-xxxx-xxxx-xxxx", SIGNIN_HASH_SIZE = 128 };

/* Gives a listed station or club a new random password, which ends the old one. Both calls go
 * between directory_begin and directory_commit. */
bool signin_issue(directory *dir, const char *call, char password[PASSWORD_SIZE], td_error *error);
bool signin_revoke(directory *dir, const char *call, td_error *error);

/* The stored hash, which is new with each issue; false if the call has no sign-in. */
bool signin_hash(directory *dir, const char *call, char hash[SIGNIN_HASH_SIZE]);

/* Letter case, dashes and spaces do not count. A hash of "" takes as long as any, and never
 * matches, so that the time does not tell who has a sign-in. */
bool signin_matches(const char *hash, const char *typed);

#endif
