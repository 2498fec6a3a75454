/* cty.dat is a list of records. Each has eight fields that end in colons (name, CQ zone, ITU zone,
 * continent, latitude, longitude, time offset, main prefix), then its prefixes with commas between
 * them and a semicolon at the end. `=` marks a whole call. Brackets after a prefix override the
 * record's (CQ zone), [ITU zone], {continent}, <position> or ~time offset~. */
#include "address/cty.h"

#include <stdlib.h>
#include <string.h>

#include "address/text.h"
#include "common/error.h"

enum { NAME, CQ_ZONE, ITU_ZONE, CONTINENT, MAIN_PREFIX = 7, FIELDS };
enum { CQ_ZONES = 40, ITU_ZONES = 90 };

typedef struct reader {
    const char *start, *at, *end;
    char *free_text;
    td_error *error;
} reader;

typedef struct span {
    const char *text;
    size_t length;
} span;

static td_status fault(const reader *in, const char *where, const char *cause)
{
    uint32_t line = 1, column = 1;
    for (const char *c = in->start; c < where; c++) {
        const bool ends_line = *c == '\n' || (*c == '\r' && (c + 1 == in->end || c[1] != '\n'));
        line += ends_line;
        column = ends_line ? 1 : column + 1;
    }
    return td_fail_at(in->error, TD_ERR_SYNTAX, line, column, "%s", cause);
}

static bool is_one_of(char c, const char *set)
{
    return c && strchr(set, c);
}

static void skip(reader *in, const char *set)
{
    while (in->at < in->end && is_one_of(*in->at, set))
        in->at++;
}

/* Also over no-break spaces, which a list copied from a web page has. */
static void skip_blanks(reader *in, const char *blanks)
{
    for (skip(in, blanks); in->end - in->at >= 2 && memcmp(in->at, "\u00a0", 2) == 0;
         skip(in, blanks))
        in->at += 2;
}

static bool take(reader *in, char c)
{
    const bool found = in->at < in->end && *in->at == c;
    in->at += found;
    return found;
}

/* What stands before the first of `stops` or of the control characters, without spaces around. */
static span until(reader *in, const char *stops)
{
    skip_blanks(in, " \t");
    span found = {in->at, 0};
    while (in->at < in->end && !is_one_of(*in->at, stops) && (unsigned char)*in->at >= ' ') {
        found.length = (size_t)(++in->at - found.text);
        skip_blanks(in, " \t");
    }
    return found;
}

/* Every kept span had a character after it in the text, so there is room for its NUL. */
static char *keep(reader *in, span text)
{
    char *kept = memcpy(in->free_text, text.text, text.length);
    kept[text.length] = 0;
    in->free_text += text.length + 1;
    return kept;
}

static const char *keep_in_capitals(reader *in, span text)
{
    char *kept = keep(in, text);
    for (char *c = kept; *c; c++)
        *c = td_capital(*c);
    return kept;
}

static td_status read_zone(const reader *in, span text, uint32_t zones, uint32_t *zone)
{
    size_t i = 0;
    for (*zone = 0; i < text.length && td_is_digit(text.text[i]) && *zone <= zones; i++)
        *zone = *zone * 10 + (uint32_t)(text.text[i] - '0');
    if (i == text.length && *zone >= 1 && *zone <= zones)
        return TD_OK;
    return fault(in, text.text,
                 zones == CQ_ZONES ? "a CQ zone must be 1 to 40" : "an ITU zone must be 1 to 90");
}

static td_status read_continent(const reader *in, span text, char continent[4])
{
    static const char continents[][4] = {"AF", "AN", "AS", "EU", "NA", "OC", "SA"};
    for (size_t i = 0; text.length == 2 && i < sizeof continents / sizeof *continents; i++)
        if (td_capital(text.text[0]) == continents[i][0] &&
            td_capital(text.text[1]) == continents[i][1]) {
            memcpy(continent, continents[i], sizeof continents[i]);
            return TD_OK;
        }
    return fault(in, text.text, "a continent must be AF, AN, AS, EU, NA, OC or SA");
}

static td_status read_heading(reader *in, td_cty_entry *record)
{
    span fields[FIELDS];
    for (int i = 0; i < FIELDS; i++) {
        fields[i] = until(in, ":");
        if (!take(in, ':') || !fields[i].length)
            return fault(in, fields[i].text,
                         "a country's line in cty.dat has 8 fields, each ending in ':'");
    }
    record->enclave = *fields[MAIN_PREFIX].text == '*';
    record->country.name = keep(in, fields[NAME]);
    record->country.prefix = keep_in_capitals(in, fields[MAIN_PREFIX]) + record->enclave;
    td_status status = read_zone(in, fields[CQ_ZONE], CQ_ZONES, &record->country.cq_zone);
    if (status == TD_OK)
        status = read_zone(in, fields[ITU_ZONE], ITU_ZONES, &record->country.itu_zone);
    if (status == TD_OK)
        status = read_continent(in, fields[CONTINENT], record->country.continent);
    return status;
}

static td_status read_overrides(reader *in, td_country *country)
{
    static const char opening[] = "([{<~", closing[] = ")]}>~";
    td_status status = TD_OK;
    while (status == TD_OK && in->at < in->end && is_one_of(*in->at, opening)) {
        const char *bracket = in->at++;
        const span value = until(in, closing);
        if (!take(in, closing[strchr(opening, *bracket) - opening]))
            status = fault(in, bracket, "this bracket is not closed");
        else if (*bracket == '(')
            status = read_zone(in, value, CQ_ZONES, &country->cq_zone);
        else if (*bracket == '[')
            status = read_zone(in, value, ITU_ZONES, &country->itu_zone);
        else if (*bracket == '{')
            status = read_continent(in, value, country->continent);
    }
    return status;
}

static td_status read_prefixes(reader *in, const td_cty_entry *record, td_countries *countries)
{
    do {
        td_cty_entry next = *record;
        skip_blanks(in, " \t\r\n");
        next.whole_call = take(in, '=');
        const char *first = in->at;
        skip(in, TD_DIGITS TD_CAPITALS "abcdefghijklmnopqrstuvwxyz/-");
        const span prefix = {first, (size_t)(in->at - first)};
        const td_status status = read_overrides(in, &next.country);
        if (status != TD_OK)
            return status;
        skip_blanks(in, " \t\r\n");
        if (in->at == in->end)
            return fault(in, first, "the file ends before the ';' that ends a country's prefixes");
        if (!prefix.length || !is_one_of(*in->at, ",;"))
            return fault(in, first, "expected a prefix, then ',' or ';'");
        next.country.matched = keep_in_capitals(in, prefix);
        countries->entries[countries->count++] = next;
    } while (*in->at++ == ',');
    return TD_OK;
}

/* Steps over empty lines, comments, and a title above the first record. */
static void skip_to_record(reader *in, bool first)
{
    for (;;) {
        skip_blanks(in, " \t\r\n\x1a"); /* DOS editors end a file with ^Z */
        reader line = *in;
        const span text = until(&line, "");
        size_t colons = 0;
        for (size_t i = 0; i < text.length; i++)
            colons += text.text[i] == ':';
        if (!text.length || (*text.text != '#' && (!first || colons >= FIELDS / 2)))
            return;
        in->at = line.at;
    }
}

/* Of equal keys an enclave's comes first, then the one that came first in the text. */
static int by_key_and_rank(const void *a, const void *b)
{
    const td_cty_entry *left = a, *right = b;
    const int order = td_cty_compare(a, b);
    if (order || left->enclave != right->enclave)
        return order ? order : right->enclave - left->enclave;
    return (int)(left->country.matched - right->country.matched);
}

static void sort_and_drop_repeats(td_countries *countries)
{
    td_cty_entry *entries = countries->entries;
    size_t kept = 1;
    qsort(entries, countries->count, sizeof *entries, by_key_and_rank);
    for (size_t i = 1; i < countries->count; i++)
        if (td_cty_compare(&entries[kept - 1], &entries[i]))
            entries[kept++] = entries[i];
    countries->count = kept;
}

static td_status read_records(td_countries *countries, reader *in)
{
    for (skip_to_record(in, true); in->at < in->end; skip_to_record(in, false)) {
        td_cty_entry record = {0};
        td_status status = read_heading(in, &record);
        if (status == TD_OK)
            status = read_prefixes(in, &record, countries);
        if (status != TD_OK)
            return status;
    }
    if (!countries->count)
        return td_fail(in->error, TD_ERR_SYNTAX, "it lists no country in the form of cty.dat");
    sort_and_drop_repeats(countries);
    return TD_OK;
}

static td_countries *with_room_for(const char *text, size_t length)
{
    size_t prefixes = 1;
    for (size_t i = 0; i < length; i++)
        prefixes += text[i] == ',' || text[i] == ';';
    td_countries *countries = calloc(1, sizeof *countries);
    if (!countries)
        return NULL;
    countries->texts = malloc(length + 1);
    countries->entries = malloc(prefixes * sizeof *countries->entries);
    if (countries->texts && countries->entries)
        return countries;
    td_countries_destroy(countries);
    return NULL;
}

td_status td_countries_parse(td_countries **countries, const char *text, size_t length,
                             td_error *error)
{
    static const char bom[] = "\ufeff";
    if (countries)
        *countries = NULL;
    if (!countries || !text)
        return td_fail(error, TD_ERR_ARGUMENT, "no list of countries was given");
    if (length > TD_MAX_COUNTRIES_BYTES)
        return td_fail(error, TD_ERR_LIMIT, "a list of countries may have %d MiB at most",
                       TD_MAX_COUNTRIES_BYTES >> 20);
    td_countries *made = with_room_for(text, length);
    if (!made)
        return td_fail(error, TD_ERR_MEMORY, "out of memory");
    const bool marked = length >= strlen(bom) && memcmp(text, bom, strlen(bom)) == 0;
    const char *start = marked ? text + strlen(bom) : text;
    reader in = {start, start, text + length, made->texts, error};
    const td_status status = read_records(made, &in);
    if (status == TD_OK)
        *countries = made;
    else
        td_countries_destroy(made);
    return status;
}

void td_countries_destroy(td_countries *countries)
{
    if (!countries)
        return;
    free(countries->texts);
    free(countries->entries);
    free(countries);
}
