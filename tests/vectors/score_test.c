#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/random.h"
#include "support/suite.h"
#include "vectors/scoring/printed.h"
#include "vectors/scoring/score.h"

enum { COLUMNS = 7 };

static suite opened(size_t column, uint64_t seed, const char *only)
{
    suite tests = {.column = q24_column_at(column), .seed = seed};
    ck_assert(suite_open(&tests, only, NULL));
    return tests;
}

/* A case that two clauses cover would have two right answers, and a limit with no case no test. */
START_TEST(every_limit_is_a_case_of_its_own_clause)
{
    suite tests = opened(_i, 1, "q24,mitel,radio,codec-gsm,codec-loss,field,noise");
    ck_assert((_i + 1 == COLUMNS) == !q24_column_at(_i + 1));
    for (const sweep *row = tests.sweeps; row < tests.sweeps + tests.sweep_count; row++)
        for (const clause *rule = row->clauses; rule < row->clauses + clause_count(row); rule++) {
            size_t at_limit = 0, at_start = 0;
            for (const test_case *test = row->cases; test < row->cases + row->case_count; test++) {
                at_limit += test->value == rule->limit && case_clause(test) == rule;
                at_start += test->value == rule->from;
            }
            ck_assert_msg(at_start == 1 && at_limit == !isnan(rule->limit), "%s", row->name);
            ck_assert_msg(isnan(rule->limit) || *row->source, "%s has no source", row->name);
        }
    suite_close(&tests);
}
END_TEST

START_TEST(a_case_depends_on_its_seed_and_name_alone)
{
    suite some, one, other_seed;
    some = opened(0, 7, "q24, RADIO-fading");
    one = opened(0, 7, "radio-fading");
    other_seed = opened(0, 8, "radio-fading");
    suite *const suites[] = {&some, &one, &other_seed};
    clip audio[3];
    for (int i = 0; i < 3; i++) {
        ck_assert(
            case_make(&audio[i], suites[i], &suites[i]->cases[suites[i]->case_count - 1], 0, NULL));
    }
    ck_assert_uint_eq(audio[0].length, audio[1].length);
    ck_assert_mem_eq(audio[0].samples, audio[1].samples, audio[0].length * sizeof(float));
    ck_assert_mem_ne(audio[1].samples, audio[2].samples, CASE_RATE_HZ * sizeof(float));
    for (int i = 0; i < 3; i++) {
        clip_free(&audio[i]);
        suite_close(suites[i]);
    }
}
END_TEST

/* An imagined decoder that takes keys from some length on. */
START_TEST(the_margin_is_the_way_from_the_limit_to_the_edge)
{
    suite tests = opened(0, 1, "q24-length");
    score results = {.tests = &tests, .outcomes = calloc(tests.case_count, sizeof(outcome))};
    const sweep *row = tests.sweeps;
    for (int edge = 15; edge <= 50; edge++) {
        for (size_t i = 0; i < tests.case_count; i++)
            results.outcomes[i] =
                (outcome){.sent = 9, .right = tests.cases[i].value >= edge ? 9 : 0};
        const verdict accept = score_verdict(&results, row, &row->clauses[0]);
        const verdict reject = score_verdict(&results, row, &row->clauses[1]);
        ck_assert(accept.margin == 40 - edge && reject.margin == edge - 1 - 23);
        ck_assert_int_eq(accept.grade, edge <= 40 ? GRADE_PASS : GRADE_FAIL);
        ck_assert_int_eq(reject.grade, edge > 23 ? GRADE_PASS : GRADE_FAIL);
    }
    score_destroy(&results);
    suite_close(&tests);
}
END_TEST

START_TEST(one_error_within_a_limit_fails_its_clause)
{
    suite tests = opened(_i, 1, NULL);
    outcome *outcomes = calloc(tests.case_count, sizeof *outcomes);
    for (size_t i = 0; i < tests.case_count; i++) {
        const clause *rule = case_clause(&tests.cases[i]);
        outcomes[i] = (outcome){.sent = 9, .right = rule && rule->demand == MUST_HEAR ? 9 : 0};
    }
    const score results = {.tests = &tests, .outcomes = outcomes};
    uint64_t seed = 24;
    for (size_t i = 0; i < tests.case_count; i++) {
        const outcome was = outcomes[i];
        const outcome errors[] = {
            {9, 8, .extra = 0}, {9, was.right, .extra = 1}, {9, was.right, .fault = "hung"}};
        size_t counts[GRADES];
        outcomes[i] = errors[random_below(&seed, 3)];
        score_tally(&results, NULL, counts);
        ck_assert_msg((counts[GRADE_FAIL] > 0) == (case_clause(&tests.cases[i]) != NULL), "%s",
                      tests.cases[i].name);
        outcomes[i] = was;
    }
    free(outcomes);
    suite_close(&tests);
}
END_TEST

static const struct {
    const char *printed, *keys, *unread_line;
} outputs[] = {
    {"123A*#\n", "123A*#", NULL},
    {"Enabled demodulators: DTMF\r\nDTMF: 5\r\nDTMF: D", "5D", "Enabled demodulators: DTMF"},
    {"1, 2,\t3 b\n\n", "123B", NULL},
    {"ch1: 67\nch0: 12\na.wav: ch1: 8\n", "12 678", NULL},
    {"{\"type\":\"key\",\"channel\":0,\"key\":\"5\"}\n{\"type\":\"near-miss\",\"key\":\"6\"}\n"
     "{\"demod_name\":\"DTMF\",\"digit\":\"7\"}",
     "57", NULL},
    {"heard 5 at 0.2 s", "", "heard 5 at 0.2 s"},
    {"{\"key\":\"5\",\"channel\":-1}\nch99999: 1\n{", "", "{\"key\":\"5\",\"channel\":-1}"},
};

START_TEST(keys_are_found_in_what_decoders_print)
{
    char *printed = strdup(outputs[_i].printed);
    const char *unread_line;
    heard *keys = printed_keys(printed, &unread_line);
    char *text = heard_text(keys);
    ck_assert_str_eq(text, outputs[_i].keys);
    ck_assert_pstr_eq(unread_line, outputs[_i].unread_line);
    free(text);
    free(printed);
    heard_destroy(keys);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_limit_is_a_case_of_its_own_clause, 0, COLUMNS);
    tcase_add_test(tests, a_case_depends_on_its_seed_and_name_alone);
    tcase_add_test(tests, the_margin_is_the_way_from_the_limit_to_the_edge);
    tcase_add_loop_test(tests, one_error_within_a_limit_fails_its_clause, 0, 2);
    tcase_add_loop_test(tests, keys_are_found_in_what_decoders_print, 0, COUNT(outputs));
}
