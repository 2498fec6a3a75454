/* A score as one HTML page, with a curve for each sweep. */
#include <inttypes.h>
#include <math.h>

#include "apps/lib/text/escape.h"
#include "apps/lib/text/page.h"
#include "vectors/scoring/score.h"

extern const char score_page_css[];

/* The chart, in its own units, which are about pixels. */
enum { WIDTH = 340, HEIGHT = 150, LEFT = 36, RIGHT = 328, TOP = 16, BOTTOM = 126 };

static double chart_x(const sweep *row, double value)
{
    return LEFT + (RIGHT - LEFT) * (value - row->lowest) / (row->highest - row->lowest);
}

static double chart_y(double share)
{
    return BOTTOM - (BOTTOM - TOP) * fmin(share, 1);
}

static void write_zones(FILE *out, const sweep *row)
{
    for (const clause *rule = row->clauses; rule < row->clauses + clause_count(row); rule++) {
        if (isnan(rule->limit))
            continue;
        const double from = chart_x(row, rule->from), limit = chart_x(row, rule->limit);
        const char *kind = rule->demand == MUST_HEAR ? "hear" : "refuse";
        fprintf(out, "<path class=\"zone %s\" d=\"M%.1f %dH%.1fV%dH%.1fz\"/>", kind, from, TOP,
                limit, BOTTOM, from);
        fprintf(out, "<path class=\"limit %s\" d=\"M%.1f %dV%d\"/>", kind, limit, TOP - 4, BOTTOM);
        fprintf(out, "<text class=\"%s\" x=\"%.1f\" y=\"%d\">%g</text>", kind, limit, TOP - 7,
                rule->limit);
    }
}

static void write_axes(FILE *out, const sweep *row)
{
    for (int percent = 0; percent <= 100; percent += 50) {
        const double y = chart_y(percent / 100.0);
        fprintf(out, "<path class=\"grid\" d=\"M%d %.1fH%d\"/>", LEFT, y, RIGHT);
        fprintf(out, "<text class=\"y\" x=\"%d\" y=\"%.1f\">%d%%</text>", LEFT - 6, y + 3, percent);
    }
    const double step = page_tick_step(row->highest - row->lowest, 9);
    for (int i = (int)ceil(row->lowest / step); i * step <= row->highest; i++) {
        const double x = chart_x(row, i * step);
        fprintf(out, "<path class=\"grid\" d=\"M%.1f %dv5\"/><text x=\"%.1f\" y=\"%d\">%g</text>",
                x, BOTTOM, x, BOTTOM + 17, i * step);
    }
}

/* Where no key was sent, one false key already fills the chart. */
static double share_of(size_t count, const outcome *result)
{
    return (double)count / fmax((double)result->sent, 1);
}

static void write_curve(FILE *out, const score *results, const sweep *row, bool extra)
{
    size_t total = !extra;
    for (size_t i = 0; i < row->case_count; i++)
        total += score_outcome(results, &row->cases[i])->extra;
    if (!total)
        return;
    fprintf(out, "<polyline class=\"%s\" points=\"", extra ? "extra" : "heard");
    for (size_t i = 0; i < row->case_count; i++) {
        const outcome *result = score_outcome(results, &row->cases[i]);
        fprintf(out, "%.1f,%.1f ", chart_x(row, row->cases[i].value),
                chart_y(share_of(extra ? result->extra : result->right, result)));
    }
    fputs("\"/>", out);
}

static void write_points(FILE *out, const score *results, const sweep *row)
{
    for (const test_case *test = row->cases; test < row->cases + row->case_count; test++) {
        const outcome *result = score_outcome(results, test);
        const clause *rule = case_clause(test);
        const bool broken = rule && !outcome_meets(result, rule->demand);
        fprintf(out,
                "<circle %s cx=\"%.1f\" cy=\"%.1f\"><title>%s: %zu of %zu heard, %zu added"
                "</title></circle>",
                broken ? "class=\"broken\" r=\"3\"" : "r=\"1.8\"", chart_x(row, test->value),
                chart_y(share_of(result->right, result)), test->name, result->right, result->sent,
                result->extra);
    }
}

/* With >= and <= as one sign each. */
static void write_number_cell(FILE *out, const char *text)
{
    const bool bound = text[0] && text[1] == '=';
    fprintf(out, "<td class=\"number\">%s", !bound ? "" : text[0] == '>' ? "&ge; " : "&le; ");
    write_html(out, text + (bound ? 2 : 0));
}

static void write_clauses(FILE *out, const score *results, const sweep *row)
{
    fputs("<table><tr><th>Clause<th class=\"number\">Limit<th class=\"number\">Holds to"
          "<th class=\"number\">Margin\n",
          out);
    for (const clause *rule = row->clauses; rule < row->clauses + clause_count(row); rule++) {
        const verdict_words words = score_words(results, row, rule);
        fprintf(out, "<tr><td><span class=\"tag %s\">%s</span> %s", words.grade, words.grade,
                rule->name);
        write_number_cell(out, words.limit);
        write_number_cell(out, words.holds_to);
        write_number_cell(out, words.margin);
        if (score_verdict(results, row, rule).grade == GRADE_FAIL) {
            fputs("<tr class=\"why\"><td colspan=\"4\">", out);
            write_html(out, words.error);
        }
        fputc('\n', out);
    }
    fputs("</table>\n", out);
}

static void write_sweep(FILE *out, const score *results, const sweep *row)
{
    fprintf(out, "<section class=\"card\" id=\"%s\"><h3>%s (%s)</h3>\n", row->name, row->title,
            row->unit);
    fprintf(out, "<p class=\"faint\">%s%s%s</p>\n", row->name, *row->source ? " &middot; " : "",
            row->source);
    fprintf(out, "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"Keys heard\">", WIDTH,
            HEIGHT);
    write_zones(out, row);
    write_axes(out, row);
    write_curve(out, results, row, true);
    write_curve(out, results, row, false);
    write_points(out, results, row);
    fputs("</svg>\n", out);
    write_clauses(out, results, row);
    fputs("</section>\n", out);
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
    fputs("</p>\n<p class=\"faint\">The ", out);
    write_html(out, tests->column->title);
    fprintf(out,
            " column of ITU-T Q.24, seed %" PRIu64 ", %zu cases. Q.24 ships no audio: these "
            "cases are synthesized from its table.</p>\n",
            tests->seed, tests->case_count);
    fputs(
        "<p class=\"legend\"><span class=\"heard\">keys heard</span>"
        "<span class=\"extra\">wrong or extra keys</span><span class=\"hear\">must hear all</span>"
        "<span class=\"refuse\">must refuse all</span>"
        "<span class=\"broken\">breaks a clause</span></p>\n",
        out);
}

void score_write_html(FILE *out, const score *results)
{
    const suite *tests = results->tests;
    page_begin(out, "vectors score", results->decoder_name, score_page_css);
    write_overview(out, results);
    for (size_t g = 0; sweep_group_at(g); g++) {
        size_t shown = 0;
        for (const sweep *row = tests->sweeps; row < tests->sweeps + tests->sweep_count; row++) {
            if (!sweep_is_named(row, sweep_group_at(g)->name))
                continue;
            if (!shown++)
                fprintf(out, "<h2>%s</h2>\n<div class=\"sweeps\">\n", sweep_group_at(g)->title);
            write_sweep(out, results, row);
        }
        if (shown)
            fputs("</div>\n", out);
    }
    page_end(out);
}
