#include "apps/lib/dialling/expected_call.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "apps/lib/base/report.h"

static bool is_same_call(const td_decision *a, const td_decision *b)
{
    return a->channel != b->channel && !strcmp(a->keys, b->keys) && a->start <= b->time &&
           b->start <= a->time;
}

void call_tally_add(call_tally *tally, const td_decision *decision)
{
    if (decision->outcome != TD_ROUTED) {
        tally->refused = *decision;
        return;
    }
    for (size_t i = 0; i < tally->routed && i < CALLS_NAMED; i++)
        if (is_same_call(&tally->first[i], decision))
            return;
    if (tally->routed < CALLS_NAMED)
        tally->first[tally->routed] = *decision;
    tally->routed++;
}

/* In any letter case, and with or without its extension: OE5AOC or OE5AOC/10. */
static bool leads_to(const td_decision *call, const char *target)
{
    const size_t length = strlen(call->target);
    return !strncasecmp(target, call->target, length) &&
           (!target[length] || (target[length] == '/' && *call->extension &&
                                !strcmp(target + length + 1, call->extension)));
}

char *call_tally_difference(const call_tally *tally, const char *target)
{
    if (*target ? tally->routed == 1 && leads_to(tally->first, target) : !tally->routed)
        return NULL;
    char *difference = NULL, text[DECISION_TEXT_BYTES];
    size_t size;
    FILE *out = must(open_memstream(&difference, &size));
    fprintf(out, "expected %s, routed ", *target ? target : "no call");
    if (tally->routed > 1)
        fprintf(out, "%zu calls: ", tally->routed);
    for (size_t i = 0; i < tally->routed && i < CALLS_NAMED; i++) {
        const td_decision *call = &tally->first[i];
        fprintf(out, "%s%s%s%s", i ? ", " : "", call->target, *call->extension ? "/" : "",
                call->extension);
    }
    if (tally->routed > CALLS_NAMED)
        fputs(" and more", out);
    if (!tally->routed && tally->refused.size)
        fprintf(out, "no call (%s)", decision_text(&tally->refused, text));
    else if (!tally->routed)
        fputs("no call", out);
    fclose(out);
    return must(difference);
}
