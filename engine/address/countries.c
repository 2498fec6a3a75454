#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/callsign.h>

#include "address/cty.h"
#include "address/text.h"
#include "common/error.h"
#include "common/sized.h"

int td_cty_compare(const void *a, const void *b)
{
    const td_cty_entry *left = a, *right = b;
    if (left->whole_call != right->whole_call)
        return left->whole_call - right->whole_call;
    return strcmp(left->country.matched, right->country.matched);
}

static const td_country *listed(const td_countries *countries, const char *text, bool whole_call)
{
    const td_cty_entry key = {.country.matched = text, .whole_call = whole_call};
    const td_cty_entry *found =
        bsearch(&key, countries->entries, countries->count, sizeof key, td_cty_compare);
    return found ? &found->country : NULL;
}

/* Cuts `text` short until it is a listed prefix. */
static const td_country *by_prefix(const td_countries *countries, char *text)
{
    for (size_t length = strlen(text); length > 0; text[--length] = 0) {
        const td_country *found = listed(countries, text, false);
        if (found)
            return found;
    }
    return NULL;
}

/* The call with its location and modifier, as the list would write it. */
static const td_country *listed_whole(const td_countries *countries, const td_callsign *call)
{
    char text[TD_TYPED_BYTES];
    const char *guest = *call->location ? "/" : "", *modified = *call->modifier ? "/" : "";
    snprintf(text, sizeof text, "%s%s%s%s%s", call->location, guest, call->call, modified,
             call->modifier);
    const td_country *found = listed(countries, text, true);
    snprintf(text, sizeof text, "%s%s%s%s%s", call->call, guest, call->location, modified,
             call->modifier);
    return found ? found : listed(countries, text, true);
}

static const td_country *where_on_the_air(const td_countries *countries, const td_callsign *call)
{
    char text[TD_TYPED_BYTES];
    const bool other_area = td_is_digit(call->location[0]) && !call->location[1];
    const td_country *found = *call->location ? NULL : listed(countries, call->call, true);
    if (found)
        return found;
    if (*call->location && !other_area)
        snprintf(text, sizeof text, "%s", call->location);
    else
        snprintf(text, sizeof text, "%s%s%s", call->prefix,
                 other_area ? call->location : call->area, call->suffix);
    /* The list cannot say that KG4 is Guantanamo Bay only with a two-letter suffix. */
    if (strncmp(text, "KG4", 3) == 0 && text[3] && strlen(call->suffix) != 2)
        text[2] = 0;
    return by_prefix(countries, text);
}

static td_status hand_over(const td_country *found, td_country *country, size_t size,
                           const char *text, td_error *error)
{
    if (!found)
        return td_fail(error, TD_ERR_NOT_FOUND, "no country's prefix fits %s", text);
    td_sized_write(country, size, found, sizeof *found);
    return TD_OK;
}

td_status td_countries_find(const td_countries *countries, const char *call, td_country *country,
                            size_t size, td_error *error)
{
    td_callsign parsed;
    if (!countries)
        return td_fail(error, TD_ERR_ARGUMENT, "no list of countries was given");
    const td_status status = td_callsign_parse(&parsed, sizeof parsed, call, error);
    if (status != TD_OK)
        return status;
    const td_country *found = listed_whole(countries, &parsed);
    const bool at_sea = strncmp(parsed.modifier, "MM", 2) == 0;
    if (!found && (at_sea || strncmp(parsed.modifier, "AM", 2) == 0))
        return td_fail(error, TD_ERR_NOT_FOUND, "%s is %s, in no country", parsed.call,
                       at_sea ? "at sea" : "in the air");
    return hand_over(found ? found : where_on_the_air(countries, &parsed), country, size,
                     *parsed.location ? parsed.location : parsed.call, error);
}

td_status td_countries_find_prefix(const td_countries *countries, const char *prefix,
                                   td_country *country, size_t size, td_error *error)
{
    char typed[TD_TYPED_BYTES], shortened[TD_TYPED_BYTES];
    if (!countries)
        return td_fail(error, TD_ERR_ARGUMENT, "no list of countries was given");
    const td_status status = td_read_typed(typed, prefix, "prefix", error);
    if (status != TD_OK)
        return status;
    memcpy(shortened, typed, strlen(typed) + 1);
    return hand_over(by_prefix(countries, shortened), country, size, typed, error);
}
