#include "vectors/scoring/score.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "vectors/scoring/shell.h"

typedef struct case_part {
    const test_case *test;
    size_t part;
} case_part;

typedef struct run {
    const suite *tests;
    score *results;
    decoder *decoders;
    size_t count;
    LIST(case_part) parts;
    pthread_mutex_t lock; /* over the scores */
} run;

static outcome play(decoder *tested, const clip *audio)
{
    outcome result = {.sent = audio->key_count, .audio_s = (double)audio->length / audio->rate_hz};
    td_error error;
    heard *keys = decoder_hear_clip(tested, audio, &result.cpu_s, &error);
    if (!keys) {
        result.fault = must(strdup(error.message));
        return result;
    }
    char *sent = clip_key_text(audio), *text = heard_text(keys);
    result.right = keys_in_common(sent, result.sent, text, strlen(text));
    result.extra = strlen(text) - result.right;
    free(text);
    free(sent);
    heard_destroy(keys);
    return result;
}

static void add_outcome(const run *job, score *results, const test_case *test, outcome part)
{
    outcome *sum = &results->outcomes[test - job->tests->cases];
    sum->sent += part.sent, sum->right += part.right, sum->extra += part.extra;
    sum->audio_s += part.audio_s, sum->cpu_s += part.cpu_s;
    if (!part.fault || !score_is_whole(results) || shell_interrupted()) {
        free(part.fault);
        return;
    }
    const char *name = job->count > 1 ? results->decoder_name : "", *colon = *name ? ": " : "";
    report("%s%s%s: %s", name, colon, test->name, part.fault);
    free(sum->fault);
    sum->fault = part.fault;
    if (++results->faults == SCORE_MAX_FAULTS)
        report("%s%sgave up, as the decoder failed on %d cases", name, colon, SCORE_MAX_FAULTS);
}

static bool is_in_the_running(run *job, size_t index)
{
    pthread_mutex_lock(&job->lock);
    const bool whole = score_is_whole(&job->results[index]);
    pthread_mutex_unlock(&job->lock);
    return whole && !shell_interrupted();
}

static bool run_part(void *context, size_t index)
{
    run *job = context;
    const case_part *next = &job->parts.item[index];
    clip audio;
    td_error error;
    const bool made = case_make(&audio, job->tests, next->test, next->part, &error) ||
                      fail_report_error(next->test->name, &error);
    bool any_left = false;
    for (size_t i = 0; made && i < job->count; i++) {
        if (!is_in_the_running(job, i))
            continue;
        const outcome result = play(&job->decoders[i], &audio);
        pthread_mutex_lock(&job->lock);
        add_outcome(job, &job->results[i], next->test, result);
        pthread_mutex_unlock(&job->lock);
        any_left |= is_in_the_running(job, i);
    }
    clip_free(&audio);
    return any_left;
}

bool score_run(score *results, const suite *tests, decoder *decoders, size_t count,
               pool_settings pool)
{
    for (size_t i = 0; i < count; i++)
        results[i] = (score){.tests = tests,
                             .decoder_name = decoders[i].name,
                             .outcomes = must(calloc(tests->case_count, sizeof(outcome)))};
    run job = {tests, results, decoders, count, .lock = PTHREAD_MUTEX_INITIALIZER};
    for (const test_case *test = tests->cases; test < tests->cases + tests->case_count; test++)
        for (size_t part = 0; part < case_parts(tests, test); part++)
            LIST_ADD(&job.parts, ((case_part){test, part}));
    const bool finished = pool_run(run_part, &job, job.parts.count, pool);
    free(job.parts.item);
    return finished;
}

bool score_is_whole(const score *results)
{
    return results->faults < SCORE_MAX_FAULTS;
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

bool score_meets(const score *results, const test_case *test, demand wanted)
{
    const outcome *result = score_outcome(results, test);
    if (result->fault)
        return false;
    if (wanted == MUST_REFUSE)
        return !result->right && !result->extra;
    const size_t errors = result->sent - result->right + result->extra;
    return 100 * (double)errors <= test->sweep->tolerated_pct * (double)result->sent;
}

verdict score_verdict(const score *results, const sweep *row, const clause *rule)
{
    verdict found = {.holds_to = NAN};
    for (size_t i = 0; i < row->case_count && !found.first_error; i++) {
        const test_case *test = &row->cases[rule->toward == UPWARD ? i : row->case_count - 1 - i];
        if ((test->value - rule->from) * rule->toward < 0)
            continue;
        if (score_meets(results, test, rule->demand))
            found.holds_to = test->value;
        else
            found.first_error = test;
    }
    found.margin = (found.holds_to - rule->limit) * rule->toward + 0.0;
    found.grade = isnan(rule->limit) ? GRADE_MEASURED : found.margin >= 0 ? GRADE_PASS : GRADE_FAIL;
    return found;
}

void score_tally(const score *results, const char *group, size_t counts[GRADES])
{
    memset(counts, 0, GRADES * sizeof *counts);
    for (size_t s = 0; s < results->tests->sweep_count; s++) {
        const sweep *row = &results->tests->sweeps[s];
        if (group && !sweep_is_named(row, group))
            continue;
        for (size_t i = 0; i < clause_count(row); i++)
            counts[score_verdict(results, row, &row->clauses[i]).grade]++;
    }
}
