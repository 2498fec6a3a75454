/* A text that is tried as every kind of address; then, after a NUL, a cty.dat to look it up in.
 * What a parser writes must read back as the same. */
#include <ctype.h>
#include <tonedial/callsign.h>
#include <tonedial/countries.h>
#include <tonedial/dstar.h>
#include <tonedial/keypad.h>
#include <tonedial/x121.h>

#include "fuzz/fuzz.h"

static td_error error;

static bool taken(td_status status, const char *text)
{
    if (status != TD_OK)
        require_cause(&error, text);
    error = (td_error){0};
    return status == TD_OK;
}

static void try_callsign(const char *text)
{
    td_callsign call, again;
    char joined[3 * TD_CALLSIGN_BYTES];
    if (!taken(td_callsign_parse(&call, sizeof call, text, &error), text)) {
        REQUIRE(!*call.call && !*call.location && !*call.modifier && !*call.tag);
        return;
    }
    REQUIRE(TERMINATED(call.location) && TERMINATED(call.modifier) && TERMINATED(call.tag));
    snprintf(joined, sizeof joined, "%s%s%s", call.prefix, call.area, call.suffix);
    REQUIRE(!strcmp(joined, call.call));
    REQUIRE(td_callsign_parse(&again, sizeof again, call.call, NULL) == TD_OK);
    REQUIRE(!strcmp(again.call, call.call) && !strcmp(again.suffix, call.suffix));
}

static void try_keypad(td_keypad keypad, const char *text)
{
    char keys[40], spelled[20], again[40];
    if (taken(td_keypad_encode(keypad, text, keys, sizeof keys, &error), text) && *keys) {
        REQUIRE(td_keypad_decode(keypad, keys, spelled, sizeof spelled, NULL) == TD_OK);
        const char *next = spelled; /* it may have more: a slashed zero is spelled as 0 */
        for (const unsigned char *c = (const unsigned char *)text; *c; c++)
            REQUIRE(!isalnum(*c) || ((next = strchr(next, toupper(*c))) && next++));
    }
    if (taken(td_keypad_decode(keypad, text, spelled, sizeof spelled, &error), text) && *spelled) {
        REQUIRE(td_keypad_encode(keypad, spelled, again, sizeof again, NULL) == TD_OK);
        REQUIRE(strlen(again) == 2 * strlen(spelled));
    }
}

static void try_dstar(td_dstar_role role, const char *text)
{
    char field[TD_DSTAR_BYTES], again[TD_DSTAR_BYTES], meaning[24];
    const bool built = taken(td_dstar_build(role, text, field, &error), text);
    REQUIRE(built == (td_dstar_explain(role, text, meaning, sizeof meaning) > 0));
    if (built) {
        REQUIRE(strlen(field) == TD_DSTAR_BYTES - 1 && TERMINATED(meaning));
        REQUIRE(td_dstar_build(role, field, again, NULL) == TD_OK && !strcmp(again, field));
    }
    const char *texts[TD_DSTAR_ROLES] = {"OE1KBC", "OE0ABC B"};
    char fields[TD_DSTAR_ROLES][TD_DSTAR_BYTES];
    texts[role] = text;
    if (taken(td_dstar_build_all(texts, fields, &error), text))
        for (td_dstar_role each = 0; each < (int)TD_DSTAR_ROLES; each++)
            REQUIRE(td_dstar_build(each, fields[each], again, NULL) == TD_OK);
}

static void try_id(td_id_kind kind, const char *text)
{
    td_id id;
    uint32_t first, last;
    if (!taken(td_id_parse(&id, sizeof id, kind, text, &error), text))
        return;
    REQUIRE(id.country && id.country == td_id_country(kind, id.code));
    REQUIRE(td_id_range(kind, id.code, &first, &last, NULL) == TD_OK);
    REQUIRE(id.number == first + id.serial && id.number <= last);
}

static void try_x121(const char *text)
{
    td_x121 number;
    if (!taken(td_x121_parse(&number, sizeof number, text, &error), text))
        return;
    REQUIRE(strlen(number.dnic) == 4 && !strncmp(number.number, number.dnic, 4));
    REQUIRE(strlen(number.number) <= 14 && strspn(number.number, "0123456789") > 3);
    REQUIRE(TERMINATED(number.area) && TERMINATED(number.exchange) && TERMINATED(number.line));
    REQUIRE(number.network && number.use);
}

static void try_country_name(const char *text)
{
    const td_mcc_country *country;
    if (taken(td_mcc_find(&country, text, &error), text))
        REQUIRE(td_mcc_of(country->codes[0]));
}

static void require_sound_country(const td_country *found)
{
    REQUIRE(*found->name && *found->matched && utf8_valid(found->matched));
    REQUIRE(TERMINATED(found->continent) && strlen(found->continent) == 2);
}

static void try_countries(const char *text, fuzz_input *input)
{
    size_t bytes = input->left;
    char *list = (char *)take_bytes(input, &bytes);
    td_countries *countries;
    td_country found;
    const td_status status = td_countries_parse(&countries, list, bytes, &error);
    free(list);
    REQUIRE(status == TD_OK || (!countries && *error.message));
    if (status != TD_OK)
        return;
    if (taken(td_countries_find(countries, text, &found, sizeof found, &error), text))
        require_sound_country(&found);
    if (taken(td_countries_find_prefix(countries, text, &found, sizeof found, &error), text))
        require_sound_country(&found);
    td_countries_destroy(countries);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_input input = {data, size};
    char *text = take_text(&input);
    try_callsign(text);
    for (td_keypad keypad = 0; td_keypad_name(keypad); keypad++)
        try_keypad(keypad, text);
    for (td_dstar_role role = 0; td_dstar_role_name(role); role++)
        try_dstar(role, text);
    for (td_id_kind kind = 0; kind <= TD_ID_DMR_REPEATER; kind++)
        try_id(kind, text);
    try_x121(text);
    try_country_name(text);
    try_countries(text, &input);
    free(text);
    return 0;
}
