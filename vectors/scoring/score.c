#include "vectors/scoring/score.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "vectors/scoring/pool.h"
#include "vectors/scoring/shell.h"

/* A decoder that fails on a case or two is still worth a score. One that always hangs is not. */
enum { MAX_FAULTS = 3 };

typedef struct run {
    score *results;
    decoder *ear;
    atomic_size_t faults;
} run;

static bool run_case(void *context, size_t index)
{
    run *job = context;
    const test_case *test = &job->results->tests->cases[index];
    outcome *result = &job->results->outcomes[index];
    clip audio;
    td_error error;
    const bool made = case_make(&audio, job->results->tests, test, &error);
    heard *keys = made ? decoder_hear_clip(job->ear, &audio, &error) : NULL;
    char *sent = clip_key_text(&audio);
    result->sent = audio.key_count;
    clip_free(&audio);
    if (keys) {
        char *text = heard_text(keys);
        result->right = keys_in_common(sent, result->sent, text, strlen(text));
        result->extra = strlen(text) - result->right;
        free(text);
        free(sent);
        heard_destroy(keys);
        return true;
    }
    free(sent);
    if (shell_interrupted())
        return false;
    result->fault = must(strdup(error.message));
    const size_t faults = ++job->faults;
    if (faults <= MAX_FAULTS)
        report("%s: %s", test->name, error.message);
    if (faults == MAX_FAULTS)
        report("gave up, as the decoder failed on %d cases", MAX_FAULTS);
    return faults < MAX_FAULTS;
}

bool score_run(score *results, const suite *tests, decoder *ear, const char *decoder_name)
{
    *results = (score){.tests = tests, .decoder_name = decoder_name};
    results->outcomes = must(calloc(tests->case_count, sizeof *results->outcomes));
    run job = {.results = results, .ear = ear};
    const bool finished = pool_run(run_case, &job, tests->case_count, ear->threads);
    results->faults = job.faults;
    return finished;
}

void score_destroy(score *results)
{
    for (size_t i = 0; i < results->tests->case_count; i++)
        free(results->outcomes[i].fault);
    free(results->outcomes);
}

const outcome *score_outcome(const score *results, const test_case *test)
{
    return &results->outcomes[test - results->tests->cases];
}

bool outcome_meets(const outcome *result, demand wanted)
{
    const size_t right = wanted == MUST_HEAR ? result->sent : 0;
    return !result->fault && !result->extra && result->right == right;
}

verdict score_verdict(const score *results, const sweep *row, const clause *rule)
{
    verdict found = {.holds_to = NAN};
    for (size_t i = 0; i < row->case_count && !found.first_error; i++) {
        const test_case *test = &row->cases[rule->toward == UPWARD ? i : row->case_count - 1 - i];
        if ((test->value - rule->from) * rule->toward < 0)
            continue;
        if (outcome_meets(score_outcome(results, test), rule->demand))
            found.holds_to = test->value;
        else
            found.first_error = test;
    }
    found.margin = (found.holds_to - rule->limit) * rule->toward + 0.0;
    found.grade = isnan(rule->limit) ? GRADE_MEASURED : found.margin >= 0 ? GRADE_PASS : GRADE_FAIL;
    return found;
}

void score_tally(const score *results, size_t counts[GRADES])
{
    memset(counts, 0, GRADES * sizeof *counts);
    for (size_t s = 0; s < results->tests->sweep_count; s++) {
        const sweep *row = &results->tests->sweeps[s];
        for (size_t i = 0; i < clause_count(row); i++)
            counts[score_verdict(results, row, &row->clauses[i]).grade]++;
    }
}
