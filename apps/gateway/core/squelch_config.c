/* The entries of a [channel] section that give it a squelch, and a rig. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <tonedial/access.h>

#include "core/channel_config.h"
#include "core/section.h"

static const char usual_rig[] = "4532"; /* rigctld's own port, on loopback */

static float nearest_ctcss(double hz)
{
    float nearest = td_ctcss_tone(0);
    for (size_t i = 1; td_ctcss_tone(i); i++)
        if (fabs(td_ctcss_tone(i) - hz) < fabs(nearest - hz))
            nearest = td_ctcss_tone(i);
    return nearest;
}

/* "88.5", "ctcss 88.5", "88.5 Hz" or "1750". */
static void read_tone(gw_section *section, const char *text, squelch_settings *wanted)
{
    const char *number =
        strncasecmp(text, "ctcss", strlen("ctcss")) ? text : text + strlen("ctcss");
    char *end;
    const double hz = strtod(number, &end);
    end += strspn(end, " ");
    if (end == number || !isfinite(hz) || (*end && strcasecmp(end, "Hz") != 0))
        section_fault(section, "squelch",
                      "a squelch is vox, rig, a CTCSS tone such as 88.5, or 1750; not '%s'", text);
    else if (hz == 1750)
        wanted->burst = true;
    else if (fabs(nearest_ctcss(hz) - hz) > 0.01)
        section_fault(section, "squelch", "%g Hz is not a CTCSS tone; the nearest is %.1f", hz,
                      nearest_ctcss(hz));
    else if (wanted->ctcss_hz)
        section_fault(section, "squelch", "a squelch has one CTCSS tone");
    else
        wanted->ctcss_hz = nearest_ctcss(hz);
}

void squelch_configure(gw_section *section, channel_config *channel)
{
    squelch_settings *wanted = &channel->squelch;
    for (const char *const *item = section_list(section, "squelch"); item && *item; item++) {
        if (!strcasecmp(*item, "vox"))
            wanted->vox = true;
        else if (!strcasecmp(*item, "rig"))
            wanted->line = true;
        else if (strcasecmp(*item, "none") != 0)
            read_tone(section, *item, wanted);
    }
    /* A burst only opens a squelch. Something else has to close it. */
    wanted->vox |= wanted->burst && !wanted->line && !wanted->ctcss_hz;
    channel->has_squelch = wanted->vox || wanted->line || wanted->ctcss_hz;
    if (wanted->vox) {
        wanted->vox_dbm0 = (float)section_number(section, "vox_dbm0", -40, -80, 0);
        wanted->vox_hang_ms = section_number(section, "vox_hang_ms", 1000, 50, 60000);
    } else if (section_text(section, "vox_dbm0", NULL) ||
               section_text(section, "vox_hang_ms", NULL)) {
        section_fault(section, "squelch", "the vox_ settings need 'squelch = vox'");
    }
    if (wanted->burst)
        wanted->burst_hold_ms = 1000 * section_number(section, "burst_hold_s", 30, 1, 3600);
}

static const struct sockaddr *read_rig(gw_section *section)
{
    const struct sockaddr *stated = section_address(section, "rig");
    if (stated)
        return stated;
    gw_endpoint *usual = section_alloc(section, sizeof *usual);
    endpoint_parse(usual, usual_rig);
    return &usual->any;
}

const struct sockaddr *rig_keyed_by(gw_section *section)
{
    const bool keys = !strcmp(section_kind(section), "channel") &&
                      !strcasecmp(section_text(section, "ptt", ""), "rig");
    return keys ? read_rig(section) : NULL;
}

void rig_configure(gw_section *section, channel_config *channel)
{
    const bool ptt = channel->relay && channel->relay->ptt;
    if (ptt || channel->squelch.line)
        channel->rig = read_rig(section);
    else if (section_text(section, "rig", NULL))
        section_fault(section, "rig", "nothing uses this rig: add 'ptt = rig' or 'squelch = rig'");
    gw_section *other;
    for (size_t i = 0; ptt && (other = settings_section(section->settings, i)) != section; i++) {
        const struct sockaddr *theirs = rig_keyed_by(other);
        if (theirs && endpoint_matches(theirs, channel->rig))
            section_fault(
                section, "ptt",
                "[channel %s] keys this rig too, and each would unkey the other: use a [link]",
                section_name(other));
    }
    if (ptt && channel->relay->repeats && channel_never_pauses(channel))
        section_fault(section, "ptt",
                      "this channel needs a squelch, or it would never stop transmitting");
}

bool channel_never_pauses(const channel_config *channel)
{
    return channel->input->continuous && !channel->has_squelch;
}
