/* What the router's own files ask about a number. */
#ifndef APPS_LIB_DIRECTORY_NUMBERS_H
#define APPS_LIB_DIRECTORY_NUMBERS_H

#include "apps/lib/directory/router.h"

/* False unless the plan routes the keys. */
bool router_judge(const router *self, const char *keys, td_decision *number);

/* The exchange that a number belongs to. */
const char *router_exchange(const router *self, const td_decision *number);

bool number_is_abroad(const td_decision *number);

/* Other targets, such as commands, are none of the directory's business. */
bool target_is_address(const char *target);

/* Looks a target up on the exchange of `number`. */
directory_answer router_look_up(const router *self, const char *target, const td_decision *number,
                                directory_listing *listing);

/* Whether a number is listed, or need not be. */
bool router_knows(const router *self, const td_decision *number);

#endif
