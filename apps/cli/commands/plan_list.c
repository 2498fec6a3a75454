/* tonedial plan list: the built-in plans. */
#include <stdio.h>
#include <tonedial/plan.h>

#include "apps/cli/command.h"
#include "apps/lib/base/report.h"

static int run(int count, char **operands)
{
    (void)count;
    (void)operands;
    for (size_t i = 0; td_plan_name(i); i++) {
        td_plan *plan;
        td_error error;
        if (td_plan_builtin(&plan, td_plan_name(i), NULL, &error) != TD_OK)
            return report_error(td_plan_name(i), &error);
        printf("%-15s %s\n", td_plan_name(i), td_plan_about(plan)->title);
        td_plan_destroy(plan);
    }
    return EXIT_DONE;
}

const cli_command plan_list_command = {
    .name = "list",
    .summary = "list the built-in plans",
    .examples = {{"tonedial plan list", "See what --plan takes."}},
    .run = run,
};
