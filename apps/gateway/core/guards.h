/* Guards: who may dial the rules of a plan that name one. */
#ifndef GATEWAY_GUARDS_H
#define GATEWAY_GUARDS_H

#include <tonedial/plan.h>

#include "core/settings.h"
#include "guard/lock.h"

typedef struct guard_config {
    struct guard_config *next;
    gw_section *section;
    const char *name;
    lock_settings lock;       /* with no `keys`, it asks for no code */
    const char *const *users; /* NULL: anybody */
    unsigned entry_s, session_s;
    const char *state_path;
} guard_config;

guard_config *guard_configure(gw_section *section, const guard_config *others);

/* Whether a rule of the plan, which may be NULL, has this guard, or for NULL any. */
bool plan_has_guard(const td_plan *plan, const char *name);

/* Notes a fault in a channel's section if its plan cannot be guarded with these. */
void guards_check_plan(gw_section *channel, const td_plan *plan, const guard_config *guards);

const guard_config *guard_find(const guard_config *guards, const char *name);

/* `user` is NULL for a caller whose name nobody vouches for. */
bool guard_admits(const guard_config *guard, const char *user);

/* Tries a code now. Used codes and wrong tries are remembered through reloads and restarts.
 * `locked_s` gets what is left of a lock-out. */
lock_verdict guard_try(const guard_config *guard, const char *code, unsigned *locked_s);

#endif
