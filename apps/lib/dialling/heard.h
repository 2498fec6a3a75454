/* The keys that were heard on each channel, and whether they are the ones expected. */
#ifndef APPS_LIB_DIALLING_HEARD_H
#define APPS_LIB_DIALLING_HEARD_H

#include <tonedial/base.h>

typedef struct heard heard;

heard *heard_create(uint32_t channels);
void heard_destroy(heard *keys); /* NULL is allowed */
void heard_add(heard *keys, uint32_t channel, char key);
void heard_clear(heard *keys);

const char *heard_on(const heard *keys, uint32_t channel);

/* Whether every channel has the same keys. */
bool heard_alike(const heard *keys);

/* A text to free, in the form of an expectation: "12345 67890" for channels that differ. */
char *heard_text(const heard *keys);

/* An expectation is keys in either letter case, with any of - , . ( ) and spaces among them. */
bool expectation_check(const char *expected, td_error *error);

/* Channels without keys are left out. Each of the others must have all the expected keys, or else
 * its own group of them, with spaces between the groups. */
bool heard_as_expected(const heard *keys, const char *expected);

/* Whether any channel has a key. */
bool heard_any(const heard *keys);

/* How many of the keys that were sent were heard, in order. */
size_t keys_in_common(const char *sent, size_t sent_count, const char *got, size_t got_count);

#endif
