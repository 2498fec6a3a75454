#include "directory/scratch.h"
#include "support/random.h"

static char *exported(void)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    ck_assert(sheet_write(dir, out, NULL));
    fclose(out);
    return text;
}

static void assert_entries(const char *rows)
{
    char *text = exported();
    ck_assert_str_eq(strchr(text, '\n') + 1, rows);
    free(text);
}

static const char *const forms[] = {
    "callsign,name\nOE1KBC,\"Kurt, sen.\"\nOE6RKE,",
    "Members; 2024\n\n;\nRufzeichen;Ort;Vorname;;\n;;\noe1kbc ; Wien ; Kurt, sen.;;\nOE6RKE\n;;\n",
    "sep=|\nName|Call Sign\nKurt, sen.|OE1KBC\n|OE6RKE\n",
    "CALL\tFirst name\tName\r\nOE6RKE\t\tA\r\nOE1KBC\t\"Kurt,\r\nsen.\"\tB\r\n",
    "address,call,name\n\"Main St 1\",OE1KBC,\"Kurt,\xc2\xa0sen.\"\nname,call\n,OE6RKE\n",
    "tonedial directory format 1\ncall,name\n# a remark\nOE6RKE\nOE1KBC,\"Kurt, sen.\"\noe6rke,\n",
};

START_TEST(every_form_of_a_list_gives_the_same_entries)
{
    import(forms[_i]);
    assert_entries("station,OE1KBC,\"Kurt, sen.\",,,,\nstation,OE6RKE,,,,,\n");
}
END_TEST

static const struct {
    const char *csv;
    uint32_t line;
    const char *cause;
} faults[] = {
    {"OE1KBC,Kurt\n", 0, "no header"},
    {"tonedial directory format 2\ncall\nOE1KBC\n", 0, "version 2"},
    {"call,name\nOE1KBC,\"a\nb\"\n\nOE1ABC/5,\n", 5, "extension"},
    {"call,name\nOE1KBC,Kurt\ncall;name;town\nOE1ABC;Hans;Graz\n", 3, "CALL;NAME;TOWN"},
    {"call,name\nOE1KBC,Kurt, sen.\n", 2, "more cells"},
    {"call,name\nOE1KBC,\"Kurt\nOE1ABC,Hans\n", 2, "never closed"},
    {"call,name\nOE1KBC,\"Kurt\nOE1ABC,\"Hans\"\n", 2, "never closed"},
    {"call,name\nOE1KBC,Kurt\nOE1ABC,\noe1kbc,Hans\n", 4, "on line 2 too"},
    {"call\nOE1ABC\nOE5AOC/10\n", 0, "OE5AOC, which is not listed"},
    {"call,forward\nOE1ABC,OE1ABC\n", 0, "loop: OE1ABC -> OE1ABC"},
    {"call,forward\nOE1ABC,OE6RKE\n", 0, "loop: OE1ABC -> OE6RKE -> OE1ABC"},
    {"call,forward\n805000,805000@OE9\n", 0, "loop: 805000 -> 805000@OE9 -> 805000@OE9"},
    {"call,forward\nOE1ABC,522223\n", 0, "give its callsign"},
};

START_TEST(a_faulty_list_changes_nothing)
{
    td_error error;
    import("call,forward\nOE6RKE,OE1ABC\n");
    ck_assert(!try_import(faults[_i].csv, &error));
    assert_holds(error.message, faults[_i].cause);
    ck_assert_uint_eq(error.line, faults[_i].line);
    assert_entries("station,OE6RKE,,OE1ABC,,,\n");
}
END_TEST

START_TEST(an_absent_column_keeps_its_values_and_an_empty_cell_clears_one)
{
    import("call,name,forward,pbx\nOE1KBC,Kurt,OE8KBC,yes\n");
    import("call,pbx\nOE1KBC,\n");
    assert_entries("station,OE1KBC,Kurt,OE8KBC,,,\n");
}
END_TEST

START_TEST(a_name_that_looks_like_a_header_is_a_name)
{
    import("call,name\nOE1KBC,\"a;call;b;c\"\n");
    assert_entries("station,OE1KBC,\"a;call;b;c\",,,,\n");
}
END_TEST

START_TEST(a_header_alone_is_an_empty_list)
{
    import("call,name\n");
    assert_entries("");
}
END_TEST

/* Wherever a spreadsheet could start a cell, whichever separator it expects. */
static void assert_no_formula(const char *csv)
{
    for (const char *c = csv; *c; c++) {
        const bool cell = *c == ';' || (*c == ',' && c - csv > 6 && !strncmp(c - 6, "OE1KBC", 6));
        const char first = c[1 + strspn(c + 1, "\" ")];
        ck_assert_msg(!cell || !first || !strchr("=+-@", first), "a formula in %s", csv);
    }
}

START_TEST(any_name_comes_back_from_an_export_and_none_is_a_formula)
{
    static const char alphabet[] = "=+-@'\";,| a#";
    uint64_t seed = 7;
    ck_assert(directory_begin(dir, NULL));
    for (int round = 0; round < 3000; round++) {
        char name[8] = "";
        for (uint32_t i = 0, length = random_below(&seed, sizeof name); i < length; i++)
            name[i] = alphabet[random_below(&seed, sizeof alphabet - 1)];
        directory_entry sent, received;
        ck_assert(entry_parse(&sent, (const char *[ENTRY_FIELDS]){NULL, "OE1KBC", name}, NULL));
        ck_assert(directory_put(dir, &sent, NULL));
        char *csv = exported();
        assert_no_formula(csv);
        sheet list;
        ck_assert(sheet_parse(&list, csv, &(td_error){0}) && list.rows == 1);
        ck_assert(entry_parse(&received, list.row[0].field, NULL));
        ck_assert_str_eq(received.name, sent.name);
        sheet_free(&list);
    }
}
END_TEST

/* Random forwardings among a few stations, against a walk through an array. */
START_TEST(forwardings_are_taken_exactly_when_every_chain_ends_soon_enough)
{
    enum { STATIONS = 12 };
    uint64_t seed = 11;
    int taken = 0;
    for (int round = 0; round < 200; round++) {
        int to[STATIONS], longest = 0;
        char csv[512] = "call,forward\n", end[ADDRESS_SIZE];
        for (int i = 0; i < STATIONS; i++) {
            to[i] = random_below(&seed, 4) ? i + 1 : (int)random_below(&seed, 3 * STATIONS) % 26;
            snprintf(csv + strlen(csv), sizeof csv - strlen(csv), "OE1A%c,OE1A%c\n", 'A' + i,
                     'A' + to[i]);
        }
        int at = 0;
        for (int start = STATIONS - 1; start >= 0; start--) {
            int length = 0;
            for (at = start; at < STATIONS && length <= STATIONS; at = to[at])
                length++;
            longest = length > longest ? length : longest;
        }
        const bool sound = longest <= DIRECTORY_MAX_FORWARDINGS;
        ck_assert_msg(try_import(csv, &(td_error){0}) == sound, "%s", csv);
        ck_assert(!sound || (directory_follow(dir, "OE1AA", end) && end[4] == 'A' + at));
        taken += sound;
    }
    ck_assert(taken > 20 && taken < 180);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_open, scratch_close);
    tcase_add_loop_test(tests, every_form_of_a_list_gives_the_same_entries, 0, COUNT(forms));
    tcase_add_loop_test(tests, a_faulty_list_changes_nothing, 0, COUNT(faults));
    tcase_add_test(tests, an_absent_column_keeps_its_values_and_an_empty_cell_clears_one);
    tcase_add_test(tests, a_name_that_looks_like_a_header_is_a_name);
    tcase_add_test(tests, a_header_alone_is_an_empty_list);
    tcase_add_test(tests, any_name_comes_back_from_an_export_and_none_is_a_formula);
    tcase_add_test(tests, forwardings_are_taken_exactly_when_every_chain_ends_soon_enough);
}
