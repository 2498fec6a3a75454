/* Which records an output gets, by the entries that all outputs' sections share. */
#ifndef GATEWAY_FILTER_H
#define GATEWAY_FILTER_H

#include "core/channel_config.h"

/* Lists that end in NULL. A list that is NULL lets all through; all but the first are for decisions
 * only. */
typedef struct gw_filter {
    const char *const *channels, *const *statuses, *const *kinds, *const *rules, *const *targets;
} gw_filter;

/* A name that none of `channels` or their plans has is a fault, as it would never match. */
gw_filter filter_configure(gw_section *section, const channel_config *channels, bool routed_only);

/* Whether any of the channels that it lets through has a plan. */
bool filter_has_plan(const gw_filter *filter, const channel_config *channels);

/* Only `kind`, `rule` and `target`, for the routed numbers of one channel. */
gw_filter filter_configure_numbers(gw_section *section, const channel_config *channel);

bool filter_passes(const gw_filter *filter, const gw_record *record);

#endif
