#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "apps/cli/command.h"
#include "apps/cli/commands/address_kinds.h"
#include "apps/lib/base/report.h"
#include "apps/lib/dialling/cty.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"

enum { MAX_TEXT = 255, LABEL_WIDTH = 16 };

static bool as_json;
static int only_kind = -1;
static const char *cty_path, *dstar_texts[TD_DSTAR_ROLES];

static const char *kind_name(size_t index)
{
    return address_kind_at(index) ? address_kind_at(index)->name : NULL;
}

static const cli_option options[] = {
    {"as", 0, "KIND", "read the text as this kind only", .choice = &only_kind, .names = kind_name},
    {"cty", 0, "FILE", "the cty.dat that names countries, or none (default from hamradio-files)",
     .text = &cty_path},
    {"json", 0, NULL, "print one JSON object for each meaning", .flag = &as_json},
    {"my", 0, "CALL", "D-STAR: the sender's callsign", .text = &dstar_texts[TD_DSTAR_MY]},
    {"rpt1", 0, "PORT", "D-STAR: the repeater's callsign and port",
     .text = &dstar_texts[TD_DSTAR_RPT1]},
    {"rpt2", 0, "PORT", "D-STAR: where it passes the voice on; default: its gateway",
     .text = &dstar_texts[TD_DSTAR_RPT2]},
    {"ur", 0, "TEXT", "D-STAR: the destination or command; default: CQCQCQ",
     .text = &dstar_texts[TD_DSTAR_UR]},
    {0},
};

static void print_replacing(const char *text, char from, char to)
{
    for (; *text; text++)
        putchar(*text == from ? to : *text);
}

static json_int_t bound(const json_t *range, const char *which)
{
    return json_integer_value(json_object_get(range, which));
}

/* Numbers, or ranges, of which neighbours are joined. */
static void print_list(const json_t *list)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        fputs(i ? ", " : "", stdout);
        if (json_is_integer(item)) {
            printf("%lld", json_integer_value(item));
            continue;
        }
        while (bound(json_array_get(list, i + 1), "first") ==
               bound(json_array_get(list, i), "last") + 1)
            i++;
        printf("%lld-%lld", bound(item, "first"), bound(json_array_get(list, i), "last"));
    }
}

/* A D-STAR field shows its spaces as _, for they count. */
static void print_value(const json_t *value, bool is_dstar)
{
    if (json_is_string(value) && is_dstar)
        print_replacing(json_string_value(value), ' ', '_');
    else if (json_is_string(value))
        write_terminal(stdout, json_string_value(value));
    else if (json_is_integer(value))
        printf("%lld", json_integer_value(value));
    else if (json_is_object(value))
        printf("%lld-%lld", bound(value, "first"), bound(value, "last"));
    else
        print_list(value);
    putchar('\n');
}

static void print_text(const char *kind, json_t *fields)
{
    const char *name;
    json_t *value;
    json_object_foreach(fields, name, value)
    {
        const bool heads = strcmp(name, "address") == 0;
        if (json_is_null(value) || (json_is_array(value) && !json_array_size(value)))
            continue;
        if (heads) {
            printf("%s ", kind);
        } else {
            fputs("  ", stdout);
            print_replacing(name, '_', ' ');
            printf("%*s", LABEL_WIDTH - (int)strlen(name), "");
        }
        print_value(value, strcmp(heads ? kind : name, "dstar") == 0);
    }
}

static void print_and_release(const char *kind, json_t *fields)
{
    if (as_json) {
        json_t *line = must(json_pack("{ss ss}", "type", "address", "kind", kind));
        json_object_update(line, fields);
        json_write_line(stdout, line);
    } else {
        print_text(kind, fields);
    }
    json_decref(fields);
}

static int build_dstar(void)
{
    char built[TD_DSTAR_ROLES][TD_DSTAR_BYTES];
    td_error error;
    if (!dstar_texts[TD_DSTAR_MY] || !dstar_texts[TD_DSTAR_RPT1])
        return cli_misuse("D-STAR's four fields need both --my and --rpt1");
    if (td_dstar_build_all(dstar_texts, built, &error) != TD_OK)
        return report_error(NULL, &error);
    for (td_dstar_role role = 0; td_dstar_role_name(role); role++) {
        json_t *fields = must(json_pack("{ss}", "address", built[role]));
        add_dstar_meaning(fields, role, built[role]);
        print_and_release("dstar", fields);
    }
    return EXIT_DONE;
}

static int read_as(const address_kind *kind, const address_query *query)
{
    td_error error;
    json_t *fields = kind->read(query, &error);
    if (!fields)
        return report_error(NULL, &error);
    print_and_release(kind->name, fields);
    return EXIT_DONE;
}

static void append(char *list, size_t size, const char *between, const char *item)
{
    const size_t used = strlen(list);
    snprintf(list + used, size - used, "%s%s", used ? between : "", item);
}

/* Prints every meaning, as many texts have several. With none, says why for each kind that fit. */
static int read_as_any(const address_query *query)
{
    char meanings[128] = "", reasons[1024] = "";
    const address_kind *kind;
    td_error error;
    size_t tried = 0;
    for (size_t i = 0; (kind = address_kind_at(i)); i++) {
        if (!kind->fits(query))
            continue;
        tried++;
        json_t *fields = kind->read(query, &error);
        if (fields) {
            print_and_release(kind->name, fields);
            append(meanings, sizeof meanings, " or ", kind->name);
        } else {
            append(reasons, sizeof reasons, "; ", "as");
            append(reasons, sizeof reasons, " ", kind->name);
            append(reasons, sizeof reasons, ", ", error.message);
        }
    }
    if (!*meanings)
        return tried == 1 ? report_error(NULL, &error) : refuse("no such address: %s", reasons);
    if (strchr(meanings, ' ') && fflush(stdout) == 0)
        report("'%s' could be %s: --as picks one", query->text, meanings);
    return EXIT_DONE;
}

static int explain(const char *text)
{
    td_countries *countries;
    if (!cty_open(&countries, cty_path))
        return EXIT_ERROR;
    address_query query = {.text = text, .countries = countries};
    for (const char *c = text; *c; c++) {
        query.digits += isdigit((unsigned char)*c) != 0;
        query.letters += isalpha((unsigned char)*c) != 0;
    }
    const int status =
        only_kind < 0 ? read_as_any(&query) : read_as(address_kind_at((size_t)only_kind), &query);
    td_countries_destroy(countries);
    return status;
}

static int run(int count, char **operands)
{
    char text[MAX_TEXT + 2] = "";
    for (td_dstar_role role = 0; td_dstar_role_name(role); role++)
        if (dstar_texts[role])
            return count ? cli_misuse("give a text or D-STAR's fields, not both") : build_dstar();
    for (int i = 0; i < count; i++)
        append(text, sizeof text, " ", operands[i]);
    if (strlen(text) > MAX_TEXT)
        return refuse("an address has at most %d characters", MAX_TEXT);
    return *text ? explain(text) : cli_misuse("give an address");
}

const cli_command address_command = {
    .name = "address",
    .summary = "explain a callsign or another address",
    .operands = "TEXT",
    .description = "Reads a callsign, a prefix, letters or the keys that spell them, a country, a "
                   "HAMNET AS number, a DMR ID, an X.121 number or a D-STAR field. If a text has "
                   "several meanings, all are printed.\n"
                   "With --my and --rpt1 instead of a text, it builds and checks the four fields "
                   "of a D-STAR transmission.",
    .examples =
        {
            {"tonedial address DL/OE1KBC/p", "Show a callsign's parts, its country and its keys."},
            {"tonedial address 633210-522223", "Show what the keys spell on each keypad."},
            {"tonedial address AS4226200001", "Find the country of an AS number."},
            {"tonedial address Austria", "List a country's AS numbers and DMR IDs."},
            {"tonedial address --my OE1KBC --rpt1 OE0ABC-B --ur REF030C",
             "Show what to set on a D-STAR radio to link a reflector."},
        },
    .options = {options},
    .max_operands = CLI_ANY,
    .run = run,
};
