#include "vectors/reports/charts.h"

#include <inttypes.h>
#include <math.h>

#include "apps/lib/text/escape.h"
#include "apps/lib/text/page.h"

/* In the chart's own units, which are about pixels. */
enum { WIDTH = 340, HEIGHT = 150, LEFT = 36, RIGHT = 328, TOP = 16, BOTTOM = 126 };

/* Each further decoder's curve is drawn so much lower, so that equal ones do not hide each other.
 */
static const double CURVE_SHIFT = 1.8;

typedef struct chart {
    FILE *out;
    const sweep *row;
    double top; /* 0 if it shows the share of the keys sent; else the count of false keys there */
} chart;

static double chart_x(const sweep *row, double value)
{
    return LEFT + (RIGHT - LEFT) * (value - row->lowest) / (row->highest - row->lowest);
}

static double chart_y(double share)
{
    return BOTTOM - (BOTTOM - TOP) * fmin(share, 1);
}

static double keys_y(const chart *drawn, const outcome *result, bool extra)
{
    if (drawn->top)
        return chart_y((double)result->extra / drawn->top);
    return chart_y((double)(extra ? result->extra : result->right) / (double)result->sent);
}

static double false_keys_top(const score *results, size_t count, const sweep *row)
{
    double most = 2;
    for (size_t d = 0; d < count; d++)
        for (size_t i = 0; i < row->case_count && score_is_whole(&results[d]); i++)
            most = fmax(most, (double)score_outcome(&results[d], &row->cases[i])->extra);
    return 2 * page_tick_step(most, 2);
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

static void write_axes(const chart *drawn)
{
    const sweep *row = drawn->row;
    for (int half = 0; half <= 2; half++) {
        const double y = chart_y(half / 2.0);
        fprintf(drawn->out, "<path class=\"grid\" d=\"M%d %.1fH%d\"/>", LEFT, y, RIGHT);
        fprintf(drawn->out, "<text class=\"y\" x=\"%d\" y=\"%.1f\">%g%s</text>", LEFT - 6, y + 3,
                (drawn->top ? drawn->top : 100) * half / 2, drawn->top ? "" : "%");
    }
    const double step = page_tick_step(row->highest - row->lowest, 9);
    for (int i = (int)ceil(row->lowest / step); i * step <= row->highest; i++) {
        const double x = chart_x(row, i * step);
        fprintf(drawn->out,
                "<path class=\"grid\" d=\"M%.1f %dv5\"/><text x=\"%.1f\" y=\"%d\">%g</text>", x,
                BOTTOM, x, BOTTOM + 17, i * step);
    }
}

static void write_curve(const chart *drawn, const score *results, bool extra)
{
    const sweep *row = drawn->row;
    size_t total = !extra;
    for (size_t i = 0; i < row->case_count && !drawn->top; i++)
        total += score_outcome(results, &row->cases[i])->extra;
    if (!total)
        return;
    fprintf(drawn->out, "<polyline class=\"%s\" points=\"", extra ? "extra" : "heard");
    for (const test_case *test = row->cases; test < row->cases + row->case_count; test++)
        fprintf(drawn->out, "%.1f,%.1f ", chart_x(row, test->value),
                keys_y(drawn, score_outcome(results, test), extra));
    fputs("\"/>", drawn->out);
}

static void write_points(const chart *drawn, const score *results, bool overlaid)
{
    const sweep *row = drawn->row;
    for (const test_case *test = row->cases; test < row->cases + row->case_count; test++) {
        const outcome *result = score_outcome(results, test);
        const clause *rule = overlaid ? NULL : case_clause(test);
        const bool broken = result->fault || (rule && !score_meets(results, test, rule->demand));
        fprintf(drawn->out, "<circle %s cx=\"%.1f\" cy=\"%.1f\"><title>",
                broken ? "class=\"broken\" r=\"3\"" : "r=\"1.8\"", chart_x(row, test->value),
                keys_y(drawn, result, false));
        if (overlaid) {
            write_html(drawn->out, results->decoder_name);
            fputs(", ", drawn->out);
        }
        fprintf(drawn->out, "%s: ", test->name);
        if (result->fault)
            write_html(drawn->out, result->fault);
        else
            fprintf(drawn->out, "%zu of %zu heard, %zu added", result->right, result->sent,
                    result->extra);
        fputs("</title></circle>", drawn->out);
    }
}

static void write_chart(FILE *out, const score *results, size_t count, const sweep *row)
{
    const chart drawn = {out, row, row->recipe.rounds ? 0 : false_keys_top(results, count, row)};
    fprintf(out, "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s\"%s>", WIDTH, HEIGHT,
            drawn.top ? "False keys" : "Keys heard", count > 1 ? " class=\"overlaid\"" : "");
    write_zones(out, row);
    write_axes(&drawn);
    for (size_t d = count; d--;) {
        if (!score_is_whole(&results[d]))
            continue;
        fprintf(out, "<g class=\"d%zu\" transform=\"translate(0 %.1f)\">", d % CHART_COLOURS,
                CURVE_SHIFT * (double)(d % CHART_COLOURS));
        write_curve(&drawn, &results[d], true);
        write_curve(&drawn, &results[d], false);
        write_points(&drawn, &results[d], count > 1);
        fputs("</g>", out);
    }
    fputs("</svg>\n", out);
}

static void write_card(FILE *out, const score *results, size_t count, const sweep *row,
                       card_table *write_table)
{
    fprintf(out, "<section class=\"card\" id=\"%s\"><h3>%s (%s)</h3>\n", row->name, row->title,
            row->unit);
    fprintf(out, "<p class=\"faint\">%s%s%s%s</p>\n", row->name,
            row->recipe.rounds ? "" : " &middot; the curve counts false keys",
            *row->source ? " &middot; " : "", row->source);
    write_chart(out, results, count, row);
    write_table(out, results, count, row);
    fputs("</section>\n", out);
}

void charts_write(FILE *out, const score *results, size_t count, card_table *write_table)
{
    const suite *tests = results->tests;
    for (size_t g = 0; sweep_group_at(g); g++) {
        size_t shown = 0;
        for (const sweep *row = tests->sweeps; row < tests->sweeps + tests->sweep_count; row++) {
            if (!sweep_is_named(row, sweep_group_at(g)->name))
                continue;
            if (!shown++)
                fprintf(out, "<h2>%s</h2>\n<div class=\"sweeps\">\n", sweep_group_at(g)->title);
            write_card(out, results, count, row, write_table);
        }
        if (shown)
            fputs("</div>\n", out);
    }
}

void charts_write_conditions(FILE *out, const suite *tests)
{
    fputs("<p class=\"faint\">The limits are those of ", out);
    write_html(out, tests->column->title);
    fprintf(out,
            "; seed %" PRIu64
            ", %zu cases. Q.24 comes with no audio, so all keys are synthesized.</p>\n",
            tests->seed, tests->case_count);
}

void charts_write_cell(FILE *out, const char *class, const char *text)
{
    const bool bound = text[0] && text[1] == '=';
    fprintf(out, "<td class=\"number %s\">%s", class,
            !bound           ? ""
            : text[0] == '>' ? "&ge; "
                             : "&le; ");
    write_html(out, text + (bound ? 2 : 0));
}
