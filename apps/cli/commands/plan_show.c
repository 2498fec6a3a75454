/* tonedial plan show: a plan's text, or its automaton for Graphviz. */
#include <stdlib.h>
#include <string.h>

#include "apps/cli/plan_options.h"
#include "apps/lib/base/report.h"
#include "apps/lib/text/escape.h"

static bool as_dot;

static const cli_option options[] = {
    {"dot", 0, NULL, "draw the state machine, for Graphviz", .flag = &as_dot},
    {0},
};

static const char key_order[] = "0123456789ABCD*#";

/* A plan may be a stranger's, so its control characters must not reach the terminal. */
static void print_text(const char *text)
{
    char *copy = must(strdup(text)), *rest = copy;
    while (rest && *rest) {
        for (char *line = strsep(&rest, "\n"); line;) {
            write_terminal(stdout, strsep(&line, "\t"));
            putchar(line ? '\t' : '\n');
        }
    }
    free(copy);
}

/* As a pattern has them: "5", "x" or "[1-35#]". */
static void print_keys(const char *keys)
{
    const bool several = keys[1];
    if (strcmp(keys, "0123456789") == 0) {
        putchar('x');
        return;
    }
    fputs(several ? "[" : "", stdout);
    while (*keys) {
        int run = 1;
        while (keys[run] == *keys + run)
            run++;
        if (run > 2)
            printf("%c-%c", *keys, keys[run - 1]);
        else
            printf("%.*s", run, keys);
        keys += run;
    }
    fputs(several ? "]" : "", stdout);
}

/* One arrow for all the keys that lead to the same state. */
static void print_arrows(const td_plan *plan, uint32_t state)
{
    for (const char *first = key_order; *first; first++) {
        const uint32_t next = td_plan_next(plan, state, *first);
        char keys[sizeof key_order] = "", *end = keys;
        for (const char *key = key_order; *key; key++)
            if (td_plan_next(plan, state, *key) == next)
                *end++ = *key;
        if (next == TD_NO_STATE || *keys != *first)
            continue;
        printf("  %u -> %u [label=\"", state, next);
        print_keys(keys);
        puts("\"];");
    }
}

/* Rules' names are letters, digits and dashes, so they need no quoting. */
static void print_automaton(const td_plan *plan)
{
    static const char *const waits[] = {
        [TD_WAIT_NONE] = "at once", [TD_WAIT_SHORT] = "short timer", [TD_WAIT_LONG] = "long timer"};
    const td_plan_info *about = td_plan_about(plan);
    puts("digraph plan {\n  rankdir=LR;\n  node [shape=circle, label=\"\", width=0.2];");
    for (uint32_t mode = 0; mode < about->modes; mode++) {
        printf("  mode%u [shape=plaintext, label=", mode);
        printf(mode ? "\"mode %u\"];\n" : "start];\n", mode);
        if (td_plan_start(plan, mode) != TD_NO_STATE)
            printf("  mode%u -> %u;\n", mode, td_plan_start(plan, mode));
    }
    for (uint32_t state = 1; state <= about->states; state++) {
        const td_plan_rule *rule = td_plan_state_rule(plan, state);
        if (rule)
            printf("  %u [shape=box, style=rounded, label=\"%s\\n%s\"];\n", state, rule->name,
                   waits[td_plan_state_wait(plan, state)]);
        print_arrows(plan, state);
    }
    puts("}");
}

static int run(int count, char **operands)
{
    td_plan *plan = plan_from_options(count ? operands[0] : NULL);
    if (!plan)
        return EXIT_ERROR;
    if (as_dot)
        print_automaton(plan);
    else
        print_text(td_plan_about(plan)->text);
    td_plan_destroy(plan);
    return EXIT_DONE;
}

const cli_command plan_show_command = {
    .name = "show",
    .summary = "print a plan's text, or draw its state machine",
    .operands = "[PLAN]",
    .examples =
        {
            {"tonedial plan show hamnet-oe-2010 > my.plan", "Start a plan of your own."},
            {"tonedial plan show --dot hamnet-oe-2021 | dot -Tsvg > plan.svg",
             "Draw it with Graphviz."},
        },
    .options = {options, plan_options},
    .max_operands = 1,
    .run = run,
};
