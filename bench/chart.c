/* A bar for each of our lines, with a whisker for its spread, against a line for spandsp. */
#include <math.h>

#include "apps/lib/text/escape.h"
#include "bench/results.h"

/* In pixels. */
enum { WIDTH = 800, LEFT = 250, PLOT = 440, TOP = 60, BOTTOM = 30, BAR = 13, GAP = 10, PAD = 8 };

/* One hue, from the fastest kernel to the slowest. */
static const char *const colours[MAX_KERNELS] = {"#08519c", "#3182bd", "#6baed6", "#9ecae1",
                                                 "#c6dbef", "#c6dbef", "#c6dbef", "#c6dbef"};

static bool is_charted(const result *measured, size_t line_index)
{
    return measured->row->unit == TIMES_SPANDSP && measured->lines[line_index].ours;
}

static int bars_in(const result *measured)
{
    int bars = 0;
    for (size_t i = 0; i < measured->count; i++)
        bars += is_charted(measured, i);
    return bars;
}

/* The end of the axis. A bar far longer than the rest is cut off, so that it does not flatten them.
 */
static double axis_end(const result *results, size_t count)
{
    double longest = 0, second = 0;
    for (const result *measured = results; measured < results + count; measured++) {
        double best = 0;
        for (size_t i = 0; i < measured->count; i++)
            best = is_charted(measured, i) ? fmax(best, measured->lines[i].value.median) : best;
        second = fmax(second, fmin(longest, best));
        longest = fmax(longest, best);
    }
    return 5 * ceil(fmax(second > 0 ? fmin(longest, 1.25 * second) : longest, 1) / 5);
}

static double x_of(double times, double end)
{
    return LEFT + PLOT * fmin(times / end, 1);
}

static void write_text(FILE *out, double x, double y, const char *style, const char *text)
{
    fprintf(out, "<text x='%.1f' y='%.1f' %s>", x, y, style);
    write_html(out, text);
    fputs("</text>\n", out);
}

static void write_rule(FILE *out, double times, double end, int height, const char *colour)
{
    char label[NAME_BYTES];
    snprintf(label, sizeof label, times == 1 ? "spandsp" : "%g\u00d7", times);
    fprintf(out, "<path d='M%.1f %dV%d' stroke='%s'/>\n", x_of(times, end), TOP - PAD,
            height - BOTTOM, colour);
    write_text(out, x_of(times, end), times == 1 ? TOP - PAD - 4 : height - BOTTOM + 16,
               "text-anchor='middle' fill='#555'", label);
}

static void write_row(FILE *out, const result *measured, int y, double end)
{
    write_text(out, LEFT - PAD, y + bars_in(measured) * BAR / 2.0 + 4, "text-anchor='end'",
               measured->row->title);
    for (size_t i = 0, bar = 0; i < measured->count; i++) {
        if (!is_charted(measured, i))
            continue;
        const spread value = measured->lines[i].value;
        char label[2 * NAME_BYTES];
        snprintf(label, sizeof label, "%.1f\u00d7 %s", value.median, measured->lines[i].who);
        fprintf(out, "<rect x='%d' y='%d' width='%.1f' height='%d' fill='%s'/>\n", LEFT, y,
                x_of(value.median, end) - LEFT, BAR - 1, colours[bar++]);
        fprintf(out, "<path d='M%.1f %dH%.1f' stroke='#222'/>\n", x_of(value.lowest, end),
                y + BAR / 2, x_of(value.highest, end));
        write_text(out, x_of(value.highest, end) + 4, y + BAR - 3, "font-size='11'", label);
        y += BAR;
    }
}

void write_chart(FILE *out, const result *results, size_t count)
{
    const double end = axis_end(results, count), step = 5 * ceil(end / 40);
    int height = TOP + BOTTOM;
    for (size_t i = 0; i < count; i++)
        height += bars_in(&results[i]) ? bars_in(&results[i]) * BAR + GAP : 0;
    fprintf(out,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
            "font-family='sans-serif' font-size='13' fill='#222'>\n"
            "<rect width='100%%' height='100%%' fill='#fff'/>\n",
            WIDTH, height, WIDTH, height);
    char title[256];
    snprintf(title, sizeof title, "Times the speed of spandsp, on one core of %s", cpu_name());
    write_text(out, PAD, 22, "font-size='15' font-weight='bold'", title);
    for (int i = 0; i * step <= end; i++)
        write_rule(out, i * step, end, height, "#ddd");
    int y = TOP;
    for (size_t i = 0; i < count; i++)
        if (bars_in(&results[i])) {
            write_row(out, &results[i], y, end);
            y += bars_in(&results[i]) * BAR + GAP;
        }
    write_rule(out, 1, end, height, "#d95f02");
    fputs("</svg>\n", out);
}
