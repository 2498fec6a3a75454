#include <tonedial/mcc.h>

#include <stdlib.h>
#include <string.h>

#include "address/text.h"
#include "common/error.h"

enum { MIN_PART_OF_NAME = 4 }; /* a shorter text is more likely a prefix or a suffix of a call */

static const struct {
    const char *name, *iso;
} other_names[] = {
    {"UK", "GB"},          {"Great Britain", "GB"}, {"USA", "US"},     {"UAE", "AE"},
    {"Deutschland", "DE"}, {"Schweiz", "CH"},       {"Czechia", "CZ"}, {"Holland", "NL"},
};

const td_mcc_country *td_mcc_of(uint32_t code)
{
    const td_mcc_country *country;
    for (size_t i = 0; (country = td_mcc_at(i)); i++)
        for (const uint16_t *each = country->codes; *each; each++)
            if (*each == code)
                return country;
    return NULL;
}

static const td_mcc_country *named(const char *text)
{
    const td_mcc_country *country;
    if (strlen(text) == 3 && strspn(text, TD_DIGITS) == 3)
        return td_mcc_of((uint32_t)strtoul(text, NULL, 10));
    for (size_t i = 0; i < sizeof other_names / sizeof *other_names; i++)
        if (td_same_name(text, other_names[i].name))
            text = other_names[i].iso;
    for (size_t i = 0; (country = td_mcc_at(i)); i++)
        if (td_same_name(text, country->iso) || td_same_name(text, country->name))
            return country;
    return NULL;
}

static bool starts_a_word(const char *capitals, const char *name)
{
    for (const char *word = name; *word; word++) {
        size_t same = 0;
        while (capitals[same] && capitals[same] == td_capital(word[same]))
            same++;
        if (!capitals[same] && (word == name || word[-1] == ' '))
            return true;
    }
    return false;
}

td_status td_mcc_find(const td_mcc_country **country, const char *text, td_error *error)
{
    char typed[TD_TYPED_BYTES];
    const td_mcc_country *each, *found = NULL;
    if (!country)
        return td_fail(error, TD_ERR_ARGUMENT, "there is no room for the result");
    const td_status status = td_read_typed(typed, text, "country", error);
    *country = status == TD_OK ? named(typed) : NULL;
    if (status != TD_OK || *country)
        return status;
    for (size_t i = 0; strlen(typed) >= MIN_PART_OF_NAME && (each = td_mcc_at(i)); i++) {
        if (!starts_a_word(typed, each->name))
            continue;
        if (found)
            return td_fail(error, TD_ERR_AMBIGUOUS, "'%s' could be %s or %s", typed, found->name,
                           each->name);
        found = each;
    }
    *country = found;
    return found ? TD_OK
                 : td_fail(error, TD_ERR_NOT_FOUND, "no country has the code or name '%s'", typed);
}
