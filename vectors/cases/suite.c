#include "vectors/cases/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "vectors/channel/random.h"

/* To a thousandth, so that steps and limits can be compared exactly. Never -0. */
static double tidy(double value)
{
    return round(value * 1000) / 1000 + 0.0;
}

static size_t step_count(const sweep *row)
{
    return (size_t)lround((row->highest - row->lowest) / row->step) + 1;
}

static void add_case(sweep *row, double value)
{
    size_t at = 0;
    while (at < row->case_count && row->cases[at].value < value)
        at++;
    if (at < row->case_count && row->cases[at].value == value)
        return;
    test_case *test = &row->cases[at];
    memmove(test + 1, test, (row->case_count++ - at) * sizeof *test);
    *test = (test_case){.sweep = row, .value = value};
    snprintf(test->name, sizeof test->name, "%s_%g", row->name, value);
}

/* Each limit is a case too, even where no step falls on it. */
static void add_cases(sweep *row)
{
    for (size_t i = 0; i < step_count(row); i++)
        add_case(row, tidy(row->lowest + (double)i * row->step));
    for (size_t i = 0; i < clause_count(row); i++)
        if (!isnan(row->clauses[i].limit))
            add_case(row, row->clauses[i].limit);
}

bool sweep_is_named(const sweep *row, const char *word)
{
    const size_t length = strlen(word);
    return !strncasecmp(word, row->name, length) && strchr("-", row->name[length]);
}

static bool keep_only(suite *tests, const char *only, td_error *error)
{
    char *words = must(strdup(only)), *rest = words, *word;
    bool *wanted = must(calloc(tests->sweep_count, sizeof *wanted)), known = false;
    while ((word = strtok_r(rest, ", ", &rest))) {
        known = false;
        for (size_t i = 0; i < tests->sweep_count; i++)
            if (sweep_is_named(&tests->sweeps[i], word))
                known = wanted[i] = true;
        if (!known)
            break;
    }
    if (!known)
        fail(error, "no sweep is named \"%s\": give q24, mitel, radio, or a name such as q24-twist",
             word ? word : only);
    size_t kept = 0;
    for (size_t i = 0; i < tests->sweep_count; i++)
        if (wanted[i])
            tests->sweeps[kept++] = tests->sweeps[i];
    tests->sweep_count = kept;
    free(wanted);
    free(words);
    return known;
}

bool suite_open(suite *tests, const q24_column *column, uint64_t seed, const char *only,
                td_error *error)
{
    *tests = (suite){.column = column, .seed = seed};
    tests->sweeps = sweeps_for(column, &tests->sweep_count);
    size_t room = 0;
    for (size_t i = 0; i < tests->sweep_count; i++)
        room += step_count(&tests->sweeps[i]) + SWEEP_MAX_CLAUSES;
    tests->cases = must(calloc(room, sizeof *tests->cases));
    if (only && !keep_only(tests, only, error)) {
        suite_close(tests);
        return false;
    }
    for (sweep *row = tests->sweeps; row < tests->sweeps + tests->sweep_count; row++) {
        row->cases = tests->cases + tests->case_count;
        add_cases(row);
        tests->case_count += row->case_count;
    }
    return true;
}

void suite_close(suite *tests)
{
    free(tests->cases);
    free(tests->sweeps);
}

size_t clause_count(const sweep *row)
{
    size_t count = 0;
    while (count < SWEEP_MAX_CLAUSES && row->clauses[count].name)
        count++;
    return count;
}

bool case_make(clip *audio, const suite *tests, const test_case *test, td_error *error)
{
    recipe how = test->sweep->recipe;
    memcpy((char *)&how + test->sweep->knob, &test->value, sizeof test->value);
    return recipe_make(audio, &how, NULL, random_state(tests->seed, test->name), error);
}

const clause *case_clause(const test_case *test)
{
    for (size_t i = 0; i < clause_count(test->sweep); i++) {
        const clause *rule = &test->sweep->clauses[i];
        if ((test->value - rule->from) * rule->toward >= 0 &&
            (rule->limit - test->value) * rule->toward >= 0)
            return rule;
    }
    return NULL;
}
