/* From the plan's patterns to what is done with their numbers. A sample of each pattern gives a
 * guess, and the plan itself is asked about every way in which a number can differ from it. */
#include <string.h>

#include "apps/lib/export/steps.h"

/* A station's other phones have numbers at most this much longer than its own. */
enum { MAX_EXTENSION_KEYS = 3 };

static char first_key(key_set keys)
{
    return PATTERN_KEYS[__builtin_ctz(keys)];
}

static td_decision judge(const exchange *office, const char *keys)
{
    td_decision number = {0};
    td_plan_judge(office->routing.plan, keys, &number, sizeof number);
    return number;
}

static td_decision judge_sample(const exchange *office, const pattern *shape)
{
    char keys[TD_MAX_KEYS + 1] = "";
    for (size_t i = 0; i < shape->length; i++)
        keys[i] = first_key(shape->keys[i]);
    return judge(office, keys);
}

static bool branch_matches(const branch *guess, const td_decision *number)
{
    const size_t added = strlen(guess->add);
    const char *sent = keys_sent(number);
    return strcmp(number->via, guess->via) == 0 && strncmp(sent, guess->add, added) == 0 &&
           strcmp(sent + added, number->keys + guess->drop) == 0;
}

typedef struct trial {
    const exchange *office;
    const branch *guess;
    char keys[TD_MAX_KEYS + 1];
    uint64_t *tried; /* for each unmerged state, a bit for each place at which it was reached */
} trial;

/* Tries each key of `place`, and goes on from each unmerged state that is new. So it meets every
 * entry of a table and every optional part, as the 0049 in "(0049)? x{4,12}", which the merged
 * automaton hides. Gives a place whose keys belie the guess, or else the pattern's length. */
static size_t mismatch_from(trial *self, uint32_t state, size_t place)
{
    const pattern *shape = &self->guess->shape;
    if (place == shape->length || self->tried[state] >> place & 1)
        return shape->length;
    self->tried[state] |= UINT64_C(1) << place;
    for (key_set rest = shape->keys[place]; rest; rest &= rest - 1) {
        const char key = self->keys[place] = first_key(rest);
        if (rest != shape->keys[place]) { /* the first key is in the number that led here */
            const td_decision changed = judge(self->office, self->keys);
            if (!branch_matches(self->guess, &changed))
                return place;
        }
        const uint32_t next = td_plan_next_unmerged(self->office->routing.plan, state, key);
        const size_t mismatch = mismatch_from(self, next, place + 1);
        if (mismatch < shape->length)
            return mismatch;
    }
    self->keys[place] = first_key(shape->keys[place]);
    return shape->length;
}

static size_t find_mismatch(const exchange *office, const branch *guess, const td_decision *sample)
{
    trial self = {office, guess, .tried = must(calloc(TD_MAX_PLAN_STATES + 1, sizeof(uint64_t)))};
    memcpy(self.keys, sample->keys, sizeof self.keys);
    const size_t mismatch = mismatch_from(&self, 1, 0);
    free(self.tried);
    return mismatch;
}

/* Keeps as much of the sample's end as is sent on. */
static branch guess_branch(const pattern *shape, const td_decision *sample)
{
    branch guess = {.shape = *shape, .drop = shape->length};
    const char *sent = keys_sent(sample);
    size_t added = strlen(sent);
    for (; added && guess.drop && sent[added - 1] == sample->keys[guess.drop - 1]; added--)
        guess.drop--;
    memcpy(guess.add, sent, added);
    memcpy(guess.via, sample->via, sizeof guess.via);
    return guess;
}

/* Lists the ways on from `keys` that the plan calls extensions of the station, as in AOC/10. */
static void find_extensions(const exchange *office, const td_decision *station, char *keys,
                            branch *main)
{
    const size_t length = strlen(keys), name = strlen(station->target);
    if (length == main->shape.length + MAX_EXTENSION_KEYS || length == TD_MAX_KEYS)
        return;
    for (const char *digit = "0123456789"; *digit; digit++) {
        keys[length] = *digit;
        keys[length + 1] = '\0';
        const td_decision longer = judge(office, keys);
        const size_t used = strlen(main->extensions);
        if (longer.outcome == TD_ROUTED && strncmp(longer.target, station->target, name) == 0 &&
            longer.target[name] == '/' && used + MAX_EXTENSION_KEYS + 1 < sizeof main->extensions)
            sprintf(main->extensions + used, "&%s", keys + main->shape.length);
        else if (longer.outcome == TD_INCOMPLETE)
            find_extensions(office, station, keys, main);
    }
}

static bool keep_branch(exchange *office, branch *found, const td_decision *sample, td_error *error)
{
    static const char name_characters[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-";
    if (!is_all_keys(found->add))
        return fail_rule(error, found->shape.rule, "it sends more than keys");
    if (found->via[strspn(found->via, name_characters)])
        return fail_rule(error, found->shape.rule,
                         "its \"via\" may hold only letters, digits and -");
    if (office->branches.count >= MAX_PATTERNS)
        return fail_rule(error, found->shape.rule,
                         "it does more to a number than to change its first keys");
    if (!*found->via) {
        char keys[TD_MAX_KEYS + 1];
        memcpy(keys, sample->keys, sizeof keys);
        found->listed_only = router_must_be_listed(&office->routing, sample);
        if (!found->listed_only && found->shape.wait != TD_WAIT_NONE)
            find_extensions(office, sample, keys, found);
    }
    LIST_ADD(&office->branches, *found);
    return true;
}

/* Splits a pattern, as 6332[1-9]0 into the regions, until each part is treated in one way. */
static bool add_pattern(exchange *office, const pattern *shape, td_error *error)
{
    const td_decision sample = judge_sample(office, shape);
    branch guess = guess_branch(shape, &sample);
    const size_t mismatch = find_mismatch(office, &guess, &sample);
    if (mismatch == shape->length)
        return keep_branch(office, &guess, &sample, error);
    for (key_set rest = shape->keys[mismatch]; rest; rest &= rest - 1) {
        guess.shape.keys[mismatch] = rest & -rest;
        if (!add_pattern(office, &guess.shape, error))
            return false;
    }
    return true;
}

bool add_branches(exchange *office, td_error *error)
{
    pattern_list patterns = {0};
    bool added = patterns_of_plan(&patterns, office->routing.plan, false, error);
    for (size_t i = 0; added && i < patterns.count; i++)
        added = add_pattern(office, &patterns.item[i], error);
    free(patterns.item);
    return added;
}

/* Narrows a branch to the numbers for which it sends `sent`. False if there are none. */
static bool narrow(branch *wide, const char *sent)
{
    const size_t added = strlen(wide->add);
    if (strlen(sent) != added + wide->shape.length - wide->drop ||
        strncmp(sent, wide->add, added) != 0)
        return false;
    for (size_t i = wide->drop; i < wide->shape.length; i++)
        if (!(wide->shape.keys[i] &= key_set_of(sent[added + i - wide->drop])))
            return false;
    return true;
}

/* As in the collector, none follow a number that waits for the long timer, as a prefix does. */
void add_pbx_branches(exchange *office, const td_decision *station)
{
    for (size_t i = 0; i < office->branches.count && !office->branches.item[i].to_pbx; i++) {
        const branch *way = &office->branches.item[i];
        if (way->shape.wait == TD_WAIT_LONG || strcmp(way->via, station->via) != 0)
            continue;
        branch longer = *way;
        if (!narrow(&longer, keys_sent(station)))
            continue;
        longer.to_pbx = true;
        for (int n = 0; n < ROUTER_PBX_DIGITS && longer.shape.length < TD_MAX_KEYS; n++) {
            longer.shape.keys[longer.shape.length++] = DIGIT_KEYS;
            LIST_ADD(&office->branches, longer);
        }
    }
}

/* The gateway is sent numbers without their international prefix, and routes them as the plan does
 * with it. So calls from abroad find their region too. */
bool keep_gateway_branches(exchange *office, td_error *error)
{
    branch *all = office->branches.item;
    size_t first = 0, kept = 0;
    while (first < office->branches.count && strcmp(all[first].via, INTERNATIONAL_GATEWAY) != 0)
        first++;
    if (first == office->branches.count)
        return fail(error, "the plan sends no number via \"" INTERNATIONAL_GATEWAY "\"");
    const branch abroad = all[first];
    const size_t cut = abroad.drop;
    for (size_t i = 0; i < office->branches.count; i++) {
        branch next = all[i];
        const bool has_prefix = next.drop >= cut && next.shape.length > cut &&
                                !memcmp(next.shape.keys, abroad.shape.keys, cut * sizeof(key_set));
        if (strcmp(next.via, abroad.via) == 0 && (!has_prefix || next.drop != cut || *next.add))
            return fail_rule(error, next.shape.rule,
                             "a gateway needs all its numbers to lose one and the same prefix");
        if (!*next.via)
            snprintf(next.via, sizeof next.via, "%s", td_plan_about(office->routing.plan)->home);
        if (!has_prefix || !*next.via)
            continue;
        next.drop -= cut;
        next.shape.length -= cut;
        memmove(next.shape.keys, next.shape.keys + cut, next.shape.length * sizeof(key_set));
        all[kept++] = next;
    }
    office->branches.count = kept;
    return true;
}
