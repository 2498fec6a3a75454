#include "core/filter.h"

#include <string.h>

static bool admits(const char *const *list, const char *text)
{
    if (!list)
        return true;
    while (*list && strcasecmp(*list, text) != 0)
        list++;
    return *list;
}

static bool has_channel(const channel_config *channel, const char *name)
{
    while (channel && strcasecmp(section_name(channel->section), name) != 0)
        channel = channel->next;
    return channel;
}

static bool has_rule(const gw_filter *filter, const channel_config *channel, const char *word,
                     bool by_kind)
{
    for (; channel; channel = channel->next) {
        if (!channel->plan || !admits(filter->channels, section_name(channel->section)))
            continue;
        const td_plan_rule *rule;
        for (size_t i = 0; (rule = td_plan_rule_at(channel->plan, i)); i++)
            if (!strcasecmp(by_kind ? rule->kind : rule->name, word))
                return true;
    }
    return false;
}

bool filter_has_plan(const gw_filter *filter, const channel_config *channels)
{
    while (channels &&
           !(channels->plan && admits(filter->channels, section_name(channels->section))))
        channels = channels->next;
    return channels;
}

/* A directory may forward a call to any target. */
static bool has_target(const gw_filter *filter, const channel_config *channel, const char *target)
{
    for (; channel; channel = channel->next) {
        char keys[TD_NUMBER_BYTES];
        if (channel->plan && admits(filter->channels, section_name(channel->section)) &&
            (channel->directory ||
             td_plan_number(channel->plan, target, keys, sizeof keys, NULL) == TD_OK))
            return true;
    }
    return false;
}

static const char *const routed[] = {"routed", NULL};

static void read_numbers(gw_section *section, const channel_config *channels, gw_filter *filter)
{
    filter->kinds = section_list(section, "kind");
    filter->rules = section_list(section, "rule");
    filter->targets = section_list(section, "target");
    for (const char *const *name = filter->kinds; name && *name; name++)
        if (!has_rule(filter, channels, *name, true))
            section_fault(section, "kind", "no channel's plan has the kind '%s'", *name);
    for (const char *const *name = filter->rules; name && *name; name++)
        if (!has_rule(filter, channels, *name, false))
            section_fault(section, "rule", "no channel's plan has the rule '%s'", *name);
    for (const char *const *name = filter->targets; name && *name; name++)
        if (!has_target(filter, channels, *name))
            section_warn(section, "target", "no channel's plan has a number for the target '%s'",
                         *name);
}

gw_filter filter_configure(gw_section *section, const channel_config *channels, bool routed_only)
{
    static const char *const statuses[] = {"routed", "invalid", "incomplete", NULL};
    gw_filter filter = {.channels = section_list(section, "channel"),
                        .statuses = section_list(section, "status")};
    for (const char *const *name = filter.channels; name && *name; name++)
        if (!has_channel(channels, *name))
            section_fault(section, "channel", "there is no [channel %s]", *name);
    for (const char *const *name = filter.statuses; name && *name; name++)
        section_pick(section, "status", *name, statuses);
    read_numbers(section, channels, &filter);
    if (!filter.statuses && routed_only)
        filter.statuses = routed;
    return filter;
}

gw_filter filter_configure_numbers(gw_section *section, const channel_config *channel)
{
    const char **names = section_alloc(section, 2 * sizeof *names);
    *names = section_name(channel->section);
    gw_filter filter = {.channels = names, .statuses = routed};
    read_numbers(section, channel, &filter);
    return filter;
}

bool filter_passes(const gw_filter *filter, const gw_record *record)
{
    if (filter->channels && record->type != RECORD_RELOAD &&
        !admits(filter->channels, record_text(record, "channel")))
        return false;
    return record->type != RECORD_DECISION ||
           (admits(filter->statuses, record_text(record, "status")) &&
            admits(filter->kinds, record_text(record, "kind")) &&
            admits(filter->rules, record_text(record, "rule")) &&
            admits(filter->targets, record_text(record, "target")));
}
