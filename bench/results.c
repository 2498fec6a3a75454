#include "bench/results.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/text/json.h"
#include "bench/clip.h"

static const struct {
    const char *name, *goal_is;
    int decimals;
} units[] = {
    [TIMES_SPANDSP] = {"times spandsp", "at least", 2},
    [TIMES_FASTER] = {"times as fast", "at least", 2},
    [TIMES_AS_MUCH] = {"times as much", "at most", 2},
    [BYTES] = {"bytes", "at most", 0},
    [MICROSECONDS] = {"microseconds", "at most", 2},
};

const char *cpu_name(void)
{
    static char name[128] = "unknown CPU";
    char text[256];
    FILE *info = fopen("/proc/cpuinfo", "re");
    /* x86 has the first form, and a Raspberry Pi the second. */
    while (info && fgets(text, sizeof text, info))
        if (sscanf(text, "model name : %127[^\n]", name) == 1 ||
            sscanf(text, "Model : %127[^\n]", name) == 1)
            break;
    if (info)
        fclose(info);
    return name;
}

static double channels_a_core(const line *figures)
{
    return 1e9 / CLIP_RATE_HZ / figures->ns.median;
}

void write_heading(FILE *out)
{
    fprintf(out, "tonedial %s on %s: the median of %zu, then the lowest and highest\n",
            td_version(), cpu_name(), bench.rounds);
    if (bench.quick)
        fputs("A quick run shows that the bench works. Its times mean little.\n", out);
}

static void write_line(FILE *out, const line *figures, int decimals)
{
    char range[64] = "";
    const spread value = figures->value;
    if (value.lowest < value.highest)
        snprintf(range, sizeof range, "(%.*f-%.*f)", decimals, value.lowest, decimals,
                 value.highest);
    fprintf(out, "  %-17s %8.*f", figures->who, decimals, value.median);
    if (figures->has_keys)
        fprintf(out, " %-17s", range);
    if (figures->ns.median > 0)
        fprintf(out, " %6.2f ns/sample %7.0f channels/core", figures->ns.median,
                channels_a_core(figures));
    if (figures->has_keys)
        fprintf(out, "  keys %zu/%zu, %zu false", figures->keys.right, figures->keys.sent,
                figures->keys.false_keys);
    fputc('\n', out);
}

void write_result(FILE *out, const result *measured)
{
    const row *what = measured->row;
    fprintf(out, "\n%s: %s, in %s", what->name, what->title, units[what->unit].name);
    if (what->goal > 0)
        fprintf(out, " (goal: %s %g)", units[what->unit].goal_is, what->goal);
    fputc('\n', out);
    for (size_t i = 0; i < measured->count; i++)
        write_line(out, &measured->lines[i], units[what->unit].decimals);
}

static json_t *spread_json(spread value)
{
    return json_pack("{so so so}", "median", json_rounded(value.median, 3), "lowest",
                     json_rounded(value.lowest, 3), "highest", json_rounded(value.highest, 3));
}

static json_t *line_json(const line *figures)
{
    json_t *object = json_pack("{so sb so}", "who", json_text(figures->who), "ours", figures->ours,
                               "value", spread_json(figures->value));
    if (figures->ns.median > 0) {
        json_object_set_new(object, "ns_per_sample", spread_json(figures->ns));
        json_object_set_new(object, "channels_per_core",
                            json_integer((json_int_t)channels_a_core(figures)));
    }
    if (figures->has_keys)
        json_object_set_new(object, "keys",
                            json_pack("{sI sI sI}", "sent", (json_int_t)figures->keys.sent, "right",
                                      (json_int_t)figures->keys.right, "false",
                                      (json_int_t)figures->keys.false_keys));
    return object;
}

static json_t *result_json(const result *measured)
{
    const row *what = measured->row;
    json_t *lines = json_array();
    for (size_t i = 0; i < measured->count; i++)
        json_array_append_new(lines, line_json(&measured->lines[i]));
    return json_pack("{ss ss ss so so}", "name", what->name, "title", what->title, "unit",
                     units[what->unit].name, "goal",
                     what->goal > 0 ? json_real(what->goal) : json_null(), "lines", lines);
}

void write_json(FILE *out, const result *results, size_t count)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(rows, result_json(&results[i]));
    json_write_line(out, json_pack("{ss so sb si so}", "version", td_version(), "cpu",
                                   json_text(cpu_name()), "quick", bench.quick, "rounds",
                                   (int)bench.rounds, "rows", rows));
}
