#include "vectors/reports/replay_report.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/format.h"
#include "apps/lib/base/report.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"
#include "apps/lib/text/page.h"
#include "vectors/reports/junit.h"

static const char *const result_names[REPLAY_RESULTS] = {"pass", "fail", "error"};

static const char *shown(const char *keys)
{
    return *keys ? keys : "no keys";
}

/* What was heard, or what went wrong. To free. */
static char *describe(const recording *row)
{
    if (replay_result_of(row) != REPLAY_FAIL)
        return must(strdup(row->fault ? row->fault : shown(row->heard)));
    return format_text("expected %s, heard %s", shown(row->keys), shown(row->heard));
}

static void write_summary(FILE *out, const manifest *list)
{
    size_t counts[REPLAY_RESULTS];
    replay_tally(list, counts);
    fprintf(out, "%zu of %zu recordings pass", counts[REPLAY_PASS], list->count);
    if (counts[REPLAY_FAIL])
        fprintf(out, ", %zu FAILED", counts[REPLAY_FAIL]);
    if (counts[REPLAY_ERROR])
        fprintf(out, ", %zu could not be played", counts[REPLAY_ERROR]);
}

void replay_write_text(FILE *out, const manifest *list)
{
    static const char *const marks[REPLAY_RESULTS] = {"pass   ", "FAIL   ", "ERROR  "};
    for (const recording *row = list->recordings; row < list->recordings + list->count; row++) {
        char *text = describe(row);
        fputs(marks[replay_result_of(row)], out);
        write_terminal(out, row->name);
        fputs(": ", out);
        write_terminal(out, text);
        fputc('\n', out);
        free(text);
    }
    fputc('\n', out);
    write_summary(out, list);
    fputc('\n', out);
}

void replay_write_json(FILE *out, const manifest *list)
{
    for (const recording *row = list->recordings; row < list->recordings + list->count; row++)
        json_write_line(out,
                        must(json_pack("{ss so ss ss ss? so}", "type", "recording", "file",
                                       json_text(row->name), "result",
                                       result_names[replay_result_of(row)], "expected", row->keys,
                                       "heard", row->heard, "error", json_text(row->fault))));
    size_t counts[REPLAY_RESULTS];
    replay_tally(list, counts);
    json_write_line(out, must(json_pack("{ss sI sI sI}", "type", "summary", "passed",
                                        (json_int_t)counts[REPLAY_PASS], "failed",
                                        (json_int_t)counts[REPLAY_FAIL], "errors",
                                        (json_int_t)counts[REPLAY_ERROR])));
}

void replay_write_junit(FILE *out, const manifest *list)
{
    static const char *const elements[REPLAY_RESULTS] = {NULL, "failure", "error"};
    size_t counts[REPLAY_RESULTS];
    replay_tally(list, counts);
    junit_begin(out, list->path, list->count, counts[REPLAY_FAIL], counts[REPLAY_ERROR]);
    for (const recording *row = list->recordings; row < list->recordings + list->count; row++) {
        char *text = describe(row);
        junit_case(out, "recordings", row->name, elements[replay_result_of(row)], text);
        free(text);
    }
    junit_end(out);
}

void replay_write_html(FILE *out, const manifest *list)
{
    page_begin(out, "vectors score", list->path, "");
    fputs("<p class=\"lead\">", out);
    write_summary(out, list);
    fputs("</p>\n<div class=\"card\"><table><tr><th>Result<th>Recording<th>Keys\n", out);
    for (const recording *row = list->recordings; row < list->recordings + list->count; row++) {
        const char *result = result_names[replay_result_of(row)];
        char *text = describe(row);
        fprintf(out, "<tr><td><span class=\"tag %s\">%s</span><td class=\"long\">", result, result);
        write_html(out, row->name);
        fputs("<td class=\"long\">", out);
        write_html(out, text);
        fputc('\n', out);
        free(text);
    }
    fputs("</table></div>\n", out);
    page_end(out);
}
