#include "apps/cli/commands/address_kinds.h"

#include <string.h>
#include <strings.h>
#include <tonedial/callsign.h>
#include <tonedial/keypad.h>
#include <tonedial/mcc.h>
#include <tonedial/x121.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/json.h"

enum { MAX_SPELLED = 64, MAX_SUFFIX = 4, DMR_USER_DIGITS = 7, AS_DIGITS = 10 };

static const char *or_null(const char *text)
{
    return *text ? text : NULL;
}

static bool has_digits(const address_query *query, size_t fewest, size_t most)
{
    return !query->letters && query->digits >= fewest && query->digits <= most;
}

static bool add_keys(json_t *fields, const char *text, td_error *error)
{
    for (td_keypad keypad = 0; td_keypad_name(keypad); keypad++) {
        char keys[2 * MAX_SPELLED + 1], name[32];
        if (td_keypad_encode(keypad, text, keys, sizeof keys, error) != TD_OK)
            return false;
        snprintf(name, sizeof name, "%s_keys", td_keypad_name(keypad));
        json_object_set_new(fields, name, json_string(keys));
    }
    return true;
}

/* All null for no country. */
static void add_country(json_t *fields, const td_country *country)
{
    json_object_set_new(fields, "country", json_text(country->name));
    json_object_set_new(fields, "continent", json_text(or_null(country->continent)));
    json_object_set_new(fields, "cq_zone",
                        country->name ? json_integer(country->cq_zone) : json_null());
    json_object_set_new(fields, "itu_zone",
                        country->name ? json_integer(country->itu_zone) : json_null());
}

static bool fits_callsign(const address_query *query)
{
    td_callsign call; /* a slashed zero is not counted as a digit */
    return (query->letters && query->digits) ||
           td_callsign_parse(&call, sizeof call, query->text, NULL) == TD_OK;
}

static json_t *read_callsign(const address_query *query, td_error *error)
{
    td_callsign call;
    td_country country = {0}, home = {0};
    td_error why = {.message = "install hamradio-files, or give --cty, to see its country"};
    char field[TD_DSTAR_BYTES];
    if (td_callsign_parse(&call, sizeof call, query->text, error) != TD_OK)
        return NULL;
    json_t *fields =
        json_pack("{ss ss ss ss ss? ss? ss?}", "address", call.call, "prefix", call.prefix, "area",
                  call.area, "suffix", call.suffix, "location", or_null(call.location), "modifier",
                  or_null(call.modifier), "tag", or_null(call.tag));
    if (query->countries) {
        td_countries_find(query->countries, query->text, &country, sizeof country, &why);
        td_countries_find(query->countries, call.call, &home, sizeof home, NULL);
    }
    add_country(fields, &country);
    json_object_set_new(fields, "home_country",
                        json_text(home.name != country.name ? home.name : NULL));
    add_keys(fields, call.call, NULL);
    td_dstar_build(TD_DSTAR_MY, call.call, field, NULL);
    json_object_set_new(fields, "dstar", json_text(or_null(field)));
    json_object_set_new(fields, "note", json_text(country.name ? NULL : why.message));
    return fields;
}

static bool fits_prefix(const address_query *query)
{
    td_country country;
    return query->countries &&
           td_countries_find_prefix(query->countries, query->text, &country, sizeof country,
                                    NULL) == TD_OK &&
           strlen(country.matched) == query->letters + query->digits;
}

static json_t *read_prefix(const address_query *query, td_error *error)
{
    td_country country;
    if (!query->countries) {
        fail(error, "a prefix's country is in cty.dat: install hamradio-files, or give --cty");
        return NULL;
    }
    if (td_countries_find_prefix(query->countries, query->text, &country, sizeof country, error))
        return NULL;
    json_t *fields = json_pack("{ss}", "address", country.matched);
    add_country(fields, &country);
    add_keys(fields, country.matched, NULL);
    return fields;
}

static bool fits_letters(const address_query *query)
{
    return query->letters == strlen(query->text) && query->letters >= 2 &&
           query->letters <= MAX_SUFFIX;
}

static json_t *read_letters(const address_query *query, td_error *error)
{
    char keys[2 * MAX_SPELLED + 1], plain[MAX_SPELLED + 1];
    if (td_keypad_encode(TD_KEYPAD_ECHOLINK, query->text, keys, sizeof keys, error) != TD_OK)
        return NULL;
    if (!*keys) {
        fail(error, "it has no letter or digit");
        return NULL;
    }
    td_keypad_decode(TD_KEYPAD_ECHOLINK, keys, plain, sizeof plain, NULL);
    json_t *fields = json_pack("{ss}", "address", plain);
    add_keys(fields, plain, NULL);
    return fields;
}

static bool fits_keys(const address_query *query)
{
    return has_digits(query, 1, SIZE_MAX);
}

static json_t *read_keys(const address_query *query, td_error *error)
{
    char keys[2 * MAX_SPELLED + 1] = "";
    json_t *fields = json_pack("{sn}", "address");
    for (td_keypad keypad = 0; td_keypad_name(keypad); keypad++) {
        char text[MAX_SPELLED + 1];
        if (td_keypad_decode(keypad, query->text, text, sizeof text, error) == TD_OK)
            td_keypad_encode(keypad, text, keys, sizeof keys, NULL);
        json_object_set_new(fields, td_keypad_name(keypad), json_text(or_null(text)));
    }
    json_object_set_new(fields, "address", json_string(keys));
    if (*keys)
        return fields;
    if (td_keypad_decode(TD_KEYPAD_ECHOLINK, query->text, keys, MAX_SPELLED + 1, error) == TD_OK)
        fail(error, "it has no digit");
    json_decref(fields);
    return NULL;
}

void add_dstar_meaning(json_t *fields, td_dstar_role role, const char *field)
{
    static const char *const names[TD_DSTAR_ROLES] = {"my", "rpt1", "rpt2", "ur"};
    char meaning[160];
    const bool valid = td_dstar_explain(role, field, meaning, sizeof meaning) >= 0;
    json_object_set_new(fields, names[role], json_text(valid ? meaning : NULL));
}

/* A plain call is a field too, but its own reading says so. */
static bool fits_dstar(const address_query *query)
{
    td_callsign call;
    char field[TD_DSTAR_BYTES];
    if (td_callsign_parse(&call, sizeof call, query->text, NULL) == TD_OK)
        return *call.tag ? !strchr(query->text, '-') : strlen(call.call) == TD_DSTAR_BYTES - 1;
    return td_dstar_build(TD_DSTAR_UR, query->text, field, NULL) == TD_OK;
}

static json_t *read_dstar(const address_query *query, td_error *error)
{
    char field[TD_DSTAR_BYTES] = "";
    /* UR is tried last, as it takes the most forms, and so has the best reason to give. */
    for (td_dstar_role role = 0; td_dstar_role_name(role) && !*field; role++)
        td_dstar_build(role, query->text, field, error);
    if (!*field)
        return NULL;
    json_t *fields = json_pack("{ss}", "address", field);
    for (td_dstar_role role = 0; td_dstar_role_name(role); role++)
        add_dstar_meaning(fields, role, field);
    return fields;
}

/* Numbers of fewer digits are too easily something else, unless the plan knows their network. */
static bool fits_x121(const address_query *query)
{
    td_x121 x121;
    return has_digits(query, 14, 15) ||
           (td_x121_parse(&x121, sizeof x121, query->text, NULL) == TD_OK && *x121.area);
}

static json_t *read_x121(const address_query *query, td_error *error)
{
    td_x121 x121;
    if (td_x121_parse(&x121, sizeof x121, query->text, error) != TD_OK)
        return NULL;
    return json_pack("{ss ss? ss? ss ss ss ss? ss? ss? ss?}", "address", x121.number, "prefix",
                     or_null(x121.prefix), "network", or_null(x121.network), "dnic", x121.dnic,
                     "country", x121.country->name, "iso", x121.country->iso, "area",
                     or_null(x121.area), "exchange", or_null(x121.exchange), "line",
                     or_null(x121.line), "use", or_null(x121.use));
}

static json_t *range_of(td_id_kind kind, uint32_t code)
{
    uint32_t first = 0, last = 0;
    td_id_range(kind, code, &first, &last, NULL);
    return json_pack("{sI sI}", "first", (json_int_t)first, "last", (json_int_t)last);
}

static json_t *read_id(td_id_kind kind, const char *text, td_error *error)
{
    td_id id;
    if (td_id_parse(&id, sizeof id, kind, text, error) != TD_OK)
        return NULL;
    const char *as_use = id.code == id.country->codes[0] ? "in use" : "kept free";
    const char *dmr_use = kind == TD_ID_DMR_USER ? "user" : "repeater";
    return json_pack("{so ss ss si si so ss}", "address", json_sprintf("%u", id.number), "country",
                     id.country->name, "iso", id.country->iso, "code", (int)id.code, "serial",
                     (int)id.serial, "range", range_of(kind, id.code), "use",
                     kind == TD_ID_AS ? as_use : dmr_use);
}

static bool fits_asn(const address_query *query)
{
    const char *text = query->text + strspn(query->text, " ");
    if (strncasecmp(text, "AS", 2) == 0)
        return query->letters <= 3 && query->digits >= 5;
    return has_digits(query, AS_DIGITS, AS_DIGITS) || (!query->letters && strchr(text, '.'));
}

static json_t *read_asn(const address_query *query, td_error *error)
{
    return read_id(TD_ID_AS, query->text, error);
}

static bool fits_dmr(const address_query *query)
{
    return has_digits(query, DMR_USER_DIGITS - 1, DMR_USER_DIGITS);
}

static json_t *read_dmr(const address_query *query, td_error *error)
{
    return read_id(query->digits < DMR_USER_DIGITS ? TD_ID_DMR_REPEATER : TD_ID_DMR_USER,
                   query->text, error);
}

static bool fits_country(const address_query *query)
{
    return (!query->digits && !fits_callsign(query)) || has_digits(query, 3, 3);
}

static json_t *read_country(const address_query *query, td_error *error)
{
    enum { CODES = 1000 };
    const td_mcc_country *country;
    if (td_mcc_find(&country, query->text, error) != TD_OK)
        return NULL;
    json_t *codes = json_array(), *kept_free = json_array();
    json_t *users = json_array(), *repeaters = json_array();
    for (const uint16_t *code = country->codes; *code; code++) {
        json_array_append_new(codes, json_integer(*code));
        if (code != country->codes)
            json_array_append_new(kept_free, range_of(TD_ID_AS, *code));
    }
    for (uint32_t code = 0; code < CODES; code++)
        if (td_id_country(TD_ID_DMR_USER, code) == country) {
            json_array_append_new(users, range_of(TD_ID_DMR_USER, code));
            json_array_append_new(repeaters, range_of(TD_ID_DMR_REPEATER, code));
        }
    return json_pack("{ss ss so so so so so}", "address", country->name, "iso", country->iso,
                     "codes", codes, "as_numbers", range_of(TD_ID_AS, country->codes[0]),
                     "as_kept_free", kept_free, "dmr_users", users, "dmr_repeaters", repeaters);
}

static const address_kind kinds[] = {
    {"callsign", fits_callsign, read_callsign},
    {"prefix", fits_prefix, read_prefix},
    {"country", fits_country, read_country},
    {"letters", fits_letters, read_letters},
    {"asn", fits_asn, read_asn},
    {"x121", fits_x121, read_x121},
    {"keys", fits_keys, read_keys},
    {"dmr", fits_dmr, read_dmr},
    {"dstar", fits_dstar, read_dstar},
};

const address_kind *address_kind_at(size_t index)
{
    return index < sizeof kinds / sizeof *kinds ? &kinds[index] : NULL;
}
