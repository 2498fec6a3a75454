/* What can be settled only once the whole text is read: the home, names, and the plan's size. */
#include <stdio.h>
#include <string.h>

#include "address/text.h"
#include "dial/reader.h"

static bool settle_home(td_reader *reader)
{
    td_plan *plan = reader->plan;
    char list[128] = "";
    if (!plan->regions || !*plan->about.home) {
        plan->about.home = "";
        return true;
    }
    for (const td_entry *region = plan->regions->entries; region; region = region->next) {
        if (td_says(td_trim(td_span_of(plan->about.home)), region->text)) {
            plan->about.home = region->text;
            return true;
        }
        const size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, " %s", region->text);
    }
    return td_fault(reader, TD_ERR_NOT_FOUND, reader->home_at,
                    "the home \"%.40s\" is not a region of this plan, which has:%s",
                    plan->about.home, list);
}

/* Defines <home> or <away>, as a table of those regions. */
static bool define_regions(td_reader *reader, const char *word, bool home)
{
    const td_plan *plan = reader->plan;
    td_name *name = td_find_name(reader, word, plan->regions->at);
    if (!name)
        return false;
    name->defined = true;
    name->called = plan->regions->called;
    td_entry **end = &name->entries;
    for (const td_entry *region = plan->regions->entries; region; region = region->next) {
        if (td_same_name(region->text, plan->about.home) != home)
            continue;
        if (!(*end = td_take(reader, sizeof **end)))
            return false;
        **end = (td_entry){region->keys, region->text, NULL};
        end = &(*end)->next;
    }
    return true;
}

static bool check_definitions(td_reader *reader)
{
    td_plan *plan = reader->plan;
    for (const td_name *name = plan->names; name; name = name->next)
        if (!name->defined)
            return td_syntax(reader, name->at,
                             "<%s> is not defined by [patterns], [table %s] or [regions]",
                             name->name, name->name);
    for (uint32_t i = 0; i < plan->about.modes; i++)
        if (!plan->modes[i].defined)
            return td_syntax(reader, plan->modes[i].at, "there is no [mode %s]",
                             plan->modes[i].name);
    plan->about.modes += plan->about.modes == 0;
    return plan->rule_count > 0 || td_syntax(reader, NULL, "the plan has no [rule]");
}

static bool check_keys(td_reader *reader)
{
    const td_plan *plan = reader->plan;
    const td_manner *manner = &plan->manner;
    char keys[8];
    snprintf(keys, sizeof keys, "%s%s%s%s", plan->about.enter_key, plan->about.clear_key,
             manner->restart_key, manner->flutter_keys);
    for (const char *key = keys; *key; key++)
        if (strchr(key + 1, *key))
            return td_syntax(reader, NULL, "the settings use the key %c for two things", *key);
    if (!*plan->about.enter_key && (manner->judge == TD_AT_ENTER || *manner->flutter_keys))
        return td_syntax(reader, NULL, "\"judge = at-enter\" and flutter-keys need an enter-key");
    return true;
}

/* Adds `times` the pattern's size to *size, which bounds the work of compiling and of matching. */
static bool measure(td_reader *reader, const td_route *rule, const td_pattern *pattern,
                    uint64_t times, unsigned depth, uint64_t *size)
{
    const td_name *name = pattern->name;
    if (depth > TD_MAX_NESTING)
        return td_fault(reader, TD_ERR_LIMIT, rule->at,
                        "rule %s uses a name that contains itself, or patterns nested more than %d "
                        "deep",
                        rule->about.name, TD_MAX_NESTING);
    *size += times;
    for (const td_entry *entry = name ? name->entries : NULL; entry; entry = entry->next)
        *size += times * strlen(entry->keys);
    if (*size > TD_MAX_SIZE)
        return td_fault(reader, TD_ERR_LIMIT, rule->at,
                        "the plan is too large: with names and repeats written out, the patterns "
                        "up to rule %s exceed the limit of %d keys",
                        rule->about.name, TD_MAX_SIZE);
    if (pattern->type == TD_REPEAT)
        times *= pattern->most;
    for (const td_pattern *part = name ? name->pattern : pattern->first; part; part = part->next)
        if (!measure(reader, rule, part, times, depth + 1, size))
            return false;
    return true;
}

static bool uses(const td_pattern *pattern, const td_name *name)
{
    for (; pattern; pattern = pattern->next)
        if (pattern->name == name ||
            uses(pattern->name ? pattern->name->pattern : pattern->first, name))
            return true;
    return false;
}

static bool check_templates(td_reader *reader, const td_route *rule)
{
    const td_piece *templates[] = {rule->target, rule->via, rule->send, rule->refusal,
                                   rule->station};
    for (size_t i = 0; i < sizeof templates / sizeof(const td_piece *); i++)
        for (const td_piece *piece = templates[i]; piece; piece = piece->next) {
            if (piece->type == TD_PART && !uses(rule->pattern, piece->name))
                return td_syntax(reader, piece->at, "<%s> is not part of the keys of rule %s",
                                 piece->name->name, rule->about.name);
            if (piece->type == TD_ANY_DIGIT && templates[i] != rule->station)
                return td_syntax(reader, piece->at, "<x> is allowed only in \"station\"");
            if (piece->type == TD_HOME && !reader->plan->regions)
                return td_syntax(reader, piece->at, "<home> needs a section [regions]");
        }
    return true;
}

/* A refusal holds for whatever follows its keys. A route's target is the number, unless given. */
static bool complete_rule(td_reader *reader, td_route *rule)
{
    const char *name = rule->about.name;
    const bool routes = *rule->about.kind || rule->target || rule->via || rule->send ||
                        rule->station || rule->wait || rule->next_mode >= 0 || *rule->about.guard;
    if (!rule->pattern)
        return td_syntax(reader, rule->at, "rule %s has no \"keys\"", name);
    if (rule->refusal && routes)
        return td_syntax(reader, rule->at,
                         "rule %s refuses, so it takes only \"keys\", \"except\" and \"mode\"",
                         name);
    if (rule->refusal)
        return (rule->pattern =
                    td_join_patterns(reader, TD_SEQUENCE, rule->pattern, td_any_keys(reader)));
    if (!*rule->about.kind)
        return td_syntax(reader, rule->at, "rule %s has neither \"kind\" nor \"refuse\"", name);
    if (*rule->about.guard && rule->next_mode >= 0)
        return td_syntax(reader, rule->at,
                         "rule %s would change the mode before its guard has asked for the code: "
                         "guard the rules of that mode instead",
                         name);
    if (!rule->target)
        rule->target = td_read_template(reader, td_span_of(rule->about.target = "<keys>"));
    return rule->target;
}

bool td_link_plan(td_reader *reader)
{
    const td_plan *plan = reader->plan;
    if (!settle_home(reader) ||
        (plan->regions &&
         !(define_regions(reader, "home", true) && define_regions(reader, "away", false))) ||
        !check_definitions(reader) || !check_keys(reader))
        return false;
    uint64_t size = 0;
    for (size_t i = 0; i < plan->rule_count; i++) {
        td_route *rule = plan->rules[i];
        if (!complete_rule(reader, rule) || !measure(reader, rule, rule->pattern, 1, 0, &size) ||
            (rule->except && !measure(reader, rule, rule->except, 1, 0, &size)) ||
            !check_templates(reader, rule))
            return false;
    }
    return true;
}
