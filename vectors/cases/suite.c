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

static const corpus *corpus_of(const suite *tests, const sweep *row)
{
    return row->material == GIVEN_SPEECH  ? tests->speech
           : row->material == GIVEN_MUSIC ? tests->music
                                          : NULL;
}

static bool sweep_is_ready(const suite *tests, const sweep *row, td_error *error)
{
    static const char *const needs[] = {"", "speech", "music"};
    char *chain = recipe_chain(&row->recipe);
    const bool ready = chain_is_ready(needs[row->material], &tests->sounds, error) &&
                       chain_is_ready(chain, &tests->sounds, error);
    free(chain);
    return ready;
}

static bool choose_by_name(const suite *tests, const char *word, bool *wanted, td_error *error)
{
    td_error lack = {0};
    bool found = false;
    for (size_t i = 0; i < tests->sweep_count; i++)
        if (!strcasecmp(word, "all") || sweep_is_named(&tests->sweeps[i], word)) {
            wanted[i] = true;
            found |= sweep_is_ready(tests, &tests->sweeps[i], &lack);
        }
    if (found)
        return true;
    if (*lack.message)
        return fail(error, "%s cannot run: %s", word, lack.message);
    return fail(error,
                "no sweep is named \"%s\": give all, a group (q24, mitel, radio, codec, field, "
                "noise, talkdown, talkoff), or a name such as q24-twist",
                word);
}

static bool choose(const suite *tests, const char *only, bool *wanted, td_error *error)
{
    char *words = must(strdup(only)), *rest = words;
    const char *word = strtok_r(rest, ", ", &rest);
    bool known = choose_by_name(tests, word ? word : only, wanted, error);
    while (known && (word = strtok_r(rest, ", ", &rest)))
        known = choose_by_name(tests, word, wanted, error);
    free(words);
    return known;
}

static bool keep_only(suite *tests, const char *only, td_error *error)
{
    bool *wanted = must(calloc(tests->sweep_count, sizeof *wanted));
    const bool known = choose(tests, only, wanted, error);
    size_t kept = 0;
    for (size_t i = 0; known && i < tests->sweep_count; i++) {
        td_error lack;
        if (wanted[i] && sweep_is_ready(tests, &tests->sweeps[i], &lack))
            tests->sweeps[kept++] = tests->sweeps[i];
        else if (wanted[i])
            report("%s is left out: %s", tests->sweeps[i].name, lack.message);
    }
    tests->sweep_count = kept;
    free(wanted);
    return known;
}

bool suite_open(suite *tests, const char *only, td_error *error)
{
    if (tests->speech)
        tests->sounds.speech = corpus_sound(tests->speech);
    if (tests->music)
        tests->sounds.music = corpus_sound(tests->music);
    sweep_list sweeps = {0};
    for (size_t i = 0; sweep_group_at(i); i++)
        if (only || sweep_group_at(i)->conformance)
            sweep_group_at(i)->add_sweeps(&sweeps, tests->column);
    tests->sweeps = sweeps.item;
    tests->sweep_count = sweeps.count;
    if (!keep_only(tests, only ? only : "all", error)) {
        suite_close(tests);
        return false;
    }
    size_t room = 1;
    for (size_t i = 0; i < tests->sweep_count; i++)
        room += step_count(&tests->sweeps[i]) + SWEEP_MAX_CLAUSES;
    tests->cases = must(calloc(room, sizeof *tests->cases));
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

size_t case_parts(const suite *tests, const test_case *test)
{
    const corpus *given = corpus_of(tests, test->sweep);
    return given ? given->parts.count : 1;
}

bool case_make(clip *audio, const suite *tests, const test_case *test, size_t part, td_error *error)
{
    recipe how = test->sweep->recipe;
    memcpy((char *)&how + test->sweep->parameter, &test->value, sizeof test->value);
    uint64_t random = random_state(tests->seed, test->name) + part;
    const corpus *given = corpus_of(tests, test->sweep);
    if (!given)
        return recipe_make(audio, &how, &tests->sounds, random, error);
    char *chain = recipe_chain(&how);
    const bool made =
        corpus_read_part(given, part, audio, error) &&
        chain_apply(chain, audio, &(chain_inputs){.reference_dbm0 = NAN}, &random, error);
    free(chain);
    return made;
}
