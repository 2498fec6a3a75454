/* tonedial number: a station in, the keys that reach it out. */
#include <stdlib.h>
#include <string.h>

#include "apps/cli/plan_options.h"
#include "apps/lib/base/report.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/text_file.h"

enum { MAX_LIST_BYTES = 16 << 20 };

static bool print_number(const td_plan *plan, const char *station, bool one_of_many)
{
    char keys[TD_NUMBER_BYTES];
    td_error error;
    if (td_plan_number(plan, station, keys, sizeof keys, &error) != TD_OK)
        return fail_report("%s", error.message);
    if (one_of_many) {
        write_terminal(stdout, station);
        fputs(": ", stdout);
    }
    puts(keys);
    return true;
}

static bool print_list(const td_plan *plan)
{
    td_error error;
    char *text = text_file_read("-", MAX_LIST_BYTES, &error), *rest = text;
    if (!text)
        return fail_report_error("standard input", &error);
    bool all = true;
    while (rest) {
        const char *line = strsep(&rest, "\n");
        if (line[strspn(line, " \t")])
            all &= print_number(plan, line, true);
    }
    free(text);
    return all;
}

static int run(int count, char **stations)
{
    td_plan *plan = plan_from_options(NULL);
    if (!plan)
        return EXIT_ERROR;
    bool all = true;
    for (int i = 0; i < count; i++)
        all &= strcmp(stations[i], "-") == 0 ? print_list(plan)
                                             : print_number(plan, stations[i], count > 1);
    td_plan_destroy(plan);
    return all ? EXIT_DONE : EXIT_ERROR;
}

const cli_command number_command = {
    .name = "number",
    .summary = "print the number of a station",
    .operands = "CALL... | -",
    .description = "Takes a callsign as people type it, or any other target of the plan. If you "
                   "give several, or a list on standard input, each line starts with the callsign.",
    .examples =
        {
            {"tonedial number --plan hamnet-oe-2010 --home OE6 OE1KBC",
             "Find the number of a station in another region."},
            {"tonedial number --plan dstar REF030CL", "Find the keys that link a reflector."},
        },
    .options = {plan_options},
    .min_operands = 1,
    .max_operands = CLI_ANY,
    .run = run,
};
