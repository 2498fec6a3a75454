#include <math.h>
#include <stdio.h>
#include <string.h>
#include <tonedial/detector.h>

#include "support/suite.h"

static td_profile defaults(void)
{
    td_profile profile;
    td_profile_init(&profile, sizeof profile);
    return profile;
}

START_TEST(a_name_and_limits_are_read_in_any_case_and_spacing)
{
    td_profile ntt = defaults(), changed = defaults();
    ck_assert_int_eq(td_profile_parse(&ntt, "ntt", NULL), TD_OK);
    ck_assert_int_eq(td_profile_parse(&changed, " NTT, Min-Tone-Ms=35.5", NULL), TD_OK);
    ck_assert_float_lt(ntt.min_pause_ms, defaults().min_pause_ms);
    ck_assert_float_eq(changed.min_pause_ms, ntt.min_pause_ms);
    ck_assert_float_eq(changed.min_tone_ms, 35.5f);
}

START_TEST(every_listed_profile_is_known)
{
    size_t count = 0;
    for (td_profile profile = defaults(); td_profile_name(count); count++)
        ck_assert_int_eq(td_profile_parse(&profile, td_profile_name(count), NULL), TD_OK);
    ck_assert_uint_ge(count, 2);
}

static td_status set(td_profile *profile, const char *name, float value)
{
    char text[80];
    snprintf(text, sizeof text, "%s=%g", name, (double)value);
    return td_profile_parse(profile, text, NULL);
}

START_TEST(every_limit_can_be_set_over_its_range_and_no_further)
{
    td_profile profile = defaults();
    size_t i = 0;
    for (const td_profile_limit *limit; (limit = td_profile_limit_at(i)); i++) {
        ck_assert_int_eq(set(&profile, limit->name, limit->lowest), TD_OK);
        ck_assert_float_eq(td_profile_value(&profile, i), limit->lowest);
        ck_assert_int_eq(set(&profile, limit->name, limit->highest), TD_OK);
        ck_assert_int_eq(set(&profile, limit->name, limit->highest + 1), TD_ERR_ARGUMENT);
        ck_assert_int_eq(set(&profile, limit->name, limit->lowest - 1), TD_ERR_ARGUMENT);
        ck_assert_float_eq(td_profile_value(&profile, i), limit->highest);
    }
    ck_assert_uint_ge(i, 8);
    ck_assert(isnan(td_profile_value(&profile, i)));
}

static const struct {
    const char *text, *named;
    td_status status;
} mistakes[] = {
    {"att2", "att2", TD_ERR_NOT_FOUND},
    {"ntt,min-tones=40", "min-tones", TD_ERR_NOT_FOUND},
    {"ntt,min-tone-ms=4o", "4o", TD_ERR_SYNTAX},
    {"min-pause-ms=50,min-tone-ms=", "min_tone_ms", TD_ERR_SYNTAX},
    {"ntt,min-tone-ms=5", "min_tone_ms", TD_ERR_ARGUMENT},
};

START_TEST(a_mistake_is_named_and_changes_nothing)
{
    td_profile profile = defaults();
    const td_profile before = profile;
    td_error error;
    ck_assert_int_eq(td_profile_parse(&profile, mistakes[_i].text, &error), mistakes[_i].status);
    ck_assert_msg(strstr(error.message, mistakes[_i].named), "%s", error.message);
    ck_assert_mem_eq(&profile, &before, sizeof profile);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_name_and_limits_are_read_in_any_case_and_spacing);
    tcase_add_test(tests, every_listed_profile_is_known);
    tcase_add_test(tests, every_limit_can_be_set_over_its_range_and_no_further);
    tcase_add_loop_test(tests, a_mistake_is_named_and_changes_nothing, 0, COUNT(mistakes));
}
