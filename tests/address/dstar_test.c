#include <stdio.h>
#include <tonedial/dstar.h>

#include "address/jumble.h"

static const struct {
    td_dstar_role role;
    const char *typed, *field, *says;
} fields[] = {
    {TD_DSTAR_MY, "oe0abc", "OE0ABC  ", "sent by OE0ABC"},
    {TD_DSTAR_MY, "OE0ABC_T", "OE0ABC T", "terminal T"},
    {TD_DSTAR_MY, "s51l t", "S51L   T", "terminal T"},
    {TD_DSTAR_MY, "OE10ABCT", "OE10ABCT", "OE10ABC, terminal T"},
    {TD_DSTAR_MY, "OE0ABC-7", "", "MY: a port or terminal is one letter, not 7"},
    {TD_DSTAR_MY, "OE100ABCD", "", "longer than 7"},
    {TD_DSTAR_RPT1, "oe0abc-b", "OE0ABC B", "70 cm"},
    {TD_DSTAR_RPT1, "OE0ABC", "", "lacks its port"},
    {TD_DSTAR_RPT1, "OE0ABCB", "", "could be a call that lacks its port, or 'OE0ABC B'"},
    {TD_DSTAR_RPT1, "B", "", "needs its repeater's call"},
    {TD_DSTAR_RPT1, "OE0ABC G", "", "G is the gateway"},
    {TD_DSTAR_RPT2, "OE0ABC G", "OE0ABC G", "the gateway of OE0ABC"},
    {TD_DSTAR_UR, "CQCQCQ__", "CQCQCQ  ", "everyone"},
    {TD_DSTAR_UR, "_______U", "       U", "unlink"},
    {TD_DSTAR_UR, "e", "       E", "echo"},
    {TD_DSTAR_UR, "CA______", "CA      ", "end the CCS7 call"},
    {TD_DSTAR_UR, "REF030CL", "REF030CL", "reflector REF030, module C"},
    {TD_DSTAR_UR, "dcs 1 l", "DCS001LL", "module L"},
    {TD_DSTAR_UR, "REF000C", "", "001 to 999"},
    {TD_DSTAR_UR, "XLX232", "", "needs one module letter"},
    {TD_DSTAR_UR, "C2321001", "C2321001", "CCS7 call to 2321001"},
    {TD_DSTAR_UR, "c232b", "C232B   ", "232, band B"},
    {TD_DSTAR_UR, "C23210", "", "3, 4, 6 or 7 digits"},
    {TD_DSTAR_UR, "C2321001B", "", "if there is room"},
    {TD_DSTAR_UR, "/OE0ABCB", "/OE0ABCB", "repeater OE0ABC, port B"},
    {TD_DSTAR_UR, "/s51l c", "/S51L  C", "2 m"},
    {TD_DSTAR_UR, "OE0ABCBL", "OE0ABCBL", "link to the repeater OE0ABC, port B"},
    {TD_DSTAR_UR, "S51L BL", "S51L  BL", "link to the repeater S51L, port B"},
    {TD_DSTAR_UR, "S51L", "S51L    ", "where S51L was last heard"},
    {TD_DSTAR_UR, "OE0ABC L", "", "could be a terminal of OE0ABC, or a link"},
};

START_TEST(a_field_is_built_and_explained_or_refused_with_the_reason)
{
    char field[TD_DSTAR_BYTES];
    td_error said;
    const td_status status = td_dstar_build(fields[_i].role, fields[_i].typed, field, &said);
    ck_assert_str_eq(field, fields[_i].field);
    ck_assert_int_eq(status == TD_OK, *field != 0);
    const int length =
        td_dstar_explain(fields[_i].role, fields[_i].typed, said.message, sizeof said.message);
    ck_assert_int_eq(length, *field ? (int)strlen(said.message) : -1);
    ck_assert_msg(strstr(said.message, fields[_i].says), "%s", said.message);
}
END_TEST

START_TEST(a_built_field_has_eight_characters_and_builds_itself)
{
    const td_dstar_role role = (td_dstar_role)_i;
    uint64_t seed = 8;
    int built = 0;
    for (int round = 0; round < 50000; round++) {
        char text[JUMBLE_BYTES], field[TD_DSTAR_BYTES], again[TD_DSTAR_BYTES];
        jumble(&seed, text);
        if (td_dstar_build(role, text, field, NULL) != TD_OK)
            continue;
        td_dstar_build(role, field, again, NULL);
        ck_assert_msg(strlen(field) == 8 && strcmp(field, again) == 0, "'%s', '%s', '%s'", text,
                      field, again);
        built++;
    }
    ck_assert_int_gt(built, 50);
}
END_TEST

static const struct {
    const char *texts[TD_DSTAR_ROLES], *result;
} headers[] = {
    {{"oe1kbc", "oe0abc b"}, "OE1KBC  |OE0ABC B|OE0ABC G|CQCQCQ  "},
    {{"oe1kbc", "oe0abc b", "c", "oe6rke"}, "OE1KBC  |OE0ABC B|OE0ABC C|OE6RKE  "},
    {{"oe1kbc", "direct", NULL, "ref30c"}, "OE1KBC  |DIRECT  |DIRECT  |REF030CL"},
    {{"oe1kbc", "oe0abc b", "c", "U"}, "RPT2: it must be the gateway, port G, for this UR"},
    {{"oe1kbc", "direct", "oe0abc g"}, "RPT2: with DIRECT in RPT1, nothing is passed on"},
    {{"oe1kbc"}, "RPT1: the field is empty"},
};

START_TEST(the_four_fields_get_their_defaults_and_must_fit_together)
{
    char built[TD_DSTAR_ROLES][TD_DSTAR_BYTES];
    td_error said;
    if (td_dstar_build_all(headers[_i].texts, built, &said) == TD_OK)
        snprintf(said.message, sizeof said.message, "%s|%s|%s|%s", built[0], built[1], built[2],
                 built[3]);
    ck_assert_str_eq(said.message, headers[_i].result);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_field_is_built_and_explained_or_refused_with_the_reason, 0,
                        COUNT(fields));
    tcase_add_loop_test(tests, a_built_field_has_eight_characters_and_builds_itself, 0,
                        TD_DSTAR_ROLES);
    tcase_add_loop_test(tests, the_four_fields_get_their_defaults_and_must_fit_together, 0,
                        COUNT(headers));
}
