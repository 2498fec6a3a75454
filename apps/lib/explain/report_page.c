/* The account as one HTML page. */
#include <inttypes.h>

#include "apps/lib/base/format.h"
#include "apps/lib/dialling/dialling.h"
#include "apps/lib/explain/account.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/page.h"

extern const char report_page_css[];

static void write_advice(FILE *out, const account *story, const survey *seen)
{
    advice list[MAX_ADVICE];
    const size_t count = advise(seen, list);
    fputs("<div class=\"advice\">\n", out);
    for (size_t i = 0; i < count; i++) {
        fprintf(out, "<p class=\"card\"><b>%s.</b> ", list[i].title);
        write_html(out, list[i].text);
        fputs("</p>\n", out);
    }
    if (!count && !story->stream)
        fprintf(out, "<p class=\"card %s\">%s</p>\n", seen->near_misses ? "plain" : "fine",
                no_advice(seen));
    fputs("</div>\n", out);
}

/* Opens a cell, marked if it holds what the rule refused. A phone shows `label` beside it. */
static void open_cell(FILE *out, const char *label, bool at_fault)
{
    fprintf(out, "<td class=\"number%s\" data-label=\"%s\">", at_fault ? " fault" : "", label);
}

static void write_tone_cells(FILE *out, const td_event *event)
{
    double low_pct, high_pct;
    tone_errors(event, &low_pct, &high_pct);
    open_cell(out, "low", event->rule == TD_RULE_LOW_FREQUENCY);
    fprintf(out, "%.0f Hz <small>%+.1f%%</small>", event->low_hz, rounded(low_pct, 1));
    open_cell(out, "high", event->rule == TD_RULE_HIGH_FREQUENCY);
    fprintf(out, "%.0f Hz <small>%+.1f%%</small>", event->high_hz, rounded(high_pct, 1));
    open_cell(out, "level", event->rule == TD_RULE_LEVEL);
    fprintf(out, "%.1f dBm0", event->level_dbm0);
    open_cell(out, "twist", event->rule == TD_RULE_TWIST);
    fprintf(out, "%+.1f dB", rounded(event->twist_db, 1));
    open_cell(out, "SNR", event->rule == TD_RULE_NOISE);
    fprintf(out, "%.0f dB", event->snr_db);
}

static void write_event_cells(FILE *out, const entry *item, uint32_t rate_hz)
{
    const td_event *event = &item->event;
    open_cell(out, "length", event->rule == TD_RULE_LENGTH);
    fprintf(out, "%.0f ms", 1000.0 * (double)event->length / rate_hz);
    if (is_signalled(event))
        fputs("<td colspan=\"5\">", out);
    else
        write_tone_cells(out, event);
    char verdict[sizeof(td_error)];
    entry_verdict(item, verdict);
    fputs("<td class=\"verdict\">", out);
    write_html(out, verdict);
}

static void write_row(FILE *out, const entry *item, uint32_t rate_hz)
{
    const td_decision *decision = item->decision;
    const bool good = decision ? decision->outcome == TD_ROUTED : item->kind == ENTRY_KEY;
    fprintf(out, " class=\"%s%s\"><td class=\"number when\">%.3f s", good ? "taken" : "refused",
            decision ? " decided" : "",
            (double)(decision ? decision->time : item->event.start) / rate_hz);
    if (decision) {
        char text[DECISION_TEXT_BYTES];
        decision_text(decision, text);
        fputs("<td class=\"key\">&rarr;<td class=\"verdict long\" colspan=\"7\">", out);
        write_html(out, text);
    } else {
        fprintf(out, "<td class=\"key\"><b>%c</b>", item->event.key);
        write_event_cells(out, item, rate_hz);
    }
    fputc('\n', out);
}

static void write_table(FILE *out, const account *story, uint32_t channel)
{
    const channel_account *own = &story->channels[channel];
    fputs("<div class=\"card\"><table class=\"entries\"><tr class=\"head\"><th "
          "class=\"number\">Time<th>Key",
          out);
    static const char *const headings[] = {"Length", "Low tone", "High tone",
                                           "Level",  "Twist",    "SNR"};
    for (size_t i = 0; i < sizeof headings / sizeof *headings; i++)
        fprintf(out, "<th class=\"number\">%s", headings[i]);
    fputs("<th>Verdict\n", out);
    for (size_t i = 0; i < own->entry_count; i++) {
        fprintf(out, "<tr id=\"c%ue%zu\"", page_channel(story, channel), i);
        write_row(out, &own->entries[i], story->rate_hz);
    }
    fputs("</table></div>\n", out);
    const uint64_t all =
        own->counts[ENTRY_KEY] + own->counts[ENTRY_NEAR_MISS] + own->counts[ENTRY_DECISION];
    if (all > own->entry_count)
        fprintf(out,
                "<p class=\"faint\">%" PRIu64 " more are left out: the page has the first %d of "
                "each kind. The text and JSON have all.</p>\n",
                all - own->entry_count, PAGE_ENTRIES);
}

static void write_channel(FILE *out, const account *story, uint32_t channel)
{
    const survey *seen = &story->channels[channel].seen;
    if (story->channel_count > 1)
        fprintf(out, "<h2>Channel %u</h2>\n", channel);
    if (account_is_copy(story, channel)) {
        fputs("<p>The same as channel 0.</p>\n", out);
        return;
    }
    fputs("<p class=\"lead long\">", out);
    write_counts(out, seen);
    if (seen->key_count)
        fprintf(out, ": <code>%s%s</code>", seen->keys,
                seen->key_count > SURVEY_KEYS ? "&hellip;" : "");
    fputs("</p>\n", out);
    for (size_t i = 0; i < seen->access.count; i++) {
        fputs("<p>", out);
        write_access_tone(out, &seen->access.heard[i]);
        fputs("</p>\n", out);
    }
    write_advice(out, story, seen);
    write_figures(out, story, channel);
    if (story->channels[channel].entry_count)
        write_table(out, story, channel);
}

static void write_limits(FILE *out, const td_profile *profile)
{
    fputs("<details class=\"card\"><summary>The detector's limits, which <code>--profile "
          "NAME=VALUE</code> changes</summary><table>\n",
          out);
    for (size_t i = 0; td_profile_limit_at(i); i++) {
        fprintf(out, "<tr><td class=\"long\"><code>%s</code><td class=\"number\">%g<td>",
                td_profile_limit_at(i)->name, td_profile_value(profile, i));
        write_html(out, td_profile_limit_at(i)->help);
        fputc('\n', out);
    }
    fputs("</table></details>\n", out);
}

void write_page(FILE *out, const account *story)
{
    page_begin(out, "explain", story->name, report_page_css);
    fputs("<p class=\"legend\">", out);
    write_format(out, story);
    fputs("<span class=\"taken\">key</span><span class=\"refused\">near miss</span></p>\n", out);
    for (uint32_t channel = 0; channel < story->channel_count && channel < PAGE_CHANNELS; channel++)
        write_channel(out, story, channel);
    if (story->channel_count > PAGE_CHANNELS)
        fprintf(out,
                "<p class=\"faint\">The page has the first %d channels. The text and JSON have "
                "all.</p>\n",
                PAGE_CHANNELS);
    write_limits(out, &story->profile);
    page_end(out);
}

void write_capture_page(FILE *out, const account *whole, const account *const *streams,
                        size_t count, size_t count_of_all)
{
    page_begin(out, "explain", whole->name, report_page_css);
    fputs(
        "<p class=\"legend\">Times count from each stream's start.<span class=\"taken\">key</span>"
        "<span class=\"refused\">near miss</span></p>\n",
        out);
    for (size_t i = 0; i < count; i++) {
        char name[STREAM_NAME_BYTES], facts[STREAM_FACTS_BYTES];
        capture_stream_describe(streams[i]->stream, facts);
        fprintf(out, "<h2 class=\"long\">Channel %zu: ", i);
        write_html(out, capture_stream_name(streams[i]->stream, name));
        fputs("</h2>\n<p>", out);
        write_html(out, facts);
        fputs(".</p>\n", out);
        write_channel(out, streams[i], 0);
    }
    if (count_of_all > count)
        fprintf(out, "<p class=\"faint\">The page has the first %zu of %zu streams.</p>\n", count,
                count_of_all);
    write_limits(out, &whole->profile);
    page_end(out);
}
