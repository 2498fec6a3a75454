#include "apps/lib/directory/entry.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/utf8.h"

const char *const entry_field_names[ENTRY_FIELDS] = {"type", "address", "name", "forward",
                                                     "pbx",  "trunk",   "strip"};

/* Stored in directories and in CSV files: never rename one. */
static const char *const type_names[ENTRY_TYPES] = {"station", "club",    "extension",
                                                    "service", "gateway", "route"};

bool entry_is_subscriber(const directory_entry *entry)
{
    return entry->type == ENTRY_STATION || entry->type == ENTRY_CLUB;
}

entry_type entry_type_named(const char *name)
{
    entry_type type = 0;
    while (type < ENTRY_TYPES && strcasecmp(name, type_names[type]) != 0)
        type++;
    return type;
}

/* The HAMNET plans give clubs the suffixes that start with X, and gateways the block 90. */
static entry_type type_by_shape(const address_parts *parts)
{
    if (*parts->number)
        return strncmp(parts->number, "90", 2) == 0 ? ENTRY_GATEWAY : ENTRY_SERVICE;
    if (*parts->extension)
        return ENTRY_EXTENSION;
    return *parts->suffix == 'X' ? ENTRY_CLUB : ENTRY_STATION;
}

/* Types that have addresses of the same shape have the same example. */
static const char *example_of(entry_type type)
{
    if (type == ENTRY_SERVICE || type == ENTRY_GATEWAY)
        return "805000@OE9";
    return type == ENTRY_EXTENSION ? "OE5AOC/10" : "OE1KBC";
}

static bool parse_identity(directory_entry *entry, const char *type, const char *address,
                           td_error *error)
{
    entry->type = entry_type_named(type);
    if (*type && entry->type == ENTRY_TYPES)
        return fail(
            error,
            "\"%.40s\" is not a type: use station, club, extension, service, gateway or route",
            type);
    if (!*address)
        return fail(error, "the address is missing");
    if (entry->type == ENTRY_ROUTE)
        return prefix_parse(entry->address, address, error);
    if (!address_parse(entry->address, address, error))
        return false;
    const address_parts parts = address_split(entry->address);
    const entry_type shape = type_by_shape(&parts);
    if (!*type)
        entry->type = shape;
    if (strcmp(example_of(entry->type), example_of(shape)) != 0)
        return fail(error, "%s cannot be of type %s, whose addresses look like %s", entry->address,
                    type_names[entry->type], example_of(entry->type));
    return true;
}

static bool is_blank(char c)
{
    return c && strchr(" \t\r\n", c);
}

static bool is_printable(const char *text)
{
    for (const uint8_t *c = (const uint8_t *)text; *c; c++)
        if (c[0] < ' ' || c[0] == 0x7f || (c[0] == 0xc2 && c[1] < 0xa0))
            return false;
    return utf8_valid(text);
}

/* Runs of blanks become one space, as a spreadsheet's cell may hold line breaks. */
static bool parse_name(char name[ENTRY_NAME_SIZE], const char *typed, td_error *error)
{
    size_t length = 0;
    for (const char *c = typed; *c; c++) {
        if (c[0] == '\xc2' && c[1] == '\xa0' ? *++c : is_blank(*c)) {
            if (length && length < ENTRY_NAME_SIZE - 1 && name[length - 1] != ' ')
                name[length++] = ' ';
        } else if (length == ENTRY_NAME_SIZE - 1) {
            return fail(error, "the name is longer than %d bytes", ENTRY_NAME_SIZE - 1);
        } else {
            name[length++] = *c;
        }
    }
    name[length - (length && name[length - 1] == ' ')] = '\0';
    return is_printable(name) ||
           fail(error, "the name contains a control character, or is not UTF-8");
}

static bool is_one_of(const char *word, const char *const *words)
{
    while (*words && strcasecmp(word, *words) != 0)
        words++;
    return *words;
}

/* With the words of English and German spreadsheets. */
static bool parse_flag(bool *flag, entry_field field, const char *typed, td_error *error)
{
    static const char *const yes[] = {"yes", "y", "true", "1", "x", "ja", "wahr", NULL};
    static const char *const no[] = {"no", "n", "false", "0", "", "-", "nein", "falsch", NULL};
    *flag = is_one_of(typed, yes);
    return *flag || is_one_of(typed, no) ||
           fail(error, "%s is \"%.40s\": it must be yes or no", entry_field_names[field], typed);
}

static bool parse_trunk(char trunk[TRUNK_SIZE], const char *typed, td_error *error)
{
    const bool iax2 = strncasecmp(typed, "iax2:", 5) == 0;
    const bool iax = iax2 || strncasecmp(typed, "iax:", 4) == 0;
    const size_t scheme = iax2 ? 5 : iax || strncasecmp(typed, "sip:", 4) == 0 ? 4 : 0;
    trunk_parts parts;
    if (snprintf(trunk, TRUNK_SIZE, "%s:%s", iax ? "iax" : "sip", typed + scheme) >= TRUNK_SIZE ||
        !trunk_split(trunk, &parts))
        return fail(error, "the trunk must be sip:[USER@]HOST[:PORT] or iax:[USER@]HOST[:PORT], "
                           "without a password");
    return true;
}

static bool fields_suit_type(const directory_entry *entry, td_error *error)
{
    const bool route = entry->type == ENTRY_ROUTE;
    if (route && !*entry->trunk)
        return fail(error, "the route %s needs a trunk", entry->address);
    if (route && *entry->forward)
        return fail(error, "the route %s cannot be forwarded", entry->address);
    if (entry->strip && (!route || strcmp(entry->address, INTERNATIONAL_GATEWAY) == 0))
        return fail(error, "%s is not a route's prefix, so there is nothing to strip",
                    entry->address);
    if (entry->pbx && !entry_is_subscriber(entry))
        return fail(error, "%s cannot have a PBX: only stations and clubs do", entry->address);
    return true;
}

/* People put a dash into a cell that has nothing to say. */
static bool is_none(const char *text)
{
    return !*text || strcmp(text, "-") == 0;
}

bool entry_parse(directory_entry *entry, const char *const fields[ENTRY_FIELDS], td_error *error)
{
    const char *text[ENTRY_FIELDS];
    for (int i = 0; i < ENTRY_FIELDS; i++)
        text[i] = fields[i] ? fields[i] : "";
    *entry = (directory_entry){0};
    return parse_identity(entry, text[FIELD_TYPE], text[FIELD_ADDRESS], error) &&
           parse_name(entry->name, text[FIELD_NAME], error) &&
           (is_none(text[FIELD_FORWARD]) ||
            address_parse(entry->forward, text[FIELD_FORWARD], error)) &&
           (is_none(text[FIELD_TRUNK]) || parse_trunk(entry->trunk, text[FIELD_TRUNK], error)) &&
           parse_flag(&entry->pbx, FIELD_PBX, text[FIELD_PBX], error) &&
           parse_flag(&entry->strip, FIELD_STRIP, text[FIELD_STRIP], error) &&
           fields_suit_type(entry, error);
}

const char *entry_text(const directory_entry *entry, entry_field field)
{
    const char *const text[ENTRY_FIELDS] = {
        [FIELD_TYPE] = type_names[entry->type],
        [FIELD_ADDRESS] = entry->address,
        [FIELD_NAME] = entry->name,
        [FIELD_FORWARD] = entry->forward,
        [FIELD_PBX] = entry->pbx ? "yes" : "",
        [FIELD_TRUNK] = entry->trunk,
        [FIELD_STRIP] = entry->strip ? "yes" : "",
    };
    return text[field];
}

bool entry_amend(directory_entry *entry, const directory_entry *old,
                 const char *const fields[ENTRY_FIELDS], td_error *error)
{
    const char *amended[ENTRY_FIELDS];
    for (entry_field i = 0; i < ENTRY_FIELDS; i++)
        amended[i] = fields[i] || !old ? fields[i] : entry_text(old, i);
    return entry_parse(entry, amended, error);
}

entry_field entry_difference(const directory_entry *a, const directory_entry *b)
{
    entry_field field = 0;
    while (field < ENTRY_FIELDS && strcmp(entry_text(a, field), entry_text(b, field)) == 0)
        field++;
    return field;
}
