/* A score as one HTML page, with a curve for each sweep. */
#include "apps/lib/text/escape.h"
#include "apps/lib/text/page.h"
#include "vectors/reports/charts.h"
#include "vectors/reports/score_report.h"

static void write_clauses(FILE *out, const score *results, size_t count, const sweep *row)
{
    (void)count;
    fputs("<table><tr><th>Clause<th class=\"number\">Limit<th class=\"number\">Holds to"
          "<th class=\"number\">Margin\n",
          out);
    for (const clause *rule = row->clauses; rule < row->clauses + clause_count(row); rule++) {
        const verdict_words words = score_words(results, row, rule);
        fprintf(out, "<tr><td><span class=\"tag %s\">%s</span> %s", words.grade, words.grade,
                rule->name);
        charts_write_cell(out, "", words.limit);
        charts_write_cell(out, "", words.holds_to);
        charts_write_cell(out, "", words.margin);
        if (score_verdict(results, row, rule).grade == GRADE_FAIL) {
            fputs("<tr class=\"why\"><td colspan=\"4\">", out);
            write_html(out, words.error);
        }
        fputc('\n', out);
    }
    fputs("</table>\n", out);
}

void score_write_faults(FILE *out, const score *results)
{
    const suite *tests = results->tests;
    for (const test_case *test = tests->cases; test < tests->cases + tests->case_count; test++) {
        const char *fault = score_outcome(results, test)->fault;
        if (!fault)
            continue;
        fprintf(out, "<p class=\"fault long\"><a class=\"tag error\" href=\"#%s\">%s</a> ",
                test->sweep->name, test->name);
        write_html(out, fault);
        fputs("</p>\n", out);
    }
}

static void write_overview(FILE *out, const score *results)
{
    const suite *tests = results->tests;
    fputs("<p class=\"lead\">", out);
    score_write_summary(out, results);
    fputs("</p>\n<p class=\"failures\">", out);
    for (const sweep *row = tests->sweeps; row < tests->sweeps + tests->sweep_count; row++)
        for (const clause *rule = row->clauses; rule < row->clauses + clause_count(row); rule++)
            if (score_verdict(results, row, rule).grade == GRADE_FAIL)
                fprintf(out, "<a class=\"tag fail\" href=\"#%s\">%s/%s</a> ", row->name, row->name,
                        rule->name);
    fputs("</p>\n", out);
    score_write_faults(out, results);
    charts_write_conditions(out, tests);
    fputs(
        "<p class=\"legend\"><span class=\"heard\">keys heard</span>"
        "<span class=\"extra\">wrong or extra keys</span><span class=\"hear\">must hear all</span>"
        "<span class=\"refuse\">must refuse all</span>"
        "<span class=\"broken\">breaks a clause, or the decoder failed</span></p>\n",
        out);
}

void score_write_html(FILE *out, const score *results)
{
    page_begin(out, "vectors score", results->decoder_name, charts_css);
    write_overview(out, results);
    charts_write(out, results, 1, write_clauses);
    page_end(out);
}
