/* Between the directory's addresses and a plan's numbers. */
#include "apps/lib/directory/numbers.h"

#include <stdio.h>
#include <string.h>

#include "apps/lib/base/report.h"

const char *router_exchange(const router *self, const td_decision *number)
{
    return *number->via ? number->via : td_plan_about(self->plan)->home;
}

const char *number_guard(const td_plan *plan, const td_decision *number)
{
    const td_plan_rule *rule;
    for (size_t i = 0; (rule = td_plan_rule_at(plan, i)); i++)
        if (!strcmp(rule->name, number->rule))
            return rule->guard;
    return "";
}

bool number_is_abroad(const td_decision *number)
{
    return strcmp(number->via, INTERNATIONAL_GATEWAY) == 0;
}

bool router_judge(const router *self, const char *keys, td_decision *number)
{
    return td_plan_judge(self->plan, keys, number, sizeof *number) == TD_OK &&
           number->outcome == TD_ROUTED;
}

static bool number_of(const router *self, const char *target, td_decision *number, td_error *error)
{
    char keys[TD_MAX_KEYS + 1];
    return td_plan_number(self->plan, target, keys, sizeof keys, error) == TD_OK &&
           (router_judge(self, keys, number) || fail(error, "%s", number->reason));
}

static bool is_elsewhere(const router *self, const address_parts *service)
{
    return *service->region && td_plan_region(self->plan, 0) &&
           strcmp(service->region, td_plan_about(self->plan)->home) != 0;
}

/* Whether a number reaches `address` and nobody else, as far as the directory knows. */
static bool leads_to(const router *self, const td_decision *number, const char *address)
{
    directory_listing listing;
    return router_look_up(self, number->target, number, &listing) == DIRECTORY_LISTED &&
           strcmp(listing.entry.address, address) == 0;
}

bool router_number(const router *self, const char *address, td_decision *number, td_error *error)
{
    const address_parts parts = address_split(address);
    if (*parts.number)
        return number_of(self, is_elsewhere(self, &parts) ? address : parts.number, number, error);
    if (!number_of(self, *parts.call ? parts.call : address, number, error))
        return false;
    if (*address_split(number->target).call || !*parts.call)
        return true; /* an extension has its station's number, in a plan of whole callsigns */

    /* In a plan of suffixes, XKD/10 is the club OE1XKD unless that has an extension 10. */
    char target[2 * ADDRESS_SIZE];
    td_decision shorter;
    directory_entry entry;
    snprintf(target, sizeof target, "%s%s%s", parts.suffix, *parts.extension ? "/" : "",
             parts.extension);
    if ((*parts.extension || (self->dir && !leads_to(self, number, address))) &&
        number_of(self, target, &shorter, NULL) &&
        (*parts.extension || leads_to(self, &shorter, address)))
        *number = shorter;
    return !self->dir || !directory_find(self->dir, address, &entry) ||
           leads_to(self, number, address) ||
           (*parts.extension && leads_to(self, number, parts.call)) ||
           fail(error,
                "%s shares its suffix with another station, so it has no number in this plan",
                address);
}

bool target_is_address(const char *target)
{
    char address[ADDRESS_SIZE];
    const size_t letters = strspn(target, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    if (letters && letters <= 4 && (!target[letters] || target[letters] == '/'))
        return strlen(target) < ADDRESS_SIZE;
    return address_parse(address, target, NULL) && strcmp(address, target) == 0;
}

directory_answer router_look_up(const router *self, const char *target, const td_decision *number,
                                directory_listing *listing)
{
    listing->phones = 0;
    return self->dir ? directory_look_up(self->dir, target, router_exchange(self, number), listing)
                     : DIRECTORY_UNLISTED;
}

bool router_address(const router *self, const td_decision *number, char address[ADDRESS_SIZE])
{
    directory_listing listing;
    if (!target_is_address(number->target))
        return false;
    const address_parts parts = address_split(number->target);
    const char *exchange =
        *parts.number && !number_is_abroad(number) ? router_exchange(self, number) : "";
    if (*parts.number || *parts.call)
        return snprintf(address, ADDRESS_SIZE, "%s%s%s", number->target, *exchange ? "@" : "",
                        exchange) < ADDRESS_SIZE;
    if (router_look_up(self, number->target, number, &listing) != DIRECTORY_LISTED)
        return false;
    memcpy(address, listing.entry.address, ADDRESS_SIZE);
    return true;
}
