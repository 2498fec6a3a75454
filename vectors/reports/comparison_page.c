/* A comparison as one HTML page: the summary, and each sweep with every decoder's curve. */
#include <math.h>

#include "apps/lib/text/escape.h"
#include "apps/lib/text/page.h"
#include "vectors/reports/charts.h"
#include "vectors/reports/comparison.h"
#include "vectors/reports/score_report.h"

static void write_decoder(FILE *out, const score *results, size_t index)
{
    fprintf(out, "<span class=\"decoder d%zu\">", index % CHART_COLOURS);
    write_html(out, results[index].decoder_name);
    fputs("</span>", out);
}

static bool is_best(const comparison *compared, size_t decoder_index, size_t row)
{
    const figure *own = &compared->summaries[decoder_index].item[row];
    for (size_t d = 0; d < compared->count; d++)
        if ((compared->summaries[d].item[row].value - own->value) * own->better > 0)
            return false;
    return !isnan(own->value);
}

static void write_summary(FILE *out, const comparison *compared)
{
    fputs("<div class=\"card scrolls\"><table class=\"summary\"><tr><th>The best is in bold", out);
    for (size_t d = 0; d < compared->count; d++) {
        fputs("<th class=\"number\">", out);
        write_decoder(out, compared->results, d);
    }
    for (size_t i = 0; i < compared->rows->count; i++) {
        fprintf(out, "\n<tr><td>%s", compared->rows->item[i].label);
        for (size_t d = 0; d < compared->count; d++)
            charts_write_cell(out, is_best(compared, d, i) ? "best" : "",
                              compared->summaries[d].item[i].text);
    }
    fputs("\n</table></div>\n", out);
}

static void write_clauses(FILE *out, const score *results, size_t count, const sweep *row)
{
    const clause *const end = row->clauses + clause_count(row);
    fputs("<div class=\"scrolls\"><table><tr><th>Holds to", out);
    for (const clause *rule = row->clauses; rule < end; rule++)
        fprintf(out, "<th class=\"number wraps\">%s", rule->name);
    for (size_t d = 0; d < count; d++) {
        fputs("\n<tr><td class=\"name\">", out);
        write_decoder(out, results, d);
        for (const clause *rule = row->clauses; rule < end; rule++) {
            const clause_cell cell = comparison_cell(&results[d], row, rule);
            charts_write_cell(out, cell.failed ? "fail" : "", cell.text);
        }
    }
    fputs("\n</table></div>\n", out);
}

void comparison_write_html(FILE *out, const comparison *compared)
{
    page_begin(out, "vectors compare", "DTMF decoders side by side", charts_css);
    charts_write_conditions(out, compared->results->tests);
    write_summary(out, compared);
    for (size_t d = 0; d < compared->count; d++) {
        if (!compared->results[d].faults)
            continue;
        fputs("<p>", out);
        write_decoder(out, compared->results, d);
        fputs(" failed to run:</p>\n", out);
        score_write_faults(out, &compared->results[d]);
    }
    fputs("<p class=\"legend\">", out);
    for (size_t d = 0; d < compared->count; d++)
        write_decoder(out, compared->results, d);
    fputs(
        "<span class=\"dotted\">wrong or extra keys</span><span class=\"hear\">must hear all</span>"
        "<span class=\"refuse\">must refuse all</span></p>\n<p class=\"faint\">A solid curve is "
        "the "
        "share of keys heard. Each decoder's is drawn a little lower than the one before, so that "
        "equal ones show. A figure in red is short of its limit.</p>\n",
        out);
    charts_write(out, compared->results, compared->count, write_clauses);
    page_end(out);
}
