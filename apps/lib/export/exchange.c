#include "apps/lib/export/exchange.h"

#include <ctype.h>
#include <string.h>

static int compare_treatment(const branch *a, const branch *b)
{
    int order = (int)a->shape.rule->index - (int)b->shape.rule->index;
    order = order ? order : strcmp(a->via, b->via);
    order = order ? order : (int)a->drop - (int)b->drop;
    order = order ? order : strcmp(a->add, b->add);
    order = order ? order : a->listed_only - b->listed_only;
    return order ? order : strcmp(a->extensions, b->extensions);
}

static int compare_branches(const void *left, const void *right)
{
    const branch *a = left, *b = right;
    const int order = compare_treatment(a, b);
    return order ? order : pattern_compare(&a->shape, &b->shape);
}

bool branches_agree(const branch *a, const branch *b)
{
    return compare_treatment(a, b) == 0;
}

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

const char *keys_sent(const td_decision *number)
{
    return *number->send ? number->send : number->keys;
}

void write_words(FILE *out, const char *text)
{
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (isalnum(*c) || strchr(" ,.:-_/@()", *c))
            fputc(*c, out);
}

void write_title(FILE *out, const exchange *office)
{
    const char *title = td_plan_about(office->routing.plan)->title;
    write_words(out, *title ? title : "A numbering plan");
    fputs(*office->name ? ", for the exchange " : "", out);
    write_words(out, office->name);
}

void write_host(FILE *out, const trunk_parts *far_end)
{
    fputs(far_end->host, out);
    if (far_end->port)
        fprintf(out, ":%u", far_end->port);
}
