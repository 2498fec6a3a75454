#include "apps/lib/export/build.h"

#include "apps/lib/export/steps.h"

static bool visit_pbx(const directory_entry *entry, void *context)
{
    exchange *office = context;
    td_decision station;
    if (entry->pbx && router_number(&office->routing, entry->address, &station, NULL) &&
        router_is_longest(&office->routing, &station))
        add_pbx_branches(office, &station);
    return true;
}

static bool add_parts(exchange *office, td_error *error)
{
    directory *dir = office->routing.dir;
    if (!add_branches(office, error))
        return false;
    if (dir)
        directory_each(dir, visit_pbx, office);
    if (office->gateway && !keep_gateway_branches(office, error))
        return false;
    LIST_SORT(&office->branches, compare_branches);
    add_trunks(office);
    if (dir && !office->gateway)
        add_lines(office);
    return true;
}

bool exchange_build(exchange *office, const export_job *job, td_error *error)
{
    *office = (exchange){
        .routing = {.dir = job->dir, .plan = job->plan},
        .gateway = job->gateway,
        .name = job->gateway ? INTERNATIONAL_GATEWAY : td_plan_about(job->plan)->home,
    };
    const td_plan_rule *rule;
    for (size_t i = 0; (rule = td_plan_rule_at(job->plan, i)); i++)
        if (*rule->guard)
            return fail_rule(error, rule, "it has a guard, and only the gateway asks for a code");
    if (!job->dir)
        return add_parts(office, error);
    directory_hold(job->dir);
    const bool built = add_parts(office, error);
    directory_release(job->dir);
    return built && directory_check(job->dir, error);
}

void exchange_free(exchange *office)
{
    free(office->branches.item);
    free(office->trunks.item);
    free(office->lines.item);
}
