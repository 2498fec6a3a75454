/* Which numbers exist, as the collector asks while they are dialled. */
#include <string.h>

#include "apps/lib/directory/router.h"

/* Keys that are tried in the search for a longer number. The 2021 plan has 520 after two letters.
 */
enum { MAX_TRIES = 2000 };

/* Whether the plan leaves the last digit free, as in 805000 and not in 5001 or 00. */
static bool is_in_block(const router *self, const td_decision *number)
{
    const size_t length = strlen(number->keys) - strlen(number->extension);
    uint32_t state = td_plan_start(self->plan, 0);
    for (size_t i = 0; i + 1 < length; i++)
        state = td_plan_next(self->plan, state, number->keys[i]);
    for (const char *digit = "0123456789"; *digit; digit++) {
        const td_plan_rule *rule =
            td_plan_state_rule(self->plan, td_plan_next(self->plan, state, *digit));
        if (!rule || strcmp(rule->name, number->rule) != 0)
            return false;
    }
    return true;
}

bool router_must_be_listed(const router *self, const td_decision *number)
{
    if (!self->dir || !target_is_address(number->target) || number_is_abroad(number))
        return false;
    if (*address_split(number->target).number && !is_in_block(self, number))
        return false;
    return !*number->via || directory_covers(self->dir, number->via);
}

bool router_knows(const router *self, const td_decision *number)
{
    directory_listing listing;
    return router_look_up(self, number->target, number, &listing) == DIRECTORY_LISTED ||
           !router_must_be_listed(self, number);
}

/* A suffix that several stations have is refused, but its caller must not reach a shorter one. */
static bool exists(const router *self, const td_decision *number)
{
    directory_listing listing;
    return router_look_up(self, number->target, number, &listing) != DIRECTORY_UNLISTED ||
           !router_must_be_listed(self, number);
}

/* Whether a number that exists goes on from `keys`, which lead to `state`. True if in doubt. */
static bool can_grow(const router *self, char *keys, size_t length, uint32_t state, int *tries)
{
    for (const char *key = TD_KEYS; *key && length < TD_MAX_KEYS; key++) {
        const uint32_t next = td_plan_next(self->plan, state, *key);
        if (next == TD_NO_STATE)
            continue;
        td_decision longer;
        keys[length] = *key;
        keys[length + 1] = '\0';
        const bool whole = td_plan_state_rule(self->plan, next);
        if (++*tries > MAX_TRIES ||
            (whole && (!router_judge(self, keys, &longer) || exists(self, &longer))) ||
            can_grow(self, keys, length + 1, next, tries))
            return true;
    }
    return false;
}

bool router_is_longest(const router *self, const td_decision *number)
{
    char keys[TD_MAX_KEYS + 1];
    uint32_t state = td_plan_start(self->plan, 0);
    memcpy(keys, number->keys, sizeof keys);
    for (const char *key = keys; *key; key++)
        state = td_plan_next(self->plan, state, *key);
    return td_plan_about(self->plan)->modes == 1 &&
           !can_grow(self, keys, strlen(keys), state, &(int){0});
}

void router_advise(void *context, const td_decision *number, td_advice *advice)
{
    const router *self = context;
    directory_listing listing;
    if (!self->dir || !target_is_address(number->target))
        return;
    directory_hold(self->dir);
    /* An unlisted number waits as the plan says, so that its refusal names all that was dialled. */
    if (router_look_up(self, number->target, number, &listing) == DIRECTORY_LISTED) {
        advice->no_longer = router_is_longest(self, number);
        advice->extension_digits = listing.entry.pbx ? ROUTER_PBX_DIGITS : 0;
    } else {
        advice->unlisted = router_must_be_listed(self, number);
    }
    directory_release(self->dir);
}
