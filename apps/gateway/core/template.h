/* Texts with fields of a record in them, as in "2#{target}#". "{{" stands for a brace. */
#ifndef GATEWAY_TEMPLATE_H
#define GATEWAY_TEMPLATE_H

#include "core/record.h"
#include "core/settings.h"

/* Whether the text has any field. An unknown one is a fault of `key`. */
bool template_check(gw_section *section, const char *key, const char *text);

/* A text to free. What a field holds is never looked at again, and one that is null is "". */
char *template_fill(const char *text, const gw_record *record);

/* The words of a command, which end in NULL. Spaces part them, except in '...' or "...". */
const char *const *template_words(gw_section *section, const char *key);

#endif
