/* A routed call, for programs and for people. */
#include <string.h>

#include "apps/lib/directory/router.h"
#include "apps/lib/text/json.h"

static void add_text(json_t *object, const char *key, const char *text)
{
    if (*text)
        json_object_set_new(object, key, json_text(text));
}

/* The one on which the call leaves this exchange, or is delivered. */
static const char *first_trunk(const routed_call *call)
{
    for (size_t i = 0; i < call->steps; i++)
        if (call->step[i].action != STEP_FORWARD)
            return call->step[i].trunk;
    return "";
}

static json_t *steps_json(const routed_call *call)
{
    static const char *const actions[] = {[STEP_SEND] = "send",
                                          [STEP_FORWARD] = "forward",
                                          [STEP_RING] = "ring",
                                          [STEP_REFUSE] = "refuse"};
    json_t *steps = json_array();
    for (const call_step *step = call->step; step < call->step + call->steps; step++) {
        json_t *object = json_object();
        add_text(object, "at", step->at);
        add_text(object, "action", actions[step->action]);
        add_text(object, "to", step->to);
        add_text(object, "send", step->send);
        add_text(object, "trunk", step->trunk);
        json_array_append_new(steps, object);
    }
    return steps;
}

void call_add_json(const routed_call *call, bool trace, json_t *decision)
{
    if (call->called.phones) {
        json_t *phones = json_array();
        for (size_t i = 0; i < call->called.phones; i++)
            json_array_append_new(phones, json_text(call->called.phone[i]));
        json_object_set_new(decision, "ring", phones);
        add_text(decision, "name", call->called.entry.name);
    }
    add_text(decision, "extension", call->decision.extension);
    add_text(decision, "forwarded_from", call->forwarded_from);
    add_text(decision, "trunk", first_trunk(call));
    add_text(decision, "route", call->route);
    add_text(decision, "country", call->country);
    add_text(decision, "reason", call->decision.reason);
    if (trace)
        json_object_set_new(decision, "trace", steps_json(call));
}

static void write_phones(const directory_listing *called, FILE *out)
{
    for (size_t i = 0; i < called->phones; i++)
        fprintf(out, "%s%s", i ? " + " : "", called->phone[i]);
}

void call_write_remarks(const routed_call *call, FILE *out)
{
    const directory_listing *called = &call->called;
    if (call->decision.outcome != TD_ROUTED)
        return;
    const char *const remarks[][2] = {
        {"", called->phones ? called->entry.name : ""},
        {"", call->country},
        {"forwarded from ", call->forwarded_from},
        {"", call->decision.reason},
    };
    int written = 0;
    for (size_t i = 0; i < sizeof remarks / sizeof *remarks; i++)
        if (*remarks[i][1])
            fprintf(out, "%s%s%s", written++ ? ", " : " (", remarks[i][0], remarks[i][1]);
    if (called->phones > 1 || (called->phones && *address_split(called->entry.address).call &&
                               strcmp(called->entry.address, call->decision.target) != 0)) {
        fprintf(out, "%srings ", written++ ? ", " : " (");
        write_phones(called, out);
    }
    fputs(written ? ")" : "", out);
}

static void write_step(const routed_call *call, const call_step *step, FILE *out)
{
    switch (step->action) {
    case STEP_SEND:
        fprintf(out, "sends %s to %s", step->send, step->to);
        break;
    case STEP_FORWARD:
        fprintf(out, "forwards to %s", step->to);
        break;
    case STEP_RING:
        fprintf(out, "rings %s", call->called.phones ? "" : step->to);
        write_phones(&call->called, out);
        if (*call->decision.extension)
            fprintf(out, ", extension %s", call->decision.extension);
        break;
    case STEP_REFUSE:
        fprintf(out, "refuses: %s", call->decision.reason);
        break;
    }
    if (*step->trunk)
        fprintf(out, " at %s", step->trunk);
}

void call_write_trace(const routed_call *call, FILE *out)
{
    for (const call_step *step = call->step; step < call->step + call->steps; step++) {
        fprintf(out, "  %s ", *step->at ? step->at : "this exchange");
        write_step(call, step, out);
        fputc('\n', out);
    }
}
