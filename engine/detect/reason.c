/* The rules in words. */
#include <stdio.h>
#include <tonedial/event.h>

static const struct rule {
    const char *name, *unit, *fault;
    int decimals;
} rules[] = {
    [TD_RULE_NONE] = {"", "", "", 0},
    [TD_RULE_LOW_FREQUENCY] = {"low-frequency", "%", "the low tone is off", 1},
    [TD_RULE_HIGH_FREQUENCY] = {"high-frequency", "%", "the high tone is off", 1},
    [TD_RULE_LENGTH] = {"length", "ms", "too short", 0},
    [TD_RULE_LEVEL] = {"level", "dBm0", "too quiet", 1},
    [TD_RULE_TWIST] = {"twist", "dB", "too much twist", 1},
    [TD_RULE_NOISE] = {"noise", "dB", "too little above the noise", 1},
    [TD_RULE_VOICE] = {"voice", "dB", "too much like a voice or music", 1},
};

static const struct rule *row_of(td_rule rule)
{
    return &rules[(size_t)rule < sizeof rules / sizeof *rules ? rule : TD_RULE_NONE];
}

const char *td_rule_name(td_rule rule)
{
    return row_of(rule)->name;
}

const char *td_rule_unit(td_rule rule)
{
    return row_of(rule)->unit;
}

int td_event_reason(const td_event *event, char *text, size_t size)
{
    const struct rule *rule = row_of(event->rule);
    const char *space = rule->unit[0] == '%' ? "" : " ";
    if (rule == rules)
        return snprintf(text, size, "%s", "");
    return snprintf(text, size, "%s: %.*f%s%s, the limit is %g%s%s", rule->fault, rule->decimals,
                    event->measured, space, rule->unit, event->limit, space, rule->unit);
}
