#include "apps/lib/dialling/dialling.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"
#include "apps/lib/text/text_file.h"

static void fail_unknown(td_error *error)
{
    char names[sizeof error->message] = "";
    for (size_t i = 0; td_plan_name(i); i++) {
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "", td_plan_name(i));
    }
    fail(error, "no such file, and no such plan; built in are %s", names);
}

static bool is_builtin(const char *name)
{
    for (size_t i = 0; td_plan_name(i); i++)
        if (strcasecmp(name, td_plan_name(i)) == 0)
            return true;
    return false;
}

td_plan *plan_open(const plan_choice *choice, td_error *error)
{
    const char *name = choice->plan;
    td_plan *plan = NULL;
    td_plan_config config;
    td_plan_config_init(&config, sizeof config);
    config.home = choice->home && strcmp(choice->home, "-") != 0 ? choice->home : NULL;
    config.settings = choice->settings;
    if (!name == !choice->map) {
        fail(error, "give either a plan or a digit map");
    } else if (choice->map) {
        td_plan_from_map(&plan, choice->map, &config, error);
    } else if (is_builtin(name)) {
        td_plan_builtin(&plan, name, &config, error);
    } else if (!strchr(name, '/') && strcmp(name, "-") != 0 && access(name, F_OK) != 0) {
        fail_unknown(error);
    } else {
        char *text = text_file_read(name, TD_MAX_PLAN_BYTES, error);
        if (text)
            td_plan_parse(&plan, text, strlen(text), &config, error);
        free(text);
    }
    return plan;
}

const char *plan_choice_name(const plan_choice *choice)
{
    return choice->plan ? choice->plan : "map";
}

static json_t *text_or_null(const char *text)
{
    return json_text(*text ? text : NULL);
}

json_t *decision_json(const td_decision *decision, uint32_t rate_hz)
{
    const td_decision *d = decision;
    json_t *object = must(json_pack("{ss sI so ss ss}", "type", "decision", "channel",
                                    (json_int_t)d->channel, "time", json_seconds(d->time, rate_hz),
                                    "keys", d->keys, "status", td_outcome_name(d->outcome)));
    json_object_set_new(object, "kind", text_or_null(d->kind));
    json_object_set_new(object, "target", json_text(d->outcome == TD_ROUTED ? d->target : NULL));
    json_object_set_new(object, "when", json_text(td_when_name(d->when)));
    json_object_set_new(object, "via", text_or_null(d->via));
    json_object_set_new(object, "send", text_or_null(d->send));
    json_object_set_new(object, "rule", text_or_null(d->rule));
    json_object_set_new(object, "reason", text_or_null(d->reason));
    return object;
}

static void write_route(const td_decision *d, FILE *out)
{
    const size_t length = strlen(d->target);
    const bool padded = !length || *d->target == ' ' || d->target[length - 1] == ' ';
    fprintf(out, padded ? "\"%s\", %s" : "%s, %s", d->target, d->kind);
    if (*d->extension)
        fprintf(out, ", extension %s", d->extension);
    if (*d->via)
        fprintf(out, ", via %s", d->via);
    /* With no exchange to send them to, keys are worth a mention only if the plan changed them. */
    if (*d->send && (*d->via || !strstr(d->keys, d->send)))
        fprintf(out, ", send %s", d->send);
}

const char *decision_text(const td_decision *decision, char text[DECISION_TEXT_BYTES])
{
    char line[DECISION_TEXT_BYTES] = "";
    FILE *out = must(fmemopen(line, sizeof line, "w"));
    if (*decision->keys)
        fprintf(out, "%s: ", decision->keys);
    if (decision->outcome == TD_ROUTED)
        write_route(decision, out);
    else
        fprintf(out, "%s, %s", td_outcome_name(decision->outcome), decision->reason);
    fclose(out);
    escape_terminal(text, DECISION_TEXT_BYTES, line);
    return text;
}
