/* tonedial plan check: faults in plans, and the numbers that wait. */
#include "apps/cli/plan_options.h"
#include "apps/lib/base/report.h"
#include "apps/lib/text/escape.h"

typedef struct tally {
    const char *name;
    unsigned faults;
} tally;

static void print_finding(void *context, const td_finding *finding)
{
    tally *found = context;
    const bool fault = finding->type == TD_FINDING_CLASH || finding->type == TD_FINDING_NEVER;
    found->faults += fault;
    write_terminal(stdout, found->name);
    printf(":%u:%u: %s: %s\n", finding->rule->line, finding->rule->column, fault ? "fault" : "note",
           finding->message);
}

static int check(const char *operand)
{
    td_plan *plan = plan_from_options(operand);
    if (!plan)
        return EXIT_ERROR;
    tally found = {.name = plan_options_name(operand)};
    const td_status status = td_plan_check(plan, print_finding, &found);
    const uint32_t states = td_plan_about(plan)->states;
    td_plan_destroy(plan);
    if (status != TD_OK)
        return refuse("%s: %s", found.name, td_status_text(status));
    write_terminal(stdout, found.name);
    printf(": %u fault%s; the automaton has %u states\n", found.faults,
           found.faults == 1 ? "" : "s", states);
    return found.faults ? EXIT_FAILED : EXIT_DONE;
}

static int run(int count, char **plans)
{
    int worst = check(count ? plans[0] : NULL);
    for (int i = 1; i < count; i++) {
        const int status = check(plans[i]);
        worst = status > worst ? status : worst;
    }
    return worst;
}

const cli_command plan_check_command = {
    .name = "check",
    .summary = "find rules that clash or can never match, and numbers that wait for a timer",
    .operands = "[PLAN...]",
    .description = "The exit status is 1 if rules clash or can never match, and 2 if a plan cannot "
                   "be read.",
    .examples =
        {
            {"tonedial plan check --home OE6 hamnet-oe-2010", "See which numbers have to wait."},
            {"tonedial plan check --map '(1xx|x11)'", "Find the clash in a digit map."},
        },
    .options = {plan_options, timer_options},
    .max_operands = CLI_ANY,
    .run = run,
};
