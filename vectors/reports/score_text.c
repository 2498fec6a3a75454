/* A score as text, as JSON lines and as JUnit. */
#include <inttypes.h>
#include <math.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"
#include "vectors/reports/junit.h"
#include "vectors/reports/score_report.h"

static const char *const grade_names[GRADES] = {"pass", "fail", "measured"};

static const char *demand_name(demand wanted)
{
    return wanted == MUST_HEAR ? "hear" : "refuse";
}

static void describe_error(char *text, size_t size, const score *results, const test_case *test,
                           demand wanted)
{
    const outcome *result = score_outcome(results, test);
    const int head = snprintf(text, size, "at %g %s: ", test->value, test->sweep->unit);
    text += head;
    size -= head;
    if (result->fault)
        snprintf(text, size, "%s", result->fault);
    else if (!result->sent)
        snprintf(text, size, "heard %zu where no key was sent", result->extra);
    else if (wanted == MUST_REFUSE)
        snprintf(text, size, "took %zu of %zu", result->right + result->extra, result->sent);
    else if (!result->extra)
        snprintf(text, size, "missed %zu of %zu", result->sent - result->right, result->sent);
    else
        snprintf(text, size, "missed %zu of %zu, added %zu", result->sent - result->right,
                 result->sent, result->extra);
}

static size_t false_keys(const score *results, const sweep *row)
{
    size_t count = 0;
    for (size_t i = 0; i < row->case_count; i++)
        count += score_outcome(results, &row->cases[i])->extra;
    return count;
}

verdict_words score_words(const score *results, const sweep *row, const clause *rule)
{
    const verdict found = score_verdict(results, row, rule);
    verdict_words words = {grade_names[found.grade], .limit = "-", .holds_to = "-", .margin = "-"};
    const char *beyond = rule->toward == UPWARD ? ">=" : "<=";
    snprintf(words.name, sizeof words.name, "%s/%s", row->name, rule->name);
    if (!isnan(rule->limit))
        snprintf(words.limit, sizeof words.limit, "%g %s", rule->limit, row->unit);
    if (!isnan(found.holds_to))
        snprintf(words.holds_to, sizeof words.holds_to, "%s%g %s", found.first_error ? "" : beyond,
                 found.holds_to, row->unit);
    if (!isnan(found.margin))
        snprintf(words.margin, sizeof words.margin, "%s%+g %s",
                 found.first_error ? "" : ">=", found.margin,
                 row->unit[0] == 'd' ? "dB" : row->unit);
    if (row->material != MADE_KEYS)
        snprintf(words.holds_to, sizeof words.holds_to, "%zu false", false_keys(results, row));
    if (found.first_error)
        describe_error(words.error, sizeof words.error, results, found.first_error, rule->demand);
    return words;
}

void score_write_summary(FILE *out, const score *results)
{
    size_t counts[GRADES];
    score_tally(results, NULL, counts);
    fprintf(out, "%zu of %zu clauses pass", counts[GRADE_PASS],
            counts[GRADE_PASS] + counts[GRADE_FAIL]);
    if (counts[GRADE_FAIL])
        fprintf(out, ", %zu FAILED", counts[GRADE_FAIL]);
    if (counts[GRADE_MEASURED])
        fprintf(out, "; %zu with no limit measured", counts[GRADE_MEASURED]);
    if (results->faults)
        fprintf(out, "; the decoder FAILED to run on %zu of the cases", results->faults);
}

void score_write_text(FILE *out, const score *results)
{
    static const char *const marks[GRADES] = {"pass", "FAIL", "-"};
    const suite *tests = results->tests;
    write_terminal(out, results->decoder_name);
    fprintf(out, ": %s, seed %" PRIu64 ", %zu cases\n\n", tests->column->title, tests->seed,
            tests->case_count);
    fprintf(out, "%-4s  %-33s %8s %10s %9s\n", "", "clause", "limit", "holds to", "margin");
    for (const sweep *row = tests->sweeps; row < tests->sweeps + tests->sweep_count; row++)
        for (size_t i = 0; i < clause_count(row); i++) {
            const grade given = score_verdict(results, row, &row->clauses[i]).grade;
            const verdict_words words = score_words(results, row, &row->clauses[i]);
            fprintf(out, "%-4s  %-33s %8s %10s %9s", marks[given], words.name, words.limit,
                    words.holds_to, words.margin);
            if (given == GRADE_FAIL) {
                fputs("  ", out);
                write_terminal(out, words.error);
            }
            fputc('\n', out);
        }
    fputc('\n', out);
    score_write_summary(out, results);
    fputc('\n', out);
}

static json_t *case_json(const score *results, const test_case *test)
{
    const outcome *result = score_outcome(results, test);
    const clause *rule = case_clause(test);
    return must(json_pack("{ss ss ss sf ss ss? sI sI sI so so}", "type", "case", "case", test->name,
                          "sweep", test->sweep->name, "value", test->value, "unit",
                          test->sweep->unit, "must", rule ? demand_name(rule->demand) : NULL,
                          "sent", (json_int_t)result->sent, "right", (json_int_t)result->right,
                          "extra", (json_int_t)result->extra, "error", json_text(result->fault),
                          "audio_s", json_rounded(result->audio_s, 3)));
}

static json_t *clause_json(const score *results, const sweep *row, const clause *rule)
{
    const verdict found = score_verdict(results, row, rule);
    const verdict_words words = score_words(results, row, rule);
    return must(json_pack("{ss ss ss ss ss so so so ss ss? ss?}", "type", "clause", "clause",
                          words.name, "sweep", row->name, "result", words.grade, "must",
                          demand_name(rule->demand), "limit", json_rounded(rule->limit, 3),
                          "holds_to", json_rounded(found.holds_to, 3), "margin",
                          json_rounded(found.margin, 3), "unit", row->unit, "first_error",
                          found.first_error ? found.first_error->name : NULL, "source",
                          found.grade == GRADE_MEASURED ? NULL : row->source));
}

static void write_line(FILE *out, const char *decoder_name, json_t *line)
{
    if (decoder_name)
        json_object_set_new(line, "decoder", json_text(decoder_name));
    json_write_line(out, line);
}

void score_write_json_as(FILE *out, const score *results, const char *name)
{
    const suite *tests = results->tests;
    for (const sweep *row = tests->sweeps; row < tests->sweeps + tests->sweep_count; row++) {
        for (size_t i = 0; i < row->case_count; i++)
            write_line(out, name, case_json(results, &row->cases[i]));
        for (size_t i = 0; i < clause_count(row); i++)
            write_line(out, name, clause_json(results, row, &row->clauses[i]));
    }
    size_t counts[GRADES];
    score_tally(results, NULL, counts);
    json_write_line(
        out,
        must(json_pack("{ss so ss sI sI sI sI sI}", "type", "summary", "decoder",
                       json_text(results->decoder_name), "column", tests->column->name, "seed",
                       (json_int_t)tests->seed, "passed", (json_int_t)counts[GRADE_PASS], "failed",
                       (json_int_t)counts[GRADE_FAIL], "measured",
                       (json_int_t)counts[GRADE_MEASURED], "errors", (json_int_t)results->faults)));
}

void score_write_json(FILE *out, const score *results)
{
    score_write_json_as(out, results, NULL);
}

void score_write_junit(FILE *out, const score *results)
{
    const suite *tests = results->tests;
    size_t counts[GRADES];
    score_tally(results, NULL, counts);
    junit_begin(out, results->decoder_name,
                counts[GRADE_PASS] + counts[GRADE_FAIL] + results->faults, counts[GRADE_FAIL],
                results->faults);
    for (const sweep *row = tests->sweeps; row < tests->sweeps + tests->sweep_count; row++) {
        for (size_t i = 0; i < clause_count(row); i++) {
            const grade given = score_verdict(results, row, &row->clauses[i]).grade;
            const verdict_words words = score_words(results, row, &row->clauses[i]);
            if (given != GRADE_MEASURED)
                junit_case(out, row->name, words.name, given == GRADE_FAIL ? "failure" : NULL,
                           words.error);
        }
        for (size_t i = 0; i < row->case_count; i++) {
            const char *fault = score_outcome(results, &row->cases[i])->fault;
            if (fault)
                junit_case(out, row->name, row->cases[i].name, "error", fault);
        }
    }
    junit_end(out);
}
