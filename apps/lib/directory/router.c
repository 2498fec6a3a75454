/* A call's way from exchange to exchange. */
#include "apps/lib/directory/router.h"

#include <string.h>
#include <strings.h>

#include "apps/lib/directory/numbers.h"

/* Copies a text into an array, cut short if need be. */
#define SET(array, text) snprintf(array, sizeof(array), "%.*s", (int)sizeof(array) - 1, text)

typedef struct call_path {
    const router *self;
    routed_call *call;
    char at[ADDRESS_SIZE]; /* the exchange that has the call */
    bool left_home;
} call_path;

static call_step *add_step(call_path *path, step_action action, const char *to, const char *trunk)
{
    call_step *step = &path->call->step[path->call->steps++];
    *step = (call_step){.action = action};
    SET(step->at, path->at);
    SET(step->to, to);
    SET(step->trunk, trunk);
    return step;
}

static void refuse_call(call_path *path, const char *target, const char *why)
{
    td_decision *decision = &path->call->decision;
    const char *from = path->call->forwarded_from;
    add_step(path, STEP_REFUSE, target, "");
    snprintf(decision->reason, sizeof decision->reason, "%s%s%.40s%s %.90s", from,
             *from ? " is forwarded to " : "", target, *from ? ", which" : "", why);
    decision->outcome = TD_INVALID;
    *decision->kind = *decision->target = *decision->via = *decision->send = '\0';
    *decision->extension = '\0';
    path->call->called.phones = 0;
}

static void send_to(call_path *path, const char *exchange, const char *trunk, const char *keys)
{
    call_step *step = add_step(path, STEP_SEND, exchange, trunk);
    snprintf(step->send, sizeof step->send, "%.100s%s", keys, path->call->decision.extension);
    SET(path->at, exchange);
    if (!path->left_home) {
        SET(path->call->decision.via, exchange);
        SET(path->call->decision.send, step->send);
    }
    path->left_home = true;
}

/* False if no route leads there. */
static bool send_abroad(call_path *path, const td_decision *number)
{
    const router *self = path->self;
    routed_call *call = path->call;
    directory_entry route;
    td_country country;
    if (self->countries &&
        td_countries_find(self->countries, number->target, &country, sizeof country, NULL) == TD_OK)
        SET(call->country, country.name);
    if (!self->dir) {
        send_to(path, INTERNATIONAL_GATEWAY, "", number->send);
        return false;
    }
    if (directory_find(self->dir, INTERNATIONAL_GATEWAY, &route))
        send_to(path, route.address, route.trunk, number->send);
    if (!directory_route(self->dir, number->target, &route)) {
        add_step(path, STEP_REFUSE, number->target, "");
        snprintf(call->decision.reason, sizeof call->decision.reason, "no route to %s is listed%s",
                 number->target,
                 !strcmp(path->at, INTERNATIONAL_GATEWAY) ? " beyond the international gateway"
                                                          : "");
        return false;
    }
    const size_t keys_a_character = strlen(number->send) / strlen(number->target);
    SET(call->route, route.address);
    send_to(path, route.address, route.trunk,
            number->send + (route.strip ? keys_a_character * strlen(route.address) : 0));
    return true;
}

/* Takes the call to the exchange that `number` belongs to. False if it does not get there. */
static bool route_to_exchange(call_path *path, const td_decision *number)
{
    td_decision *decision = &path->call->decision;
    SET(decision->target, number->target);
    if (!path->left_home) {
        SET(decision->kind, number->kind);
        SET(decision->via, number->via);
        SET(decision->send, number->send);
    }
    *path->call->route = *path->call->country = '\0';
    if (number_is_abroad(number))
        return send_abroad(path, number);
    const char *exchange = router_exchange(path->self, number);
    const char *call = *address_split(number->target).call ? number->target : exchange;
    directory_entry route;
    if (strcmp(exchange, path->at) != 0) {
        const bool listed = path->self->dir && directory_route(path->self->dir, call, &route);
        send_to(path, exchange, listed ? route.trunk : "", number->send);
    }
    return true;
}

static void ring(call_path *path, const char *target)
{
    routed_call *call = path->call;
    const bool listed = call->called.phones;
    if (!listed || !call->called.entry.pbx)
        *call->decision.extension = '\0';
    else if (!*call->decision.extension)
        SET(call->decision.extension, "0");
    add_step(path, STEP_RING, listed ? call->called.entry.address : target,
             listed ? call->called.entry.trunk : "");
}

/* Clubs that share a suffix ring together, whatever one of them has set for itself. */
static bool is_shared(const directory_listing *listing)
{
    return listing->phones > 1 && !strchr(listing->phone[1], '/');
}

/* One leg: to the exchange of `target`, which rings, refuses, or forwards to `next`. */
static bool route_leg(call_path *path, const char *target, const td_decision *number,
                      char next[ADDRESS_SIZE])
{
    const router *self = path->self;
    directory_listing *called = &path->call->called;
    char address[ADDRESS_SIZE];
    called->phones = 0;
    if (!route_to_exchange(path, number) || !target_is_address(number->target))
        return false;
    const directory_answer answer = router_look_up(self, target, number, called);
    if (answer == DIRECTORY_LISTED && *called->entry.forward && !is_shared(called)) {
        if (!*address_split(target).number || !router_address(self, number, address))
            SET(address, called->entry.address);
        if (!*path->call->forwarded_from)
            SET(path->call->forwarded_from, called->entry.address);
        if (directory_next(self->dir, address, next))
            return true;
    }
    if (answer == DIRECTORY_AMBIGUOUS) {
        char why[3 * ADDRESS_SIZE];
        snprintf(why, sizeof why, "could be %s or %s", called->phone[0], called->phone[1]);
        refuse_call(path, target, why);
    } else if (answer == DIRECTORY_UNLISTED && router_must_be_listed(self, number)) {
        refuse_call(path, target, "is not in the directory");
    } else {
        called->phones = answer == DIRECTORY_LISTED ? called->phones : 0;
        ring(path, target);
    }
    return false;
}

/* A station sets its own forwarding, which must not open what a guard closes. */
static bool evades_guard(const call_path *path, const td_decision *number)
{
    const char *guard = number_guard(path->self->plan, number);
    return *guard && strcasecmp(guard, number_guard(path->self->plan, &path->call->decision)) != 0;
}

static void follow_call(call_path *path, const char *called, td_decision number)
{
    char target[sizeof number.target], next[ADDRESS_SIZE];
    SET(target, called);
    for (int forwardings = 0; route_leg(path, target, &number, next); forwardings++) {
        add_step(path, STEP_FORWARD, next, "");
        SET(target, next);
        *path->call->decision.extension = '\0'; /* it meant something on the first PBX only */
        const char *fault = forwardings == DIRECTORY_MAX_FORWARDINGS ? "is part of a loop"
                            : !router_number(path->self, next, &number, NULL)
                                ? "has no number in this plan"
                            : evades_guard(path, &number) ? "is guarded"
                                                          : NULL;
        if (fault) {
            refuse_call(path, next, fault);
            return;
        }
    }
}

/* `called` is the number's target, or the address that it stands for; NULL if there is no call. */
static void route_call(const router *self, const td_decision *dialled, const td_decision *number,
                       const char *called, routed_call *call)
{
    call_path path = {self, call, .left_home = false};
    SET(path.at, td_plan_about(self->plan)->home);
    memset(call, 0, offsetof(routed_call, step));
    call->decision = *dialled;
    if (self->dir)
        directory_hold(self->dir);
    if (called)
        follow_call(&path, called, *number);
    if (self->dir)
        directory_release(self->dir);
    if (self->dir && *directory_last_error(self->dir)) {
        call->steps = 0;
        *call->forwarded_from = '\0';
        refuse_call(&path, "the directory cannot be read:", directory_last_error(self->dir));
    }
}

void router_route(const router *self, const td_decision *dialled, routed_call *call)
{
    td_decision number = *dialled;
    /* The collector has refused an unlisted number already, but cannot say whose it would be. */
    const bool unlisted = dialled->outcome == TD_INVALID &&
                          router_judge(self, dialled->keys, &number) &&
                          !router_knows(self, &number);
    route_call(self, dialled, &number,
               unlisted || dialled->outcome == TD_ROUTED ? number.target : NULL, call);
}

bool router_call(const router *self, const char *address, routed_call *call, td_error *error)
{
    td_decision number;
    if (!router_number(self, address, &number, error))
        return false;
    route_call(self, &number, &number, address, call);
    return true;
}
