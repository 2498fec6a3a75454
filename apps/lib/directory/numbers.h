/* An exchange's plan and directory, and what they say about a number. */
#ifndef APPS_LIB_DIRECTORY_NUMBERS_H
#define APPS_LIB_DIRECTORY_NUMBERS_H

#include <tonedial/countries.h>
#include <tonedial/plan.h>

#include "apps/lib/directory/directory.h"

typedef struct router {
    directory *dir; /* NULL: every number exists, and the steps are those of the plan alone */
    const td_plan *plan;
    const td_countries *countries; /* to name the country of a call abroad; may be NULL */
} router;

/* How the plan routes the number of an address, such as OE8KBC, OE5AOC/10 or 805000@OE9. */
bool router_number(const router *self, const char *address, td_decision *number, td_error *error);

/* The reverse of router_number: the address that a routed number means. False for a command, and
 * for a bare suffix that the directory cannot complete. */
bool router_address(const router *self, const td_decision *number, char address[ADDRESS_SIZE]);

/* False unless the plan routes the keys. */
bool router_judge(const router *self, const char *keys, td_decision *number);

/* The exchange that a number belongs to. */
const char *router_exchange(const router *self, const td_decision *number);

/* The guard of the rule that a number has matched, or "". */
const char *number_guard(const td_plan *plan, const td_decision *number);

bool number_is_abroad(const td_decision *number);

/* Other targets, such as commands, are none of the directory's business. */
bool target_is_address(const char *target);

/* Looks a target up on the exchange of `number`. */
directory_answer router_look_up(const router *self, const char *target, const td_decision *number,
                                directory_listing *listing);

/* Whether a number is listed, or need not be. */
bool router_knows(const router *self, const td_decision *number);

#endif
