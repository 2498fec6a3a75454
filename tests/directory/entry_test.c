#include "apps/lib/directory/entry.h"
#include "directory/scratch.h"

static const struct {
    const char *typed, *address;
    entry_type type;
} addresses[] = {
    {"oe1kbc", "OE1KBC", ENTRY_STATION},
    {"OE 1 KBC", "OE1KBC", ENTRY_STATION},
    {"OE1KBC/p", "OE1KBC", ENTRY_STATION},
    {"oe1xkd", "OE1XKD", ENTRY_CLUB},
    {"oe5aoc/10", "OE5AOC/10", ENTRY_EXTENSION},
    {"805000 @ oe9", "805000@OE9", ENTRY_SERVICE},
    {"00", "00", ENTRY_SERVICE},
    {"901234", "901234", ENTRY_GATEWAY},
};

START_TEST(an_address_is_tidied_and_its_shape_gives_the_type)
{
    directory_entry entry;
    ck_assert(entry_parse(&entry, (const char *[ENTRY_FIELDS]){NULL, addresses[_i].typed}, NULL));
    ck_assert_str_eq(entry.address, addresses[_i].address);
    ck_assert_int_eq(entry.type, addresses[_i].type);
}
END_TEST

static const struct {
    const char *fields[ENTRY_FIELDS], *cause;
} faults[] = {
    {{"", ""}, "address is missing"},
    {{"phone", "OE1KBC"}, "not a type"},
    {{"", "OE5AOC/15"}, "an extension is one of"},
    {{"", "OE5AOC/00"}, "an extension is one of"},
    {{"", "OE5AOC/1"}, "an extension is one of"},
    {{"", "OE5AOC-10"}, "an extension is one of"},
    {{"", "805000@"}, "neither a callsign"},
    {{"", "633210-522223"}, "neither a callsign"},
    {{"station", "805000"}, "look like OE1KBC"},
    {{"extension", "OE5AOC"}, "look like OE5AOC/10"},
    {{"route", "S5"}, "needs a trunk"},
    {{"route", "S5.", "", "", "", "host"}, "neither a callsign prefix"},
    {{"route", "S5", "", "OE1KBC", "", "host"}, "cannot be forwarded"},
    {{"route", "international", "", "", "", "host", "yes"}, "nothing to strip"},
    {{"", "805000", "", "", "yes"}, "cannot have a PBX"},
    {{"", "OE1KBC", "", "", "maybe"}, "yes or no"},
    {{"", "OE1KBC", "\x1b[2J"}, "control character"},
    {{"", "OE1KBC", "\xc2\x9b"}, "control character"},
    {{"", "OE1KBC", "J\xfcrgen"}, "not UTF-8"},
};

START_TEST(a_faulty_entry_is_refused_with_its_cause)
{
    directory_entry entry;
    td_error error;
    ck_assert(!entry_parse(&entry, faults[_i].fields, &error));
    assert_holds(error.message, faults[_i].cause);
}
END_TEST

START_TEST(a_name_may_fill_its_field_and_no_more)
{
    char name[ENTRY_NAME_SIZE + 1] = "";
    const char *fields[ENTRY_FIELDS] = {NULL, "OE1KBC", name};
    directory_entry entry;
    memset(name, 'a', ENTRY_NAME_SIZE - 1);
    ck_assert(entry_parse(&entry, fields, NULL));
    ck_assert_str_eq(entry.name, name);
    name[ENTRY_NAME_SIZE - 1] = 'a';
    ck_assert(!entry_parse(&entry, fields, NULL));
}
END_TEST

static const struct {
    const char *typed, *trunk; /* NULL if it is refused */
} trunks[] = {
    {"oe1.example", "sip:oe1.example"},
    {"44.143.0.1:5060", "sip:44.143.0.1:5060"},
    {"IAX2:oe_6@oe6.example:4569", "iax:oe_6@oe6.example:4569"},
    {"sip:[2001:db8::8]:5060", "sip:[2001:db8::8]:5060"},
    {"sip:user:secret@host", NULL},
    {"sip:host:0", NULL},
    {"sip:host:65536", NULL},
    {"sip:host;lr", NULL},
    {"sip:-host", NULL},
    {"sip:${SHELL(id)}", NULL},
    {"sip:host\nexten", NULL},
    {"http://host", NULL},
    {"sip:", NULL},
};

START_TEST(a_trunk_is_an_address_and_nothing_else)
{
    directory_entry entry;
    const char *fields[ENTRY_FIELDS] = {"route", "S5", [FIELD_TRUNK] = trunks[_i].typed};
    ck_assert_pstr_eq(entry_parse(&entry, fields, NULL) ? entry.trunk : NULL, trunks[_i].trunk);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, an_address_is_tidied_and_its_shape_gives_the_type, 0,
                        COUNT(addresses));
    tcase_add_loop_test(tests, a_faulty_entry_is_refused_with_its_cause, 0, COUNT(faults));
    tcase_add_test(tests, a_name_may_fill_its_field_and_no_more);
    tcase_add_loop_test(tests, a_trunk_is_an_address_and_nothing_else, 0, COUNT(trunks));
}
