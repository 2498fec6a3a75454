/* What rings for the directory's numbers on this exchange. The router decides, as it does for
 * `tonedial dial`. */
#include <string.h>

#include "apps/lib/export/steps.h"

static line line_to(const line *base, line_type type, const char *keys)
{
    line made = *base;
    made.type = type;
    snprintf(made.to, sizeof made.to, "%.*s", TD_MAX_KEYS, keys);
    return made;
}

static void add_forwarding(exchange *office, const line *base, const char *address)
{
    char end[ADDRESS_SIZE];
    td_decision to;
    if (!directory_follow(office->routing.dir, base->address, end))
        report("%s is left out: its forwarding loops", base->address);
    else if (!router_number(&office->routing, address, &to, NULL))
        report("%s is left out: it is forwarded to %s, which has no number in this plan",
               base->address, address);
    else
        LIST_ADD(&office->lines, line_to(base, LINE_FORWARD, to.keys));
}

/* An extension that has no number in this plan rings only if it has a trunk. */
static void add_phone(exchange *office, const line *base, const char *address)
{
    directory_entry entry;
    td_decision own;
    if (!directory_find(office->routing.dir, address, &entry))
        return;
    const bool has_number = router_number(&office->routing, address, &own, NULL);
    line phone = line_to(base, LINE_PHONE, has_number ? keys_sent(&own) : base->number);
    phone.pbx = entry.pbx;
    if (trunk_split(entry.trunk, &phone.far_end))
        phone.type = LINE_TRUNK;
    if (has_number || phone.type == LINE_TRUNK)
        LIST_ADD(&office->lines, phone);
    /* A club's phone may register with its state appended, or without. */
    if (phone.type == LINE_PHONE && strcmp(address, base->address) == 0)
        LIST_ADD(&office->lines, line_to(&phone, LINE_PHONE, base->number));
}

static void add_number(exchange *office, const char *target)
{
    td_decision number;
    routed_call call;
    if (!router_number(&office->routing, target, &number, NULL) || *number.via)
        return;
    router_route(&office->routing, &number, &call);
    const call_step *first = &call.step[0];
    if (!call.steps || first->action == STEP_REFUSE)
        return;
    const bool forwarded = first->action == STEP_FORWARD;
    directory_entry entry;
    if (!directory_find(office->routing.dir, forwarded ? call.forwarded_from : first->to, &entry))
        return;

    line base = {.more_digits = entry.pbx && router_is_longest(&office->routing, &number)};
    snprintf(base.number, sizeof base.number, "%.*s", TD_MAX_KEYS, keys_sent(&number));
    memcpy(base.address, entry.address, sizeof base.address);
    if (forwarded)
        add_forwarding(office, &base, first->to);
    for (size_t i = 0; !forwarded && i < call.called.phones; i++)
        add_phone(office, &base, call.called.phone[i]);
}

static bool visit_entry(const directory_entry *entry, void *context)
{
    exchange *office = context;
    const address_parts parts = address_split(entry->address);
    if (entry->type != ENTRY_ROUTE)
        add_number(office, entry->address);
    if (entry->type == ENTRY_CLUB && !*office->name && *parts.region) {
        char with_state[ADDRESS_SIZE + sizeof "/10"];
        snprintf(with_state, sizeof with_state, "%s/%c0", parts.suffix,
                 parts.region[strlen(parts.region) - 1]);
        add_number(office, parts.suffix);
        add_number(office, with_state);
    }
    return true;
}

static int compare_lines(const void *left, const void *right)
{
    const line *a = left, *b = right;
    int order = strcmp(a->number, b->number);
    order = order ? order : (int)a->type - (int)b->type;
    order = order ? order : strcmp(a->to, b->to);
    order = order ? order : strcmp(a->far_end.host, b->far_end.host);
    order = order ? order : strcmp(a->far_end.user, b->far_end.user);
    return order ? order : (int)a->far_end.port - (int)b->far_end.port;
}

/* Several entries can lead to one number, so repeats are dropped. */
void add_lines(exchange *office)
{
    directory_each(office->routing.dir, visit_entry, office);
    LIST_SORT(&office->lines, compare_lines);
    size_t kept = 0;
    for (size_t i = 0; i < office->lines.count; i++)
        if (!kept || compare_lines(&office->lines.item[kept - 1], &office->lines.item[i]) != 0)
            office->lines.item[kept++] = office->lines.item[i];
    office->lines.count = kept;
}
