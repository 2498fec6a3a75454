#include <stdio.h>
#include <string.h>
#include <tonedial/mcc.h>

#include "support/suite.h"

START_TEST(every_code_and_name_leads_back_to_its_own_country)
{
    const td_mcc_country *country, *found;
    size_t count = 0;
    for (; (country = td_mcc_at(count)); count++) {
        ck_assert(td_mcc_find(&found, country->iso, NULL) == TD_OK && found == country);
        ck_assert(td_mcc_find(&found, country->name, NULL) == TD_OK && found == country);
        ck_assert_int_eq(country->codes[COUNT(country->codes) - 1], 0);
        for (const uint16_t *code = country->codes; *code; code++)
            ck_assert_ptr_eq(td_mcc_of(*code), country);
    }
    ck_assert_uint_gt(count, 200);
}
END_TEST

START_TEST(a_part_of_a_name_finds_a_country_only_if_it_fits_one)
{
    const td_mcc_country *found;
    td_error error;
    ck_assert_int_eq(td_mcc_find(&found, "bosnia", NULL), TD_OK);
    ck_assert_str_eq(found->iso, "BA");
    ck_assert_int_eq(td_mcc_find(&found, "usa", NULL), TD_OK);
    ck_assert_str_eq(found->iso, "US");
    ck_assert_int_eq(td_mcc_find(&found, "Korea", &error), TD_ERR_AMBIGUOUS);
    ck_assert_str_eq(error.message, "'KOREA' could be South Korea or North Korea");
    ck_assert_int_eq(td_mcc_find(&found, "BOS", NULL), TD_ERR_NOT_FOUND);
}
END_TEST

static const struct {
    td_id_kind kind;
    const char *text, *result;
} ids[] = {
    {TD_ID_AS, "4226200001", "4226200001 DE 262 1"},
    {TD_ID_AS, "as 42-232-99999", "4223299999 AT 232 99999"},
    {TD_ID_AS, "AS64486.45505", "4226200001 DE 262 1"},
    {TD_ID_AS, "4.226.500.000", "4226500000 DE 265 0"},
    {TD_ID_AS, "4231700000", "no country has the code 317"},
    {TD_ID_AS, "64625", "'64625' is not a valid HAMNET AS number"},
    {TD_ID_AS, "8521167297", "'8521167297' is no"}, /* a valid one, plus 2^32 */
    {TD_ID_AS, "64485.99999", "'64485.99999' is no"},
    {TD_ID_DMR_USER, "232 1001", "2321001 AT 232 1001"},
    {TD_ID_DMR_USER, "3190001", "3190001 US 319 1"},
    {TD_ID_DMR_USER, "3230001", "3230001 US 323 1"},
    {TD_ID_DMR_REPEATER, "329082", "329082 US 329 82"},
    {TD_ID_DMR_USER, "1023001", "1023001 CA 102 3001"},
    {TD_ID_DMR_REPEATER, "110601", "110601 US 110 601"},
    {TD_ID_DMR_USER, "232100", "'232100' is not a valid DMR user ID"},
    {TD_ID_DMR_REPEATER, "263100", "263100 DE 263 100"},
    {TD_ID_DMR_REPEATER, "0263100", "'0263100' is not a valid DMR repeater ID"},
    {TD_ID_DMR_REPEATER, "26310O", "'26310O' is not a valid DMR repeater ID: 'O' is not a digit"},
};

START_TEST(numbers_give_their_country_or_the_reason_why_not)
{
    td_id id;
    td_error said;
    if (td_id_parse(&id, sizeof id, ids[_i].kind, ids[_i].text, &said) == TD_OK)
        snprintf(said.message, sizeof said.message, "%u %s %u %u", id.number, id.country->iso,
                 id.code, id.serial);
    ck_assert_msg(strstr(said.message, ids[_i].result) == said.message, "%s", said.message);
}
END_TEST

static uint32_t code_of(td_id_kind kind, uint32_t number)
{
    char text[16];
    td_id id;
    snprintf(text, sizeof text, "%u", number);
    return td_id_parse(&id, sizeof id, kind, text, NULL) == TD_OK ? id.code : 0;
}

START_TEST(a_range_holds_exactly_the_numbers_of_its_code)
{
    const td_id_kind kind = (td_id_kind)_i;
    for (uint32_t code = 1; code < 1000; code++) {
        uint32_t first, last;
        const bool assigned = td_id_range(kind, code, &first, &last, NULL) == TD_OK;
        ck_assert_int_eq(assigned, td_id_country(kind, code) != NULL);
        if (!assigned)
            continue;
        ck_assert(code_of(kind, first) == code && code_of(kind, last) == code);
        ck_assert(code_of(kind, first - 1) != code && code_of(kind, last + 1) != code);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_code_and_name_leads_back_to_its_own_country);
    tcase_add_test(tests, a_part_of_a_name_finds_a_country_only_if_it_fits_one);
    tcase_add_loop_test(tests, numbers_give_their_country_or_the_reason_why_not, 0, COUNT(ids));
    tcase_add_loop_test(tests, a_range_holds_exactly_the_numbers_of_its_code, 0, 3);
}
