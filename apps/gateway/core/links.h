/* Links: while one is up, each of its two channels sends the other's voices, and never its own. */
#ifndef GATEWAY_LINKS_H
#define GATEWAY_LINKS_H

#include "core/channel.h"

/* Makes, moves or ends the channel's link, if the decision says so. Returns the answer to give,
 * which is `usual` if it has nothing to do with links. `keys` are those that were dialled. */
answer_event links_decide(gw_channel *channel, const gw_record *decision, const char *keys,
                          answer_event usual);

/* To be called every 20 ms: ends a link that is idle, and makes one that should always be up. */
void links_tick(gw_channel *channel);

/* After a reload: ends the channel's link unless its section is as it was. */
void links_review(gw_channel *channel);

/* Ends the channel's link, if it has one, and plays the answer to those who are left. */
void links_end(gw_channel *channel, const char *reason, answer_event answer);

/* The channel at the other end, or NULL. With `active`, the link is not idle. */
gw_channel *links_partner(const gw_channel *channel, bool active);

#endif
