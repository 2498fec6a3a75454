#include "core/channel_config.h"

#include <regex.h>
#include <string.h>

#include "apps/lib/dialling/dialling.h"

enum { DEFAULT_QUIET_MS = 200, DEFAULT_MAX_STREAMS = 1024, MOST_INPUTS = 16 };

static const gw_input *read_input(gw_section *section)
{
    const char *names[MOST_INPUTS + 1] = {0};
    for (size_t i = 0; gw_inputs[i] && i < MOST_INPUTS; i++)
        names[i] = gw_inputs[i]->name;
    return gw_inputs[section_choice(section, section_require(section, "input"), names)];
}

static void read_profile(gw_section *section, td_profile *profile)
{
    const char *text = section_text(section, "profile", NULL);
    td_error error;
    td_profile_init(profile, sizeof *profile);
    if (text && td_profile_parse(profile, text, &error) != TD_OK)
        section_fault(section, "profile", "profile: %s", error.message);
}

static void destroy_plan(void *plan)
{
    td_plan_destroy(plan);
}

static void warn_of_fault(void *section, const td_finding *finding)
{
    if (finding->type == TD_FINDING_CLASH || finding->type == TD_FINDING_NEVER)
        section_warn(section, section_text(section, "plan", NULL) ? "plan" : "map",
                     "the plan has a problem in its line %u: %s", finding->rule->line,
                     finding->message);
}

static bool has_same_plan(gw_section *a, gw_section *b)
{
    static const char *const keys[] = {"plan", "map", "home", "plan_settings", NULL};
    const char *const *key = keys;
    while (*key && !strcmp(section_text(a, *key, ""), section_text(b, *key, "")))
        key++;
    return !*key;
}

static const td_plan *read_plan(gw_section *section, const channel_config *earlier)
{
    plan_choice choice = {.plan = section_text(section, "plan", NULL),
                          .map = section_text(section, "map", NULL),
                          .home = section_text(section, "home", NULL),
                          .settings = section_text(section, "plan_settings", NULL)};
    if (!choice.plan && !choice.map) {
        if (choice.home || choice.settings)
            section_require(section, "plan");
        return NULL;
    }
    const char *key = choice.plan ? "plan" : "map", *name = section_text(section, key, NULL);
    if (choice.plan && strpbrk(choice.plan, "./")) { /* no built-in plan has either */
        choice.plan = section_path(section, "plan");
        section_depend(section, choice.plan);
    }
    for (; earlier; earlier = earlier->next)
        if (has_same_plan(earlier->section, section))
            return earlier->plan;
    td_error error;
    td_plan *plan = plan_open(&choice, &error);
    if (!plan && error.line)
        section_fault(section, key, "%s:%u:%u: %s", name, error.line, error.column, error.message);
    else if (!plan)
        section_fault(section, key, "%s: %s", name, error.message);
    else if (choice.plan != name || !choice.plan) /* the built-in plans have been checked */
        td_plan_check(plan, warn_of_fault, section);
    return section_own(section, plan, destroy_plan);
}

static bool says_squelch_enters(const char *text)
{
    regex_t setting;
    if (regcomp(&setting, "(^|,)[ \t]*squelch[ \t]*=[ \t]*enter",
                REG_EXTENDED | REG_ICASE | REG_NEWLINE | REG_NOSUB))
        return false;
    const bool found = regexec(&setting, text, 0, NULL, 0) == 0;
    regfree(&setting);
    return found;
}

static void check_squelch(gw_section *section, const channel_config *channel)
{
    if (channel->plan && !channel->has_squelch && !channel->input->has_squelch &&
        (says_squelch_enters(section_text(section, "plan_settings", "")) ||
         says_squelch_enters(td_plan_about(channel->plan)->text)))
        section_warn(section, "plan_settings",
                     "squelch=enter does nothing, as this channel has no squelch");
}

static void read_muting(gw_section *section, channel_config *channel)
{
    enum { PASSING_DELAY_MS = 10 }; /* nothing has to be found out in it */
    static const char *const names[] = {"keys", "number", "pass", "regenerate", "events", NULL};
    const keys_sent how = channel->keys_sent = section_choice(section, "mute", names);
    pipeline_muting *muting = &channel->muting;
    *muting = pipeline_muting_defaults(&channel->profile);
    muting->passes_keys = how == KEYS_PASSED;
    muting->delay_ms = (float)section_number(
        section, "mute_delay_ms", muting->passes_keys ? PASSING_DELAY_MS : (long)muting->delay_ms,
        1, 1000);
    if (how == NUMBERS_MUTED && !channel->plan)
        section_fault(section, "mute", "only a plan can tell where a number ends");
    else if (how == NUMBERS_MUTED || channel->guarded)
        muting->hold_ms = (float)td_plan_about(channel->plan)->long_ms;
    if (how == KEYS_PASSED && channel->guarded)
        section_fault(section, "mute",
                      "this would pass on the codes of the plan's guards: use 'regenerate'");
    if (how == KEYS_AS_EVENTS && !channel->linked && !relay_sends_events(channel->relay))
        section_fault(section, "mute", "only 'send = rtp' carries telephone events");
}

static void read_way_out(gw_section *section, channel_config *channel)
{
    channel->answers = answers_configure(section, channel->plan, channel->linked);
    channel->relay = relay_configure(section, &(relay_needs){channel->input, channel->listen,
                                                             channel->linked, channel->answers});
    if (channel->relay)
        read_muting(section, channel);
    else if (section_text(section, "mute", NULL))
        section_fault(section, "mute", "this channel sends no audio on: add 'send = ...'");
    rig_configure(section, channel);
}

channel_config *channel_configure(gw_section *section, const channel_config *earlier, bool linked,
                                  const guard_config *guards)
{
    channel_config *channel = section_alloc(section, sizeof *channel);
    if (!*section_name(section))
        section_fault(section, NULL, "a channel needs a name, as in [channel radio]");
    const gw_input *input = channel->input = read_input(section);
    channel->section = section;
    channel->input_settings = input->configure(section);
    if (input->listens)
        channel->listen = section_address(section, "listen");
    read_profile(section, &channel->profile);
    channel->plan = read_plan(section, earlier);
    channel->directory = section_path(section, "directory");
    if (channel->directory && !channel->plan)
        section_require(section, "plan");
    channel->linked = linked;
    section_depend_on_flag(section, linked);
    if ((channel->guarded = plan_has_guard(channel->plan, NULL)))
        guards_check_plan(section, channel->plan, guards);
    squelch_configure(section, channel);
    check_squelch(section, channel);
    read_way_out(section, channel);
    channel->recorder = recorder_configure(section);
    channel->near_misses = section_flag(section, "near_misses", true);
    channel->quiet_ms = section_number(
        section, "quiet_ms", input->quiet_ms ? input->quiet_ms : DEFAULT_QUIET_MS, 60, 600000);
    channel->max_streams = section_number(section, "max_streams", DEFAULT_MAX_STREAMS, 1, 65536);
    return channel;
}
