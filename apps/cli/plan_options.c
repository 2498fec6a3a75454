#include "apps/cli/plan_options.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "apps/lib/base/report.h"

static plan_choice chosen;
static const char *timers[3];
static cli_list settings;

const cli_option plan_options[] = {
    {"plan", 'p', "PLAN", "a built-in plan's name, or a plan file", .text = &chosen.plan,
     .names = td_plan_name},
    {"map", 0, "MAP", "an H.248 digit map in place of a plan, such as (0|00|[1-7]xxx)",
     .text = &chosen.map},
    {"home", 0, "REGION", "the region of this exchange, such as OE6", .text = &chosen.home},
    {0},
};

/* The timers come first, and are named as the plan's settings. */
const cli_option timer_options[] = {
    {"short-timer", 0, "TIME",
     "how long to wait after a complete number if a longer one is possible, such as 2s or 500ms",
     .text = &timers[0]},
    {"long-timer", 0, "TIME", "how long to wait for the next key of an incomplete number",
     .text = &timers[1]},
    {"start-timer", 0, "TIME", "how long to wait for the first key", .text = &timers[2]},
    {"set", 0, "NAME=VALUE", "change any setting of the plan, such as clear-key=none",
     .list = &settings},
    {0},
};

bool plan_given(void)
{
    return chosen.plan || chosen.map;
}

static char *join_settings(void)
{
    char *text;
    size_t length;
    FILE *out = must(open_memstream(&text, &length));
    for (size_t i = 0; i < sizeof timers / sizeof *timers; i++) {
        if (!timers[i])
            continue;
        fprintf(out, "%s=", timer_options[i].name);
        for (const char *c = timers[i]; *c; c++)
            fputc(*c == ',' ? '.' : *c, out); /* a decimal comma would end the setting */
        fputc(',', out);
    }
    for (size_t i = 0; i < settings.count; i++)
        fprintf(out, "%s,", settings.items[i]);
    fclose(out);
    return must(text);
}

const char *plan_options_name(const char *operand)
{
    return operand ? operand : plan_choice_name(&chosen);
}

td_plan *plan_from_options(const char *operand)
{
    const int given = !!operand + !!chosen.plan + !!chosen.map;
    if (given != 1) {
        cli_misuse(given ? "give one plan or one --map, not both"
                         : "give --plan; 'tonedial plan list' shows the built-in plans");
        return NULL;
    }
    char *joined = join_settings();
    const plan_choice choice = {operand ? operand : chosen.plan, chosen.map, chosen.home, joined};
    td_error error;
    td_plan *plan = plan_open(&choice, &error);
    if (!plan)
        report_error(plan_options_name(operand), &error);
    free(joined);
    return plan;
}

bool plan_drop_home(const char *name)
{
    const bool is_named = chosen.home && strcasecmp(chosen.home, name) == 0;
    if (is_named)
        chosen.home = NULL;
    return is_named;
}
