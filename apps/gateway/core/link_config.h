/* A [link] section. */
#ifndef GATEWAY_LINK_CONFIG_H
#define GATEWAY_LINK_CONFIG_H

#include "core/filter.h"

typedef struct link_room {
    const char *number, *room;
    struct link_room *next;
} link_room;

typedef struct link_config {
    struct link_config *next;
    gw_section *section;
    const char *from, *to; /* channels */
    gw_filter filter;      /* of the decisions that make it */
    const link_room *rooms;
    const char *room; /* with fields, for the numbers that are not in `rooms`; may be NULL */
    const char *const *hang_up; /* numbers; may be NULL */
    unsigned idle_s;            /* 0: never idle */
    bool always, sends_keys;
} link_config;

/* Whether a [link] section names the channel. */
bool links_name(const gw_settings *settings, const char *channel);
link_config *link_configure(gw_section *section, const channel_config *channels);

#endif
