/* From a target back to its keys. The target is shared out among the pieces of a rule's template,
 * and the rule's pattern is searched for keys that give each piece its share. Whatever is found is
 * then judged as if dialled, so that it can never reach another station. */
#include <stdio.h>
#include <string.h>
#include <tonedial/callsign.h>

#include "address/text.h"
#include "common/error.h"
#include "dial/judge.h"
#include "dial/match.h"

/* A rule of a built-in plan takes a few hundred steps. These only end a hopeless search. */
enum { MAX_STEPS = 100000, MAX_DEPTH = 400 };

typedef struct share {
    const td_piece *piece;
    const char *text;
    size_t length;
} share;

typedef struct speller {
    const td_plan *plan;
    const td_route *rule;
    const td_piece *template; /* NULL: any number of the rule will do */
    const char *target;
    unsigned mode;
    share shares[TD_MAX_PIECES];
    unsigned share_count;
    unsigned steps;
    char keys[TD_MAX_KEYS + 1], best[TD_MAX_KEYS + 1];
} speller;

/* How far the search has come. */
typedef struct progress {
    uint32_t state;
    unsigned length, depth;
    uint8_t used[TD_MAX_PIECES]; /* of each share */
} progress;

/* What is still to be spelled: a pattern, and then the rest. */
typedef struct task {
    const td_pattern *pattern;
    bool in_sequence; /* so the parts after the pattern follow it */
    unsigned done;    /* of a repeat */
    unsigned inside;  /* a bit for each share that these keys belong to */
    const struct task *then;
} task;

static bool same_character(char wanted, char given)
{
    return td_capital(wanted) == td_capital(given) || (wanted == ' ' && given == '_') ||
           (wanted == TD_ANY_DIGIT_MARK && td_is_digit(given));
}

/* What follows `text` in the target, or NULL. A target need not have the spaces at its end. */
static const char *after(const char *target, const char *text)
{
    for (; *text; text++) {
        if (same_character(*text, *target))
            target++;
        else if (*target || *text != ' ')
            return NULL;
    }
    return target;
}

static bool is_used_up(const char *target)
{
    return target && !target[strspn(target, " _")];
}

/* Where the enter key ends every number, it must not come early, nor make this one another. */
static bool can_be_entered(const speller *s, const progress *p)
{
    const char enter = *s->plan->about.enter_key, *early = strchr(s->keys, enter);
    if (s->plan->manner.judge != TD_AT_ENTER)
        return true;
    return early ? !early[1]
                 : p->length < TD_MAX_KEYS && td_plan_next(s->plan, p->state, enter) == TD_NO_STATE;
}

static void try_number(speller *s, const progress *p)
{
    char text[sizeof((td_decision *)0)->target];
    s->keys[p->length] = '\0';
    for (unsigned i = 0; i < s->share_count; i++)
        if (p->used[i] < s->shares[i].length)
            return;
    if (td_plan_state_rule(s->plan, p->state) == &s->rule->about && can_be_entered(s, p) &&
        td_render(s->plan, s->rule, s->template, s->keys, text, sizeof text) &&
        is_used_up(after(s->target, text)))
        memcpy(s->best, s->keys, sizeof s->best);
}

/* Counts a text towards a share. Zeros may go in front of a number. */
static bool fill(const share *wanted, uint8_t *used, const char *text)
{
    for (; *text; text++) {
        if (*used < wanted->length && same_character(*text, wanted->text[*used]))
            ++*used;
        else if (!wanted->piece->as_number || *used || *text != '0')
            return false;
    }
    return true;
}

static void search(speller *s, const task *t, progress p);

static void try_keys(speller *s, const task *t, progress p, const char *keys, const char *text)
{
    for (unsigned i = 0; i < s->share_count; i++) {
        const td_piece *piece = s->shares[i].piece;
        const bool as_keys = piece->as_keys || piece->type == TD_WHOLE_NUMBER;
        if (t->inside >> i & 1 && !fill(&s->shares[i], &p.used[i], as_keys ? keys : text))
            return;
    }
    for (; *keys; keys++) {
        p.state = td_plan_next(s->plan, p.state, *keys);
        if (p.state == TD_NO_STATE || p.length == TD_MAX_KEYS)
            return;
        s->keys[p.length++] = *keys;
    }
    search(s, t->then, p);
}

static void search_named(speller *s, task t, progress p)
{
    const td_name *name = t.pattern->name;
    for (unsigned i = 0; i < s->share_count; i++)
        t.inside |= (unsigned)(s->shares[i].piece->name == name) << i;
    for (const td_entry *entry = name->entries; entry; entry = entry->next)
        try_keys(s, &t, p, entry->keys, entry->text);
    if (name->pattern)
        search(s, &(task){name->pattern, .inside = t.inside, .then = t.then}, p);
}

static void search_repeat(speller *s, task t, progress p)
{
    if (t.done >= t.pattern->least)
        search(s, t.then, p);
    if (t.done++ < t.pattern->most)
        search(s, &(task){t.pattern->first, .inside = t.inside, .then = &t}, p);
}

static void search(speller *s, const task *t, progress p)
{
    if (++s->steps > MAX_STEPS || ++p.depth > MAX_DEPTH ||
        (*s->best && p.length >= strlen(s->best)))
        return;
    if (!t) {
        try_number(s, &p);
        return;
    }
    const td_pattern *pattern = t->pattern;
    const task rest = {pattern->next, true, .inside = t->inside, .then = t->then};
    const task one = {pattern, false, t->done, t->inside,
                      t->in_sequence && pattern->next ? &rest : t->then};
    switch (pattern->type) {
    case TD_ONE_KEY:
        for (int i = 0; i < TD_KEY_COUNT; i++) {
            const char key[] = {TD_KEYS[i], '\0'};
            if (pattern->keys >> i & 1)
                try_keys(s, &one, p, key, key);
        }
        break;
    case TD_SEQUENCE:
        search(s, &(task){pattern->first, true, .inside = one.inside, .then = one.then}, p);
        break;
    case TD_CHOICE:
        for (const td_pattern *part = pattern->first; part; part = part->next)
            search(s, &(task){part, .inside = one.inside, .then = one.then}, p);
        break;
    case TD_REPEAT:
        search_repeat(s, one, p);
        break;
    case TD_NAMED:
        search_named(s, one, p);
    }
}

static void search_rule(speller *s)
{
    task whole = {.pattern = s->rule->pattern};
    for (unsigned i = 0; i < s->share_count; i++)
        whole.inside |= (unsigned)(s->shares[i].piece->type == TD_WHOLE_NUMBER) << i;
    search(s, &whole, (progress){.state = td_plan_start(s->plan, s->mode)});
}

static share without_padding(const td_piece *piece, const char *text, size_t length)
{
    for (; piece->as_number && length && *text == '0'; length--)
        text++;
    while (piece->width && length && same_character(' ', text[length - 1]))
        length--;
    return (share){piece, text, length};
}

/* Tries each way to share out the rest of the target among the rest of the template. */
static void share_out(speller *s, const td_piece *piece, const char *rest)
{
    if (!rest || ++s->steps > MAX_STEPS)
        return;
    if (!piece) {
        if (is_used_up(rest))
            search_rule(s);
    } else if (piece->type == TD_LITERAL || piece->type == TD_HOME) {
        share_out(s, piece->next, after(rest, piece->text ? piece->text : s->plan->about.home));
    } else if (piece->type == TD_ANY_DIGIT) {
        share_out(s, piece->next, td_is_digit(*rest) ? rest + 1 : NULL);
    } else {
        for (size_t length = 0; length <= strlen(rest); length++) {
            s->shares[s->share_count++] = without_padding(piece, rest, length);
            share_out(s, piece->next, rest + length);
            s->share_count--;
        }
    }
}

/* Appends a number of the rule to `keys`, with the enter key if the plan needs it. */
static bool spell(const td_plan *plan, const td_route *rule, unsigned mode,
                  const td_piece *template, const char *target, char keys[TD_NUMBER_BYTES])
{
    speller s = {plan, rule, template, target, .mode = mode};
    share_out(&s, template, target);
    if (!*s.best)
        return false;
    const char *enter = plan->about.enter_key;
    const bool needs_enter =
        plan->manner.judge == TD_AT_ENTER && s.best[strlen(s.best) - 1] != *enter;
    const size_t used = strlen(keys);
    snprintf(keys + used, TD_NUMBER_BYTES - used, "%s%s", s.best, needs_enter ? enter : "");
    return true;
}

static bool spell_target(const td_plan *plan, unsigned mode, const char *target,
                         char keys[TD_NUMBER_BYTES])
{
    for (size_t i = 0; i < plan->rule_count; i++) {
        const td_route *rule = plan->rules[i];
        if (!rule->refusal && td_counts_in(rule, mode) &&
            (spell(plan, rule, mode, rule->target, target, keys) ||
             (rule->station && spell(plan, rule, mode, rule->station, target, keys))))
            return true;
    }
    return false;
}

/* For a target in another mode: first a number that leads there. */
static bool spell_through_mode(const td_plan *plan, const char *target, char keys[TD_NUMBER_BYTES])
{
    for (size_t i = 0; i < plan->rule_count; i++) {
        const td_route *opener = plan->rules[i];
        *keys = '\0';
        if (opener->next_mode > 0 && spell(plan, opener, 0, NULL, "", keys) &&
            spell_target(plan, (unsigned)opener->next_mode, target, keys))
            return true;
    }
    return false;
}

static bool find_number(const td_plan *plan, const char *target, char keys[TD_NUMBER_BYTES])
{
    *keys = '\0';
    return strlen(target) < sizeof((td_decision *)0)->target &&
           (spell_target(plan, 0, target, keys) || spell_through_mode(plan, target, keys));
}

/* The bare digits of "805 000", or the bare call of "oe1kbc/p". */
static td_status read_bare(char bare[TD_TYPED_BYTES], const char *typed, td_error *error)
{
    td_callsign station;
    if (td_read_digits(bare, typed, "number", NULL) == TD_OK && *bare)
        return TD_OK;
    const td_status status = td_callsign_parse(&station, sizeof station, typed, error);
    memcpy(bare, station.call, sizeof station.call);
    return status;
}

static td_status find_typed(const td_plan *plan, const char *typed, char keys[TD_NUMBER_BYTES],
                            td_error *error)
{
    char bare[TD_TYPED_BYTES];
    if (find_number(plan, typed, keys))
        return TD_OK;
    const td_status status = read_bare(bare, typed, error);
    if (status == TD_ERR_AMBIGUOUS || (status == TD_OK && find_number(plan, bare, keys)))
        return status;
    return td_fail(
        error, TD_ERR_NOT_FOUND, "no number reaches \"%.40s\"%s%s", status == TD_OK ? bare : typed,
        *plan->manner.reaches ? ": this plan reaches " : " in this plan", plan->manner.reaches);
}

td_status td_plan_number(const td_plan *plan, const char *target, char *keys, size_t size,
                         td_error *error)
{
    char found[TD_NUMBER_BYTES] = "";
    if (!plan || !target || !keys || !size)
        return td_fail(error, TD_ERR_ARGUMENT, "a plan, a target and room for keys are needed");
    *keys = '\0';
    const td_status status = find_typed(plan, target, found, error);
    if (status != TD_OK)
        return status;
    if (strlen(found) >= size)
        return td_fail(error, TD_ERR_LIMIT, "the number needs %zu bytes", strlen(found) + 1);
    memcpy(keys, found, strlen(found) + 1);
    return TD_OK;
}
