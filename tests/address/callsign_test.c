#include <stdio.h>
#include <tonedial/callsign.h>

#include "address/jumble.h"

static const char *parts_of(const td_callsign *call)
{
    static char parts[8 * TD_CALLSIGN_BYTES];
    snprintf(parts, sizeof parts, "%s %s %s|%s|%s|%s", call->prefix, call->area, call->suffix,
             call->location, call->modifier, call->tag);
    return parts;
}

static const char *const calls[][2] = {
    {"oe1kbc", "OE 1 KBC|||"},        {"\ufeff OE 1 KBC\r\n", "OE 1 KBC|||"},
    {"OE1-KBC", "OE 1 KBC|||"},       {"OE1KBC/p", "OE 1 KBC||P|"},
    {"OE1KBC-L", "OE 1 KBC|||L"},     {"OE1KBC\u201315", "OE 1 KBC|||15"},
    {"OE0ABC_T", "OE 0 ABC|||T"},     {"oe\u00f8abc  t", "OE 0 ABC|||T"},
    {"DL / OE1KBC", "OE 1 KBC|DL||"}, {"dl/oe1kbc/p/qrp-7", "OE 1 KBC|DL|P/QRP|7"},
    {"M/OE1KBC", "OE 1 KBC|M||"},     {"OE1KBC/M", "OE 1 KBC||M|"},
    {"OE1KBC/3", "OE 1 KBC|3||"},     {"W/OE1KBC/4", "OE 1 KBC|W|4|"},
    {"W1AW/KH6", "W 1 AW|KH6||"},     {"9A/S51L", "S5 1 L|9A||"},
    {"W100AW", "W 100 AW|||"},        {"OE100M", "OE 100 M|||"},
    {"3DA0XX", "3DA 0 XX|||"},        {"2E0ABC", "2E 0 ABC|||"},
};

START_TEST(calls_are_read_as_people_type_them)
{
    td_callsign call;
    td_error error = {0};
    ck_assert_msg(td_callsign_parse(&call, sizeof call, calls[_i][0], &error) == TD_OK, "%s",
                  error.message);
    ck_assert_str_eq(parts_of(&call), calls[_i][1]);
}
END_TEST

static const struct {
    const char *text;
    td_status status;
    const char *says;
} refusals[] = {
    {"VP2E/W1AW", TD_ERR_AMBIGUOUS, "could be VP2E or W1AW"},
    {"DL/OE1KBC/HB9", TD_ERR_AMBIGUOUS, "could be DL or HB9"},
    {"F OE1KBC", TD_ERR_SYNTAX, "gap between letters"},
    {"S5 OE1KBC", TD_ERR_SYNTAX, "suffix contains a digit"},
    {"OE1KBC OE6RKE", TD_ERR_SYNTAX, "may follow the callsign"},
    {"0E1KBC", TD_ERR_SYNTAX, "starts with a zero"},
    {"OEKBC", TD_ERR_SYNTAX, "no digit"},
    {"OE1", TD_ERR_SYNTAX, "no letter follows"},
    {"OE1KBC/", TD_ERR_SYNTAX, "empty"},
    {"OE1KBC;", TD_ERR_SYNTAX, "contains ';'"},
    {"OE1ABCDEFGHIJKLM", TD_ERR_SYNTAX, "too long"},
    {"\u00d6E1KBC", TD_ERR_SYNTAX, "character 1 "},
    {"  ", TD_ERR_SYNTAX, "empty"},
    {NULL, TD_ERR_SYNTAX, "empty"},
};

START_TEST(what_is_no_single_call_is_refused_with_the_reason)
{
    td_callsign call;
    td_error error;
    ck_assert_int_eq(td_callsign_parse(&call, sizeof call, refusals[_i].text, &error),
                     refusals[_i].status);
    ck_assert_msg(strstr(error.message, refusals[_i].says), "%s", error.message);
    ck_assert_str_eq(call.call, "");
}
END_TEST

START_TEST(a_call_written_out_again_reads_the_same)
{
    uint64_t seed = 3;
    int taken = 0;
    for (int round = 0; round < 100000; round++) {
        char text[JUMBLE_BYTES], again[JUMBLE_BYTES];
        td_callsign first, second;
        jumble(&seed, text);
        if (td_callsign_parse(&first, sizeof first, text, NULL) != TD_OK)
            continue;
        snprintf(again, sizeof again, "%s%s%s%s%s%s%s%s%s", first.prefix, first.area, first.suffix,
                 *first.location ? "/" : "", first.location, *first.modifier ? "/" : "",
                 first.modifier, *first.tag ? "-" : "", first.tag);
        ck_assert_msg(td_callsign_parse(&second, sizeof second, again, NULL) == TD_OK &&
                          strcmp(first.call, second.call) == 0 &&
                          strcmp(first.tag, second.tag) == 0,
                      "%s became %s", text, again);
        taken++;
    }
    ck_assert_int_gt(taken, 1000);
}
END_TEST

START_TEST(an_older_shorter_struct_is_not_overrun)
{
    td_callsign call = {.prefix = "kept"};
    ck_assert_int_eq(td_callsign_parse(&call, offsetof(td_callsign, prefix), "S51L", NULL), TD_OK);
    ck_assert_str_eq(call.call, "S51L");
    ck_assert_str_eq(call.prefix, "kept");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, calls_are_read_as_people_type_them, 0, COUNT(calls));
    tcase_add_loop_test(tests, what_is_no_single_call_is_refused_with_the_reason, 0,
                        COUNT(refusals));
    tcase_add_test(tests, a_call_written_out_again_reads_the_same);
    tcase_add_test(tests, an_older_shorter_struct_is_not_overrun);
}
