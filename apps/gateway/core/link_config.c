#include "core/link_config.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/memory.h"
#include "core/template.h"

bool links_name(const gw_settings *settings, const char *channel)
{
    gw_section *section;
    for (size_t i = 0; (section = settings_section(settings, i)); i++)
        if (!strcmp(section_kind(section), "link") &&
            (!strcasecmp(section_text(section, "from", ""), channel) ||
             !strcasecmp(section_text(section, "to", ""), channel)))
            return true;
    return false;
}

static const channel_config *read_end(gw_section *section, const char *key,
                                      const channel_config *channel)
{
    const char *name = section_text(section, section_require(section, key), "");
    while (channel && strcasecmp(section_name(channel->section), name) != 0)
        channel = channel->next;
    if (!channel)
        section_fault(section, key, "there is no [channel %s]", name);
    return channel;
}

/* In capitals, and without what people write between keys. */
static char *plain_number(gw_section *section, const char *text)
{
    char *plain = section_own(section, must_copy(text), free), *to = plain;
    for (; *text; text++)
        if (!strchr(" -", *text))
            *to++ = (char)toupper((unsigned char)*text);
    *to = '\0';
    return plain;
}

/* Whether a decision, routed or not, can have just these keys. */
static bool can_be_dialled(const td_plan *plan, const char *keys)
{
    const td_plan_info *about = td_plan_about(plan);
    for (uint32_t mode = 0; mode < about->modes; mode++) {
        uint32_t state = td_plan_start(plan, mode);
        const char *key = keys;
        while (*key && state != TD_NO_STATE)
            state = td_plan_next(plan, state, *key++);
        if (!*key && (state != TD_NO_STATE ||
                      (key[-1] != *about->enter_key && key[-1] != *about->clear_key)))
            return true;
    }
    return false;
}

static const char *const *read_hang_up(gw_section *section, const td_plan *plan)
{
    const char **numbers = (const char **)section_list(section, "hang_up");
    for (const char **number = numbers; number && *number; number++) {
        const char *keys = *number = plain_number(section, *number);
        if (!*keys || keys[strspn(keys, TD_KEYS)])
            section_fault(section, "hang_up", "a hang-up number has only the keys " TD_KEYS);
        else if (plan && !can_be_dialled(plan, keys))
            section_fault(section, "hang_up",
                          "the plan decides before it has heard all of %s: use a number that it "
                          "routes",
                          keys);
    }
    return numbers;
}

/* Whether the plan routes these keys, or to this target. A directory may forward to any. */
static bool is_routed(const channel_config *from, const char *number)
{
    td_decision decision;
    char keys[TD_NUMBER_BYTES];
    return !from->plan || from->directory ||
           (td_plan_judge(from->plan, number, &decision, sizeof decision) == TD_OK &&
            decision.outcome == TD_ROUTED) ||
           td_plan_number(from->plan, number, keys, sizeof keys, NULL) == TD_OK;
}

static bool is_taken(const link_config *link, const char *number)
{
    for (const char *const *each = link->hang_up; each && *each; each++)
        if (!strcmp(*each, number))
            return true;
    for (const link_room *room = link->rooms; room; room = room->next)
        if (!strcmp(room->number, number))
            return true;
    return false;
}

static void read_rooms(gw_section *section, const channel_config *from, const channel_config *to,
                       link_config *link)
{
    const char *number, *name;
    for (size_t cursor = 0; section_next(section, "room", &cursor, &number, &name);) {
        link_room *room = section_alloc(section, sizeof *room);
        *room = (link_room){plain_number(section, number), name, (link_room *)link->rooms};
        const char *key = section_own(section, format_text("room %s", number), free);
        if (is_taken(link, room->number))
            section_fault(section, key, "%s already hangs up or has a room", number);
        link->rooms = room;
        if (!is_routed(from, room->number))
            section_warn(section, key, "the plan does not route %s, so nobody can dial this room",
                         number);
    }
    link->room = section_text(section, "room", NULL);
    const bool has_fields = link->room && template_check(section, "room", link->room);
    if (link->always && (has_fields || link->rooms))
        section_fault(section, "always", "a link that is always up has one room, and no number");
    if ((link->rooms || link->room) && !to->input->visit)
        section_fault(section, "to", "only a Mumble channel has rooms");
}

static bool sends_to(const channel_config *one, const channel_config *other)
{
    return one->relay && one->relay->address && other->listen &&
           endpoint_reaches(one->relay->address, other->listen);
}

static void check_rooms(gw_section *section, const link_config *link, const channel_config *from,
                        const channel_config *to)
{
    bool (*const meets)(const void *, const void *, const char *) = to->input->meets;
    if (!meets || from->input != to->input)
        return;
    bool loops =
        (link->room || !link->rooms) && meets(from->input_settings, to->input_settings, link->room);
    for (const link_room *room = link->rooms; room; room = room->next)
        loops |= meets(from->input_settings, to->input_settings, room->room);
    if (loops)
        section_warn(section, "to",
                     "both channels would be in one room, so the audio would loop forever");
}

static void check_ends(gw_section *section, const link_config *link, const channel_config *from,
                       const channel_config *to)
{
    if (from == to)
        section_fault(section, "to", "a link joins two different channels");
    else if (sends_to(from, to) || sends_to(to, from))
        section_fault(section, "to",
                      "one of these channels sends to where the other listens, so the audio would "
                      "loop forever");
    if (!from->plan && !link->always)
        section_fault(section, "from", "[channel %s] needs a plan, or nobody can dial this link",
                      link->from);
    const channel_config *endless = channel_never_pauses(from) ? from : to;
    if (channel_never_pauses(endless))
        section_fault(section, NULL,
                      "[channel %s] needs a squelch, or the link would never stop sending",
                      section_name(endless->section));
    if (link->always && link->hang_up)
        section_fault(section, "hang_up", "a link that is always up cannot be hung up");
    if (!link->always && !link->hang_up && !link->idle_s)
        section_fault(section, "idle_s", "nothing would end this link: add 'hang_up = NUMBER'");
}

link_config *link_configure(gw_section *section, const channel_config *channels)
{
    link_config *link = section_alloc(section, sizeof *link);
    link->section = section;
    const channel_config *from = read_end(section, "from", channels);
    const channel_config *to = read_end(section, "to", channels);
    if (!from || !to)
        return link;
    link->from = section_name(from->section);
    link->to = section_name(to->section);
    link->always = section_flag(section, "always", false);
    link->hang_up = read_hang_up(section, from->plan);
    link->idle_s = link->always ? 0 : section_number(section, "idle_s", 300, 0, 86400);
    link->sends_keys = section_flag(section, "send_keys", false);
    read_rooms(section, from, to, link);
    check_ends(section, link, from, to);
    check_rooms(section, link, from, to);
    link->filter = filter_configure_numbers(section, from);
    return link;
}
