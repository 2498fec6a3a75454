/* Routing with the directory: what becomes of a number that the plan has accepted.
 *
 *     router exchange = {.dir = dir, .plan = plan};
 *     collector's config:     .adviser = router_advise, .adviser_context = &exchange
 *     for each decision:      router_route(&exchange, decision, &call), and go on with
 * call.decision
 *
 * Each call reads the file as it is then, and never waits for a program that is changing it.
 * Once it could not be read, calls are refused until directory_check has been asked. */
#ifndef APPS_LIB_DIRECTORY_ROUTER_H
#define APPS_LIB_DIRECTORY_ROUTER_H

#include <jansson.h>
#include <stdio.h>

#include <tonedial/collector.h>

#include "apps/lib/directory/numbers.h"

enum {
    ROUTER_PBX_DIGITS = 4,
    /* Each forwarding, and the call itself, may cross two trunks before its last step. */
    ROUTER_MAX_STEPS = 3 * (DIRECTORY_MAX_FORWARDINGS + 2),
};

typedef enum step_action { STEP_SEND, STEP_FORWARD, STEP_RING, STEP_REFUSE } step_action;

/* What one exchange does with the call. */
typedef struct call_step {
    step_action action;
    char at[ADDRESS_SIZE];  /* the exchange; "" in a plan without regions */
    char to[ADDRESS_SIZE];  /* the next exchange, or the address forwarded to or rung */
    char send[128];         /* STEP_SEND: the keys that go down the trunk */
    char trunk[TRUNK_SIZE]; /* "" if none is listed */
} call_step;

/* It holds no pointer. Texts that do not apply are "". */
typedef struct routed_call {
    /* `target` is where the call ends. `kind`, `via` and `send` are what this exchange does next.
     * A number that nobody has is invalid. One with no route abroad stays routed, with a `reason`.
     */
    td_decision decision;
    char forwarded_from[ADDRESS_SIZE];
    directory_listing called; /* who answers; no phones if that is not ours to know */
    char route[ADDRESS_SIZE]; /* abroad: the prefix that matched */
    char country[64];
    size_t steps;
    call_step step[ROUTER_MAX_STEPS];
} routed_call;

/* A td_adviser, whose context is a router. */
void router_advise(void *context, const td_decision *number, td_advice *advice);

void router_route(const router *self, const td_decision *dialled, routed_call *call);

/* Whether a number that is not listed is thereby nobody's. Not so for calls abroad, for regions
 * whose stations we have no list of, and for services that the plan itself names, such as 5001. */
bool router_must_be_listed(const router *self, const td_decision *number);

/* Whether no number that exists starts with this one. Only then can digits for a PBX follow. */
bool router_is_longest(const router *self, const td_decision *number);

/* Routes a call to an address. False if the plan has no number for it. */
bool router_call(const router *self, const char *address, routed_call *call, td_error *error);

/* Adds what the directory knows to the JSON of call->decision; with `trace`, the steps as well. */
void call_add_json(const routed_call *call, bool trace, json_t *decision);

/* The same as words to follow the decision's, such as " (Kurt, forwarded from OE1KBC)". */
void call_write_remarks(const routed_call *call, FILE *out);

/* The steps, on an indented line each. */
void call_write_trace(const routed_call *call, FILE *out);

#endif
