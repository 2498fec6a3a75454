#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/countries.h>

#include "support/random.h"
#include "support/suite.h"

static const char list[] = "Austria: 15: 28: EU: 47: -13: -1: OE:\n"
                           "    OE,=4U1A,=DL0XYZ/MM;\n"
                           "UN Vienna: 15: 28: EU: 48: -16: -1: *4U1V:\n"
                           "    =4U1A;\n"
                           "Switzerland: 14: 28: EU: 47: -8: -1: HB:\n"
                           "    HB,HE;\n"
                           "Liechtenstein: 14: 28: EU: 47: -10: -1: HB0:\n"
                           "    HB0;\n"
                           "Guantanamo Bay: 8: 11: NA: 20: 75: 5: KG4:\n"
                           "    KG4;\n"
                           "United States: 5: 8: NA: 38: 92: 5: K:\n"
                           "    K,W,W6(3)[6],\n"
                           "    =W1XYZ<21/158>{OC}~10~;\n";

static td_countries *parsed(const char *text)
{
    td_countries *countries;
    td_error error = {0};
    ck_assert_msg(td_countries_parse(&countries, text, strlen(text), &error) == TD_OK, "%u:%u: %s",
                  error.line, error.column, error.message);
    return countries;
}

static const char *describe(const td_countries *countries, const char *call)
{
    static char text[256];
    td_country found;
    td_error error;
    if (td_countries_find(countries, call, &found, sizeof found, &error) == TD_OK)
        snprintf(text, sizeof text, "%s %s by %s, %s %u %u", found.name, found.prefix,
                 found.matched, found.continent, found.cq_zone, found.itu_zone);
    else
        snprintf(text, sizeof text, "%s", error.message);
    return text;
}

static const char *const answers[][2] = {
    {"oe1kbc/p", "Austria OE by OE, EU 15 28"},
    {"HB9ABC", "Switzerland HB by HB, EU 14 28"},
    {"HB0ABC", "Liechtenstein HB0 by HB0, EU 14 28"},
    {"HB0/OE1KBC", "Liechtenstein HB0 by HB0, EU 14 28"},
    {"OE1KBC/HE", "Switzerland HB by HE, EU 14 28"},
    {"W1AW/6", "United States K by W6, NA 3 6"},
    {"W1XYZ/P", "United States K by W1XYZ, OC 5 8"},
    {"W1XYZA", "United States K by W, NA 5 8"},
    {"OE/W1XYZ", "Austria OE by OE, EU 15 28"},
    {"4U1A", "UN Vienna 4U1V by 4U1A, EU 15 28"},
    {"KG4AB", "Guantanamo Bay KG4 by KG4, NA 8 11"},
    {"KG4ABC", "United States K by K, NA 5 8"},
    {"KG4/OE1KBC", "Guantanamo Bay KG4 by KG4, NA 8 11"},
    {"DL0XYZ/MM", "Austria OE by DL0XYZ/MM, EU 15 28"},
    {"OE1KBC/MM", "OE1KBC is at sea, in no country"},
    {"S51L", "no country's prefix fits S51L"},
};

START_TEST(a_whole_call_wins_and_then_the_longest_prefix)
{
    td_countries *countries = parsed(list);
    ck_assert_str_eq(describe(countries, answers[_i][0]), answers[_i][1]);
    td_countries_destroy(countries);
}
END_TEST

START_TEST(a_list_as_people_save_it_reads_like_a_clean_one)
{
    td_countries *countries = parsed("\ufeffMy list: 2023\r\n\r\n# a note: one: two: three:\r\n"
                                     "  Austria :\t15\u00a0: 028: eu: 47: -13: -1: oe:  \r\n\r\n"
                                     "\toe ,\r\n  =4u1a ;\r\n\x1a");
    ck_assert_str_eq(describe(countries, "OE1KBC"), answers[0][1]);
    td_countries_destroy(countries);
}
END_TEST

static const char *const faults[][2] = {
    {"", "0:0: it lists no country"},
    {"1A,Order of Malta,246,EU,15,28,41.9,-12.4,-1,1A;", "0:0: it lists no country"},
    {"A: 1: 1: EU: 0: 0: A:\n A;", "1:22: a country's line in cty.dat has 8 fields"},
    {"A: 41: 1: EU: 0: 0: 0: A:\n A;", "1:4: a CQ zone"},
    {"A: 1: 1: XX: 0: 0: 0: A:\n A;", "1:10: a continent"},
    {"A: 1: 1: EU: 0: 0: 0: A:\r\n A[99999999999];", "2:4: an ITU zone"},
    {"A: 1: 1: EU: 0: 0: 0: A:\r A(1;", "2:3: this bracket"},
    {"A: 1: 1: EU: 0: 0: 0: A:\n A,B", "2:4: the file ends"},
    {"A: 1: 1: EU: 0: 0: 0: A:\n A\nB: 1: 1: EU: 0: 0: 0: B:\n B;", "2:2: expected a prefix"},
};

START_TEST(a_faulty_list_gets_its_line_column_and_cause)
{
    td_countries *countries;
    td_error error;
    char said[300];
    ck_assert_int_eq(td_countries_parse(&countries, faults[_i][0], strlen(faults[_i][0]), &error),
                     TD_ERR_SYNTAX);
    snprintf(said, sizeof said, "%u:%u: %s", error.line, error.column, error.message);
    ck_assert_msg(strstr(said, faults[_i][1]) == said, "%s", said);
    ck_assert_ptr_null(countries);
}
END_TEST

START_TEST(a_damaged_list_is_read_or_refused_within_its_bounds)
{
    static const char damage[] = ":;,=*()[]{}<~#\n\r \0\xff"
                                 "9A";
    uint64_t seed = 6;
    int read = 0, refused = 0;
    for (int round = 0; round < 10000; round++) {
        const size_t length = round % 2 ? strlen(list) : 1 + random_below(&seed, sizeof list - 1);
        char *text = memcpy(malloc(length), list, length); /* no NUL, for the sanitizer to see */
        td_countries *countries;
        text[random_below(&seed, (uint32_t)length)] = damage[random_below(&seed, sizeof damage)];
        const td_status status = td_countries_parse(&countries, text, length, NULL);
        free(text);
        read += status == TD_OK && *describe(countries, "W6ABC");
        refused += status == TD_ERR_SYNTAX;
        td_countries_destroy(countries);
    }
    ck_assert_int_eq(read + refused, 10000);
    ck_assert(read > 1000 && refused > 1000);
}
END_TEST

START_TEST(a_bare_prefix_takes_the_longest_match)
{
    td_countries *countries = parsed(list);
    td_country found;
    ck_assert_int_eq(td_countries_find_prefix(countries, "hb0", &found, sizeof found, NULL), TD_OK);
    ck_assert_str_eq(found.name, "Liechtenstein");
    ck_assert_int_eq(td_countries_find_prefix(countries, "HB9", &found, sizeof found, NULL), TD_OK);
    ck_assert_str_eq(found.matched, "HB");
    ck_assert_int_eq(td_countries_find_prefix(countries, "H", &found, sizeof found, NULL),
                     TD_ERR_NOT_FOUND);
    td_countries_destroy(countries);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_whole_call_wins_and_then_the_longest_prefix, 0, COUNT(answers));
    tcase_add_test(tests, a_bare_prefix_takes_the_longest_match);
    tcase_add_test(tests, a_list_as_people_save_it_reads_like_a_clean_one);
    tcase_add_loop_test(tests, a_faulty_list_gets_its_line_column_and_cause, 0, COUNT(faults));
    tcase_add_test(tests, a_damaged_list_is_read_or_refused_within_its_bounds);
}
