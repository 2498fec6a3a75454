/* The directory's routes, which are prefixes of callsigns, as prefixes of the keys that are sent.
 */
#include <string.h>

#include "apps/lib/export/steps.h"

enum { KEYS_A_CHARACTER = 2 };

static bool has_branch(const exchange *office, const char *via)
{
    for (size_t i = 0; i < office->branches.count; i++)
        if (strcmp(office->branches.item[i].via, via) == 0)
            return true;
    return false;
}

static bool has_trunk(const exchange *office, const char *via, bool for_every_number)
{
    for (size_t i = 0; i < office->trunks.count; i++) {
        const trunk *each = &office->trunks.item[i];
        if (strcmp(each->via, via) == 0 && !(for_every_number && *each->prefix))
            return true;
    }
    return false;
}

static trunk trunk_to(const char *via, const directory_entry *route)
{
    trunk made = {0};
    snprintf(made.via, sizeof made.via, "%s", via);
    if (route && trunk_split(route->trunk, &made.far_end))
        memcpy(made.route, route->address, sizeof made.route);
    return made;
}

/* Whether calls abroad go straight to their countries, and not to a gateway that picks the route.
 */
static bool picks_countries(const exchange *office)
{
    directory_entry gateway;
    return office->gateway || !directory_find(office->routing.dir, INTERNATIONAL_GATEWAY, &gateway);
}

/* Has the plan spell a call that starts with the route's prefix, and takes the rest off again. */
static bool spell_prefix(const exchange *office, const char *prefix, td_decision *number)
{
    static const char *const endings[] = {"AA", "1AA", "A1AA", "A", ""};
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        char call[2 * ADDRESS_SIZE];
        snprintf(call, sizeof call, "%s%s", prefix, endings[i]);
        if (!*address_split(call).call || !router_number(&office->routing, call, number, NULL) ||
            strcmp(number->target, call) != 0)
            continue;
        const size_t sent = strlen(number->send), ending = KEYS_A_CHARACTER * strlen(endings[i]);
        number->send[sent > ending ? sent - ending : 0] = '\0';
        return *number->send;
    }
    return false;
}

/* A country, or a part of a region, such as OE1X. */
static bool visit_route(const directory_entry *route, void *context)
{
    exchange *office = context;
    td_decision number;
    if (route->type != ENTRY_ROUTE || !spell_prefix(office, route->address, &number))
        return true;
    const char *via =
        *number.via || !office->gateway ? number.via : td_plan_about(office->routing.plan)->home;
    const bool abroad = strcmp(via, INTERNATIONAL_GATEWAY) == 0;
    trunk part = trunk_to(via, route);
    memcpy(part.prefix, number.send, sizeof part.prefix);
    part.strip = abroad && route->strip;
    if (*via && *part.route && has_branch(office, via) && (!abroad || picks_countries(office)))
        LIST_ADD(&office->trunks, part);
    return true;
}

/* The trunk for all that no longer prefix takes. Countries have none: the rest has no route. */
static void add_main_trunk(exchange *office, const char *via)
{
    directory *dir = office->routing.dir;
    directory_entry route;
    const bool abroad = strcmp(via, INTERNATIONAL_GATEWAY) == 0;
    if (has_trunk(office, via, !abroad) || (abroad && office->gateway))
        return;
    const bool listed =
        dir && (abroad ? directory_find(dir, via, &route) : directory_route(dir, via, &route));
    LIST_ADD(&office->trunks, trunk_to(via, listed ? &route : NULL));
}

static int compare_trunks(const void *left, const void *right)
{
    const trunk *a = left, *b = right;
    int order = strcmp(a->via, b->via);
    order = order ? order : (int)strlen(b->prefix) - (int)strlen(a->prefix);
    return order ? order : strcmp(a->prefix, b->prefix);
}

void add_trunks(exchange *office)
{
    if (office->routing.dir)
        directory_each(office->routing.dir, visit_route, office);
    for (size_t i = 0; i < office->branches.count; i++)
        if (*office->branches.item[i].via)
            add_main_trunk(office, office->branches.item[i].via);
    LIST_SORT(&office->trunks, compare_trunks);
}
