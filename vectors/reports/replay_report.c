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

/* What was heard, or how it differs, or what went wrong. To free. */
static char *describe(const recording *row)
{
    const findings *found = &row->found;
    char *text;
    size_t length;
    FILE *out = must(open_memstream(&text, &length));
    for (size_t i = 0; i < found->differences.count; i++)
        fprintf(out, "%s%s", i ? "; " : "", found->differences.item[i]);
    if (row->fault) {
        fputs(row->fault, out);
    } else if (!found->differences.count) {
        fputs(*found->keys ? found->keys : "no keys", out);
        if (found->target)
            fprintf(out, ", routed to %s", found->target);
        else if (found->status)
            fprintf(out, ", %s", strcmp(found->status, "none") ? found->status : "no number");
    }
    return must(fclose(out) ? NULL : text);
}

/* Several rows may each check a channel of one file. To free. */
static char *title_of(const recording *row)
{
    return row->expected.channel == ANY_CHANNEL
               ? must(strdup(row->name))
               : format_text("%s ch%ld", row->name, row->expected.channel);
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
        char *title = title_of(row), *text = describe(row);
        fputs(marks[replay_result_of(row)], out);
        write_terminal(out, title);
        fputs(": ", out);
        write_terminal(out, text);
        fputc('\n', out);
        free(text);
        free(title);
    }
    fputc('\n', out);
    write_summary(out, list);
    fputc('\n', out);
}

static json_t *recording_json(const recording *row)
{
    const findings *found = &row->found;
    json_t *differences = must(json_array());
    for (size_t i = 0; i < found->differences.count; i++)
        json_array_append_new(differences, json_text(found->differences.item[i]));
    const long channel = row->expected.channel;
    return must(
        json_pack("{ss so ss ss? ss? so so so ss? so}", "type", "recording", "file",
                  json_text(row->name), "result", result_names[replay_result_of(row)], "expected",
                  row->expected.keys, "heard", found->keys, "error", json_text(row->fault),
                  "channel", channel == ANY_CHANNEL ? json_null() : json_integer(channel), "target",
                  json_text(found->target), "status", found->status, "differences", differences));
}

void replay_write_json(FILE *out, const manifest *list)
{
    for (size_t i = 0; i < list->count; i++)
        json_write_line(out, recording_json(&list->recordings[i]));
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
        char *title = title_of(row), *text = describe(row);
        junit_case(out, "recordings", title, elements[replay_result_of(row)], text);
        free(text);
        free(title);
    }
    junit_end(out);
}

void replay_write_html(FILE *out, const manifest *list)
{
    page_begin(out, "vectors score", list->path, "");
    fputs("<p class=\"lead\">", out);
    write_summary(out, list);
    fputs("</p>\n<div class=\"card\"><table><tr><th>Result<th>Recording<th>Findings\n", out);
    for (const recording *row = list->recordings; row < list->recordings + list->count; row++) {
        const char *result = result_names[replay_result_of(row)];
        char *title = title_of(row), *text = describe(row);
        fprintf(out, "<tr><td><span class=\"tag %s\">%s</span><td class=\"long\">", result, result);
        write_html(out, title);
        fputs("<td class=\"long\">", out);
        write_html(out, text);
        fputc('\n', out);
        free(text);
        free(title);
    }
    fputs("</table></div>\n", out);
    page_end(out);
}
