#include "vectors/reports/comparison.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"
#include "vectors/reports/score_report.h"

comparison comparison_create(const score *results, size_t count)
{
    comparison compared = {results, count, must(calloc(count, sizeof(figures))), NULL};
    for (size_t d = count; d--;) {
        compared.summaries[d] = figures_of(&results[d]);
        if (score_is_whole(&results[d]))
            compared.rows = &compared.summaries[d];
    }
    return compared;
}

void comparison_destroy(comparison *compared)
{
    for (size_t d = 0; d < compared->count; d++)
        free(compared->summaries[d].item);
    free(compared->summaries);
}

clause_cell comparison_cell(const score *results, const sweep *row, const clause *rule)
{
    if (!score_is_whole(results))
        return (clause_cell){"failed", false};
    clause_cell cell = {.failed = score_verdict(results, row, rule).grade == GRADE_FAIL};
    const verdict_words words = score_words(results, row, rule);
    snprintf(cell.text, sizeof cell.text, "%s",
             strcmp(words.holds_to, "-") ? words.holds_to : "none");
    return cell;
}

/* In characters, of UTF-8. */
static int width_of(const char *text)
{
    int width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}

static int column_width(const score *results, int least)
{
    const int name = width_of(results->decoder_name);
    return name > least ? name : least;
}

static void write_name(FILE *out, const score *results, int least)
{
    fprintf(out, "%*s", column_width(results, least) - width_of(results->decoder_name), "");
    write_terminal(out, results->decoder_name);
}

static void write_rule(FILE *out, int width, const char *end)
{
    while (width--)
        fputc('-', out);
    fputs(end, out);
}

void comparison_write_summary(FILE *out, const comparison *compared)
{
    enum { CELL = 8 };
    const figures *rows = compared->rows;
    int labels = 0;
    for (size_t i = 0; i < rows->count; i++)
        labels = (int)fmax(labels, width_of(rows->item[i].label));
    fprintf(out, "| %*s |", labels, "");
    for (size_t d = 0; d < compared->count; d++) {
        fputc(' ', out);
        write_name(out, &compared->results[d], CELL);
        fputs(" |", out);
    }
    fputs("\n|", out);
    write_rule(out, labels + 2, "|");
    for (size_t d = 0; d < compared->count; d++)
        write_rule(out, column_width(&compared->results[d], CELL) + 1, ":|");
    for (size_t i = 0; i < rows->count; i++) {
        fprintf(out, "\n| %-*s |", labels, rows->item[i].label);
        for (size_t d = 0; d < compared->count; d++)
            fprintf(out, " %*s |", column_width(&compared->results[d], CELL),
                    compared->summaries[d].item[i].text);
    }
    fputc('\n', out);
}

void comparison_write_text(FILE *out, const comparison *compared)
{
    enum { CELL = 10 };
    const suite *tests = compared->results->tests;
    fprintf(out,
            "What each decoder holds to; ! is short of the limit. %s, seed %" PRIu64
            ", %zu cases\n\n%-33s %8s",
            tests->column->title, tests->seed, tests->case_count, "clause", "limit");
    for (size_t d = 0; d < compared->count; d++) {
        fputs(d ? "   " : "  ", out);
        write_name(out, &compared->results[d], CELL);
    }
    for (const sweep *row = tests->sweeps; row < tests->sweeps + tests->sweep_count; row++)
        for (const clause *rule = row->clauses; rule < row->clauses + clause_count(row); rule++) {
            const verdict_words words = score_words(compared->results, row, rule);
            fprintf(out, "\n%-33s %8s", words.name, words.limit);
            for (size_t d = 0; d < compared->count; d++) {
                const clause_cell cell = comparison_cell(&compared->results[d], row, rule);
                fprintf(out, "  %*s%s", column_width(&compared->results[d], CELL), cell.text,
                        cell.failed               ? "!"
                        : d + 1 < compared->count ? " "
                                                  : "");
            }
        }
    fputs("\n\n", out);
    comparison_write_summary(out, compared);
}

void comparison_write_json(FILE *out, const comparison *compared)
{
    for (size_t d = 0; d < compared->count; d++) {
        const score *results = &compared->results[d];
        if (!score_is_whole(results)) {
            json_write_line(out, must(json_pack("{ss so}", "type", "failed", "decoder",
                                                json_text(results->decoder_name))));
            continue;
        }
        score_write_json_as(out, results, results->decoder_name);
        const figures *summary = &compared->summaries[d];
        for (const figure *row = summary->item; row < summary->item + summary->count; row++)
            json_write_line(
                out, must(json_pack("{ss so ss ss so ss so}", "type", "figure", "decoder",
                                    json_text(results->decoder_name), "figure", row->name, "label",
                                    row->label, "value", json_rounded(row->value, 3), "unit",
                                    row->unit, "out_of", json_rounded(row->out_of, 3))));
    }
}
