#include "vectors/reports/figures.h"

#include <math.h>
#include <stdio.h>

#include "vectors/reports/score_report.h"

static void add_clauses_passed(figures *list, const score *results, const sweep_group *group)
{
    size_t counts[GRADES];
    score_tally(results, group->name, counts);
    const size_t total = counts[GRADE_PASS] + counts[GRADE_FAIL];
    if (!total)
        return;
    figure row = {group->name, .value = (double)counts[GRADE_PASS], "clauses", (double)total,
                  UPWARD};
    snprintf(row.label, sizeof row.label, "%s: clauses passed, of %zu", group->title, total);
    snprintf(row.text, sizeof row.text, "%zu", counts[GRADE_PASS]);
    LIST_ADD(list, row);
}

static void add_headline(figures *list, const score *results, const sweep *swept)
{
    const clause *rule = swept->clauses;
    const verdict found = score_verdict(results, swept, rule);
    figure row = {swept->name, .value = found.holds_to, swept->unit, NAN, rule->toward};
    snprintf(row.label, sizeof row.label, "%s", swept->headline);
    snprintf(row.text, sizeof row.text, "%s",
             isnan(found.holds_to) ? "none" : score_words(results, swept, rule).holds_to);
    LIST_ADD(list, row);
}

/* A run that failed gave no count, and must not pass for one with no false keys. */
static void add_false_keys(figures *list, const score *results, material given)
{
    const suite *tests = results->tests;
    const char *sound_name = given == GIVEN_SPEECH ? "speech" : "music";
    figure row = {given == GIVEN_SPEECH ? "talkoff-speech" : "talkoff-music", .unit = "keys",
                  .better = DOWNWARD};
    bool any = false;
    for (const test_case *test = tests->cases; test < tests->cases + tests->case_count; test++)
        if (test->sweep->material == given) {
            const outcome *result = score_outcome(results, test);
            row.value += result->fault ? NAN : (double)result->extra;
            row.out_of += result->audio_s / 3600;
            any = true;
        }
    const bool hours = row.out_of >= 1;
    snprintf(row.label, sizeof row.label, "False keys in %.1f %s of %s",
             row.out_of * (hours ? 1 : 60), hours ? "hours" : "minutes", sound_name);
    snprintf(row.text, sizeof row.text, isnan(row.value) ? "failed" : "%.0f", row.value);
    if (any)
        LIST_ADD(list, row);
}

/* On speech if there is some, as in long files a program's start counts for little. */
static void add_cpu_time(figures *list, const score *results)
{
    const suite *tests = results->tests;
    bool speech = false;
    for (size_t i = 0; i < tests->sweep_count; i++)
        speech |= tests->sweeps[i].material == GIVEN_SPEECH;
    double audio_s = 0, cpu_s = 0;
    for (const test_case *test = tests->cases; test < tests->cases + tests->case_count; test++)
        if (!speech || test->sweep->material == GIVEN_SPEECH) {
            audio_s += score_outcome(results, test)->audio_s;
            cpu_s += score_outcome(results, test)->cpu_s;
        }
    figure row = {"cpu", .value = 3600 * cpu_s / audio_s, "s", NAN, DOWNWARD};
    snprintf(row.label, sizeof row.label, "CPU time for an hour of %s",
             speech ? "speech" : "these files, with each start");
    snprintf(row.text, sizeof row.text, "%.*f s", row.value < 1 ? 2 : 1, row.value);
    LIST_ADD(list, row);
}

figures figures_of(const score *results)
{
    const suite *tests = results->tests;
    figures list = {0};
    for (size_t i = 0; sweep_group_at(i); i++)
        add_clauses_passed(&list, results, sweep_group_at(i));
    for (size_t i = 0; i < tests->sweep_count; i++)
        if (tests->sweeps[i].headline)
            add_headline(&list, results, &tests->sweeps[i]);
    add_false_keys(&list, results, GIVEN_SPEECH);
    add_false_keys(&list, results, GIVEN_MUSIC);
    add_cpu_time(&list, results);
    for (size_t i = 0; i < list.count && !score_is_whole(results); i++) {
        list.item[i].value = NAN;
        snprintf(list.item[i].text, sizeof list.item[i].text, "failed");
    }
    return list;
}
