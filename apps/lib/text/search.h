/* Finding text as people search for it: without regard to letter case, accents, or the order of the
 * words. An umlaut is found as its plain letter, and as ae, oe or ue. */
#ifndef APPS_LIB_TEXT_SEARCH_H
#define APPS_LIB_TEXT_SEARCH_H

#include <stdbool.h>

enum { SEARCH_MAX_BYTES = 512 }; /* of either text; the rest is not looked at */

/* Whether `text` holds every word of `query`. */
bool search_matches(const char *text, const char *query);

#endif
