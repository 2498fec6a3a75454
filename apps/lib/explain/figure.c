/* Spectrograms on the page. The picture stretches to the page's width, so all that lies on it is
 * HTML, placed in percent, whose text keeps its size. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "apps/lib/dialling/dialling.h"
#include "apps/lib/explain/account.h"
#include "apps/lib/explain/picture.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/page.h"

enum {
    MAX_FIGURE_S = 8,
    LEAST_PX_A_SECOND = 130, /* so that the labels of fast keys stay apart; a phone scrolls */
};

typedef struct figure {
    FILE *out;
    const account *story;
    uint32_t channel;
    double from_s, to_s;
    bool overview;
} figure;

static double across_pct(const figure *view, double seconds)
{
    return 100 * fmax(0, fmin(1, (seconds - view->from_s) / (view->to_s - view->from_s)));
}

/* A row's middle is at its frequency. */
static double up_pct(double hz)
{
    return 100 * (hz / SPECTROGRAM_TOP_HZ + 0.5 / SPECTROGRAM_ROWS);
}

/* Opens the link that spans an entry, unless it is outside the figure. */
static bool open_span(const figure *view, size_t index, const char *kind, uint64_t start,
                      uint64_t end)
{
    const double rate = view->story->rate_hz;
    const double left = across_pct(view, (double)start / rate),
                 right = across_pct(view, (double)end / rate);
    if (right > left)
        fprintf(view->out, "<a class=\"%s\" href=\"#c%ue%zu\" style=\"left:%.3f%%;width:%.3f%%\"",
                kind, page_channel(view->story, view->channel), index, left, right - left);
    return right > left;
}

static void write_event_mark(const figure *view, size_t index, const entry *item)
{
    const td_event *event = &item->event;
    FILE *out = view->out;
    const char *kind = event->type == TD_KEY_UP ? "mark taken"
                       : is_stray(event)        ? "mark refused stray"
                                                : "mark refused";
    if (!open_span(view, index, kind, event->start, event->start + event->length))
        return;
    char reason[sizeof(td_error)];
    entry_reason(item, reason);
    fprintf(out, " title=\"%c: ", event->key);
    write_html(out, *reason ? reason : "taken");
    fputs("\">", out);
    if (!view->overview) {
        fprintf(out, "<b>%c</b>", event->key);
        if (!is_signalled(event))
            fprintf(out, "<i style=\"bottom:%.1f%%\"></i><i style=\"bottom:%.1f%%\"></i>",
                    up_pct(event->low_hz), up_pct(event->high_hz));
        if (is_stray(event))
            fprintf(out, "<em>%s</em>", td_rule_name(event->rule));
        else if (*reason)
            fprintf(out, "<em>%.*s</em>", (int)strcspn(reason, ":"), reason);
    }
    fputs("</a>\n", out);
}

static void write_decision_mark(const figure *view, size_t index, const td_decision *decision)
{
    const char *kind = decision->outcome == TD_ROUTED ? "decision taken" : "decision refused";
    if (view->overview || !open_span(view, index, kind, decision->start, decision->time))
        return;
    char text[DECISION_TEXT_BYTES];
    decision_text(decision, text);
    fputs(" title=\"", view->out);
    write_html(view->out, text);
    fputs("\">", view->out);
    write_html(view->out, text);
    fputs("</a>\n", view->out);
}

static void write_time_axis(const figure *view)
{
    const double span = view->to_s - view->from_s;
    const double unit = span > 3 * 3600 ? 3600 : span > 300 ? 60 : 1;
    const double step = page_tick_step(span / unit, view->overview ? 6 : 10);
    for (long i = (long)ceil(view->from_s / unit / step);
         (double)i * step * unit < view->to_s - span / 40; i++)
        fprintf(view->out, "<time style=\"left:%.2f%%\">%.9g %s</time>",
                across_pct(view, (double)i * step * unit), (double)i * step,
                unit == 1    ? "s"
                : unit == 60 ? "min"
                             : "h");
}

static void write_frequency_axis(const figure *view)
{
    float tones_hz[8];
    for (int i = 0; i < 4; i++)
        td_key_tones(TD_KEYS[5 * i], &tones_hz[i], &tones_hz[4 + i]);
    fputs("<div class=\"hz\">", view->out);
    for (int i = 0; i < 8 && !view->overview; i++)
        fprintf(view->out, "<span style=\"bottom:%.1f%%\">%.0f</span>", up_pct(tones_hz[i]),
                tones_hz[i]);
    fputs("<span style=\"bottom:0\">0 Hz</span>", view->out);
    fprintf(view->out, "<span style=\"bottom:%.1f%%\">2000</span></div>\n", up_pct(2000));
}

static void write_figure(const figure *view, const column *columns, size_t count)
{
    FILE *out = view->out;
    const channel_account *own = &view->story->channels[view->channel];
    fprintf(out, "<figure class=\"card %s%s\">", view->overview ? "overview" : "close",
            view->story->plan ? " planned" : "");
    write_frequency_axis(view);
    fprintf(out, "<div class=\"scroll\"><div class=\"plot\" style=\"min-width:%.0fpx\">",
            view->overview ? 0 : LEAST_PX_A_SECOND * (view->to_s - view->from_s));
    fprintf(out, "<img alt=\"Spectrogram from %.1f to %.1f s\" src=\"", view->from_s, view->to_s);
    write_picture(out, columns, count, own->picture->loudest);
    fputs("\">\n", out);
    write_time_axis(view);
    for (size_t i = 0; i < own->entry_count; i++)
        if (own->entries[i].decision)
            write_decision_mark(view, i, own->entries[i].decision);
        else
            write_event_mark(view, i, &own->entries[i]);
    fputs("</div></div></figure>\n", out);
}

static void write_overview(figure view, const spectrogram *picture, bool marked_in_full)
{
    const size_t count = ((picture->columns - 1) >> picture->halvings) + 1;
    view.to_s = (double)((uint64_t)count << picture->halvings) / COLUMNS_A_SECOND;
    view.overview = !marked_in_full;
    write_figure(&view, picture->overview, count);
}

/* Tiles that follow each other, in as few figures of equal length as will do. */
static void write_passage(figure view, const spectrogram *picture, tile *const *tiles, size_t count)
{
    const uint64_t first = tiles[0]->second * COLUMNS_A_SECOND;
    const size_t whole = count * COLUMNS_A_SECOND;
    const size_t length = picture->columns - first < whole ? picture->columns - first : whole;
    column *columns = must(calloc(whole, sizeof *columns));
    for (size_t i = 0; i < count; i++)
        memcpy(columns + i * COLUMNS_A_SECOND, tiles[i]->columns, sizeof tiles[i]->columns);
    const size_t parts = (count + MAX_FIGURE_S - 1) / MAX_FIGURE_S;
    for (size_t part = 0; part < parts; part++) {
        const size_t from = length * part / parts, to = length * (part + 1) / parts;
        view.from_s = (double)(first + from) / COLUMNS_A_SECOND;
        view.to_s = (double)(first + to) / COLUMNS_A_SECOND;
        write_figure(&view, columns + from, to - from);
    }
    free(columns);
}

void write_figures(FILE *out, const account *story, uint32_t channel)
{
    const spectrogram *picture = story->channels[channel].picture;
    const figure view = {.out = out, .story = story, .channel = channel};
    const bool is_short = picture->columns <= MAX_FIGURE_S * COLUMNS_A_SECOND;
    if (picture->columns)
        write_overview(view, picture, is_short);
    tile *const *tiles = picture->tiles;
    for (size_t first = 0, end; !is_short && first < picture->tile_count; first = end) {
        end = first + 1;
        if (!tiles[first]->claimed)
            continue;
        while (end < picture->tile_count && tiles[end]->claimed &&
               tiles[end]->second == tiles[end - 1]->second + 1)
            end++;
        write_passage(view, picture, tiles + first, end - first);
    }
    if (picture->full)
        fputs("<p class=\"faint\">There is no room for more close-ups. To see a later part, cut it "
              "out first: <code>sox FILE part.wav trim START LENGTH</code></p>\n",
              out);
}
