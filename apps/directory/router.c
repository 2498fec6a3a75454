#include "apps/directory/router.h"

#include <string.h>

#include "apps/common/report.h"

/* Copies a text into an array, cut short if need be. */
#define SET(array, text) snprintf(array, sizeof(array), "%.*s", (int)sizeof(array) - 1, text)

/* Numbers that are tried in the search for a longer one. The 2021 plan has 269 after two letters.
 */
enum { MAX_LONGER_NUMBERS = 1000 };

static const char *home_of(const router *self)
{
    return td_plan_about(self->plan)->home;
}

static const char *exchange_of(const router *self, const td_decision *number)
{
    return *number->via ? number->via : home_of(self);
}

static bool is_abroad(const td_decision *number)
{
    return strcmp(number->via, INTERNATIONAL_GATEWAY) == 0;
}

static bool judge(const router *self, const char *keys, td_decision *number)
{
    return td_plan_judge(self->plan, keys, number, sizeof *number) == TD_OK &&
           number->outcome == TD_ROUTED;
}

/* ---- Between addresses and numbers ---- */

static bool number_of(const router *self, const char *target, td_decision *number, td_error *error)
{
    char keys[TD_MAX_KEYS + 1];
    return td_plan_number(self->plan, target, keys, sizeof keys, error) == TD_OK &&
           (judge(self, keys, number) || fail(error, "%s", number->reason));
}

/* A service of another region has the routing prefix of that region's stations. */
static bool number_of_service(const router *self, const address_parts *service, td_decision *number,
                              td_error *error)
{
    char station[2 * ADDRESS_SIZE], keys[2 * sizeof number->keys];
    td_decision there;
    if (!number_of(self, service->number, number, error))
        return false;
    if (!*service->region)
        return true;
    snprintf(station, sizeof station, "%sAAA", service->region);
    if (number_of(self, station, &there, NULL) && !is_abroad(&there)) {
        const int prefix = *there.via ? (int)(strlen(there.keys) - strlen(there.send)) : 0;
        snprintf(keys, sizeof keys, "%.*s%s", prefix, there.keys, number->keys);
        if (judge(self, keys, number))
            return true;
    }
    return fail(error, "this plan has no number for %s in %s", service->number, service->region);
}

bool router_number(const router *self, const char *address, td_decision *number, td_error *error)
{
    const address_parts parts = address_split(address);
    if (*parts.number)
        return number_of_service(self, &parts, number, error);
    if (!number_of(self, *parts.call ? parts.call : address, number, error))
        return false;
    /* An extension has its station's number, in a plan that gives it none of its own. */
    char target[sizeof number->target + ADDRESS_SIZE];
    td_decision own;
    snprintf(target, sizeof target, "%.*s/%s", (int)strcspn(number->target, "/"), number->target,
             parts.extension);
    if (*parts.extension && number_of(self, target, &own, NULL) && !strcmp(own.target, target))
        *number = own;
    return true;
}

/* Other targets, such as commands, are none of the directory's business. */
static bool is_address(const char *target)
{
    char address[ADDRESS_SIZE];
    const size_t letters = strspn(target, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    if (letters && letters <= 4 && (!target[letters] || target[letters] == '/'))
        return strlen(target) < ADDRESS_SIZE;
    return address_parse(address, target, NULL) && strcmp(address, target) == 0;
}

static directory_answer look_up(const router *self, const char *target, const td_decision *number,
                                directory_listing *listing)
{
    listing->phones = 0;
    return self->dir ? directory_look_up(self->dir, target, exchange_of(self, number), listing)
                     : DIRECTORY_UNLISTED;
}

bool router_address(const router *self, const td_decision *number, char address[ADDRESS_SIZE])
{
    directory_listing listing;
    if (!is_address(number->target))
        return false;
    const address_parts parts = address_split(number->target);
    const char *exchange = *parts.number && !is_abroad(number) ? exchange_of(self, number) : "";
    if (*parts.number || *parts.call)
        return snprintf(address, ADDRESS_SIZE, "%s%s%s", number->target, *exchange ? "@" : "",
                        exchange) < ADDRESS_SIZE;
    if (look_up(self, number->target, number, &listing) != DIRECTORY_LISTED)
        return false;
    memcpy(address, listing.entry.address, ADDRESS_SIZE);
    return true;
}

/* ---- Which numbers exist ---- */

/* Whether the plan leaves the last digit free, as in 805000 and not in 5001 or 00. */
static bool is_in_block(const router *self, const td_decision *number)
{
    const size_t length = strlen(number->keys) - strlen(number->extension);
    uint32_t state = td_plan_start(self->plan, 0);
    for (size_t i = 0; i + 1 < length; i++)
        state = td_plan_next(self->plan, state, number->keys[i]);
    for (const char *digit = "0123456789"; *digit; digit++) {
        const td_plan_rule *rule =
            td_plan_state_rule(self->plan, td_plan_next(self->plan, state, *digit));
        if (!rule || strcmp(rule->name, number->rule) != 0)
            return false;
    }
    return true;
}

/* Whether a number that is not listed is thereby known to be nobody's. */
static bool must_be_listed(const router *self, const td_decision *number)
{
    if (!self->dir || !is_address(number->target) || is_abroad(number))
        return false;
    if (*address_split(number->target).number && !is_in_block(self, number))
        return false;
    return !*number->via || directory_covers(self->dir, number->via);
}

static bool exists(const router *self, const td_decision *number)
{
    directory_listing listing;
    return look_up(self, number->target, number, &listing) == DIRECTORY_LISTED ||
           !must_be_listed(self, number);
}

/* Whether a number that exists goes on from `keys`, which lead to `state`. True if in doubt. */
static bool can_grow(const router *self, char *keys, size_t length, uint32_t state, int *tries)
{
    for (const char *key = TD_KEYS; *key && length < TD_MAX_KEYS; key++) {
        const uint32_t next = td_plan_next(self->plan, state, *key);
        if (next == TD_NO_STATE)
            continue;
        td_decision longer;
        keys[length] = *key;
        keys[length + 1] = '\0';
        if (td_plan_state_rule(self->plan, next) &&
            (++*tries > MAX_LONGER_NUMBERS || !judge(self, keys, &longer) || exists(self, &longer)))
            return true;
        if (++*tries > 2 * MAX_LONGER_NUMBERS || can_grow(self, keys, length + 1, next, tries))
            return true;
    }
    return false;
}

static bool is_longest(const router *self, const td_decision *number)
{
    char keys[TD_MAX_KEYS + 1];
    uint32_t state = td_plan_start(self->plan, 0);
    SET(keys, number->keys);
    for (const char *key = keys; *key; key++)
        state = td_plan_next(self->plan, state, *key);
    return td_plan_about(self->plan)->modes == 1 &&
           !can_grow(self, keys, strlen(keys), state, &(int){0});
}

void router_advise(void *context, const td_decision *number, td_advice *advice)
{
    const router *self = context;
    directory_listing listing;
    if (!self->dir || !is_address(number->target))
        return;
    directory_hold(self->dir);
    /* An unlisted number waits as the plan says, so that its refusal names all that was dialled. */
    if (look_up(self, number->target, number, &listing) == DIRECTORY_LISTED) {
        advice->no_longer = is_longest(self, number);
        advice->extension_digits = listing.entry.pbx ? ROUTER_PBX_DIGITS : 0;
    } else {
        advice->unlisted = must_be_listed(self, number);
    }
    directory_release(self->dir);
}

/* ---- A call's way ---- */

typedef struct journey {
    const router *self;
    routed_call *call;
    char at[ADDRESS_SIZE]; /* the exchange that has the call */
    bool left_home;
} journey;

static call_step *add_step(journey *way, step_action action, const char *to, const char *trunk)
{
    call_step *step = &way->call->step[way->call->steps++];
    *step = (call_step){.action = action};
    SET(step->at, way->at);
    SET(step->to, to);
    SET(step->trunk, trunk);
    return step;
}

static void refuse_call(journey *way, const char *target, const char *why)
{
    td_decision *decision = &way->call->decision;
    const char *from = way->call->forwarded_from;
    add_step(way, STEP_REFUSE, target, "");
    snprintf(decision->reason, sizeof decision->reason, "%s%s%.40s%s %.90s", from,
             *from ? " is forwarded to " : "", target, *from ? ", which" : "", why);
    decision->outcome = TD_INVALID;
    *decision->kind = *decision->target = *decision->via = *decision->send = '\0';
    *decision->extension = '\0';
    way->call->called.phones = 0;
}

static void send_to(journey *way, const char *exchange, const char *trunk, const char *keys)
{
    call_step *step = add_step(way, STEP_SEND, exchange, trunk);
    SET(step->send, keys);
    SET(way->at, exchange);
    if (!way->left_home) {
        SET(way->call->decision.via, exchange);
        SET(way->call->decision.send, keys);
    }
    way->left_home = true;
}

/* False if no route leads there. */
static bool send_abroad(journey *way, const td_decision *number)
{
    const router *self = way->self;
    routed_call *call = way->call;
    directory_entry route;
    td_country country;
    if (self->countries &&
        td_countries_find(self->countries, number->target, &country, sizeof country, NULL) == TD_OK)
        SET(call->country, country.name);
    if (!self->dir) {
        send_to(way, INTERNATIONAL_GATEWAY, "", number->send);
        return false;
    }
    if (directory_find(self->dir, INTERNATIONAL_GATEWAY, &route))
        send_to(way, route.address, route.trunk, number->send);
    if (!directory_route(self->dir, number->target, &route)) {
        add_step(way, STEP_REFUSE, number->target, "");
        snprintf(call->decision.reason, sizeof call->decision.reason, "no route to %s",
                 number->target);
        return false;
    }
    const size_t keys_a_character =
        (strlen(number->send) - strnlen(number->extension, strlen(number->send))) /
        strlen(number->target);
    SET(call->route, route.address);
    send_to(way, route.address, route.trunk,
            number->send + (route.strip ? keys_a_character * strlen(route.address) : 0));
    return true;
}

/* Takes the call to the exchange that `number` belongs to. False if it does not get there. */
static bool travel(journey *way, const td_decision *number)
{
    td_decision *decision = &way->call->decision;
    SET(decision->target, number->target);
    if (!way->left_home) {
        SET(decision->kind, number->kind);
        SET(decision->via, number->via);
        SET(decision->send, number->send);
    }
    *way->call->route = *way->call->country = '\0';
    if (is_abroad(number))
        return send_abroad(way, number);
    const char *exchange = exchange_of(way->self, number);
    const char *call = *address_split(number->target).call ? number->target : exchange;
    directory_entry route;
    if (strcmp(exchange, way->at) != 0) {
        const bool listed = way->self->dir && directory_route(way->self->dir, call, &route);
        send_to(way, exchange, listed ? route.trunk : "", number->send);
    }
    return true;
}

static void ring(journey *way, const char *target)
{
    routed_call *call = way->call;
    const bool listed = call->called.phones;
    if (!listed || !call->called.entry.pbx)
        *call->decision.extension = '\0';
    else if (!*call->decision.extension)
        SET(call->decision.extension, "0");
    add_step(way, STEP_RING, listed ? call->called.entry.address : target,
             listed ? call->called.entry.trunk : "");
}

/* Clubs that share a suffix ring together, whatever one of them has set for itself. */
static bool is_shared(const directory_listing *listing)
{
    return listing->phones > 1 && !strchr(listing->phone[1], '/');
}

/* One leg: to the exchange of `target`, which rings, refuses, or forwards to `next`. */
static bool is_passed_on(journey *way, const char *target, const td_decision *number,
                         char next[ADDRESS_SIZE])
{
    const router *self = way->self;
    directory_listing *called = &way->call->called;
    char address[ADDRESS_SIZE];
    called->phones = 0;
    if (!travel(way, number) || !is_address(number->target))
        return false;
    const directory_answer answer = look_up(self, target, number, called);
    if (answer == DIRECTORY_LISTED && *called->entry.forward && !is_shared(called)) {
        if (!*address_split(target).number || !router_address(self, number, address))
            SET(address, called->entry.address);
        if (!*way->call->forwarded_from)
            SET(way->call->forwarded_from, called->entry.address);
        if (directory_next(self->dir, address, next))
            return true;
    }
    if (answer == DIRECTORY_AMBIGUOUS) {
        char why[3 * ADDRESS_SIZE];
        snprintf(why, sizeof why, "could be %s or %s", called->phone[0], called->phone[1]);
        refuse_call(way, target, why);
    } else if (answer == DIRECTORY_UNLISTED && must_be_listed(self, number)) {
        refuse_call(way, target, "is not in the directory");
    } else {
        called->phones = answer == DIRECTORY_LISTED ? called->phones : 0;
        ring(way, target);
    }
    return false;
}

static void follow_call(journey *way, td_decision number)
{
    char target[sizeof number.target], next[ADDRESS_SIZE];
    SET(target, number.target);
    for (int forwardings = 0; is_passed_on(way, target, &number, next); forwardings++) {
        add_step(way, STEP_FORWARD, next, "");
        SET(target, next);
        const char *fault = forwardings == DIRECTORY_MAX_FORWARDINGS ? "is part of a loop"
                            : !router_number(way->self, next, &number, NULL)
                                ? "has no number in this plan"
                                : NULL;
        if (fault) {
            refuse_call(way, next, fault);
            return;
        }
    }
}

static void route_listed(journey *way, const td_decision *dialled)
{
    directory *dir = way->self->dir;
    td_decision number = *dialled;
    td_error fault;
    directory_hold(dir);
    /* The collector has refused an unlisted number already, but cannot say whose it would be. */
    if (dialled->outcome == TD_ROUTED ||
        (dialled->outcome == TD_INVALID && judge(way->self, dialled->keys, &number) &&
         !exists(way->self, &number)))
        follow_call(way, number);
    directory_release(dir);
    if (!directory_sound(dir, &fault)) {
        way->call->steps = 0;
        *way->call->forwarded_from = '\0';
        refuse_call(way, "the directory cannot be read:", fault.message);
    }
}

void router_route(const router *self, const td_decision *dialled, routed_call *call)
{
    journey way = {self, call, .left_home = false};
    SET(way.at, home_of(self));
    memset(call, 0, offsetof(routed_call, step));
    call->decision = *dialled;
    if (self->dir)
        route_listed(&way, dialled);
    else if (dialled->outcome == TD_ROUTED)
        follow_call(&way, *dialled);
}
