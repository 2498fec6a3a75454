/* The dial string of a SIP phone, in the syntax of the Linksys and Cisco SPA. It only tells the
 * phone when to send: the exchange judges the number. */
#include <string.h>

#include "apps/lib/export/exchange.h"

static const pattern_syntax syntax = {{{DIGIT_KEYS, "x"}}};

static unsigned seconds(uint32_t ms)
{
    return (ms + 999) / 1000;
}

/* The string, to free. A phone sends at once what no other pattern can continue. */
static char *dial_string(const pattern_list *patterns, const td_plan_info *plan)
{
    char *string, text[PATTERN_TEXT_SIZE];
    size_t size;
    FILE *out = must(open_memstream(&string, &size));
    fprintf(out, "L:%u,S:%u,", seconds(plan->long_ms), seconds(plan->short_ms));
    for (size_t i = 0; i < patterns->count; i++) {
        pattern_text(text, &patterns->item[i], &syntax);
        fprintf(out, "%c%s", i ? '|' : '(', text);
        if (patterns->item[i].wait == TD_WAIT_LONG)
            fprintf(out, "S%u", seconds(plan->long_ms));
    }
    fputc(')', out);
    return must(fclose(out) == 0 ? string : NULL);
}

static bool can_merge(const pattern *a, const pattern *b, size_t exact_places)
{
    const size_t exact = a->length < exact_places ? a->length : exact_places;
    return a->rule == b->rule && a->length == b->length && a->repeats == b->repeats &&
           memcmp(a->keys, b->keys, exact * sizeof *a->keys) == 0 &&
           (a->wait == TD_WAIT_LONG) == (b->wait == TD_WAIT_LONG);
}

/* Leaves the rule one pattern for each length and start. They match all that it did, and more. */
static void widen(pattern_list *patterns, const td_plan_rule *rule, size_t exact_places)
{
    size_t kept = 0;
    for (size_t i = 0; i < patterns->count; i++) {
        const pattern next = patterns->item[i];
        size_t into = next.rule == rule ? 0 : kept;
        while (into < kept && !can_merge(&patterns->item[into], &next, exact_places))
            into++;
        if (into == kept)
            patterns->item[kept++] = next;
        for (size_t place = 0; place < next.length; place++)
            patterns->item[into].keys[place] |= next.keys[place];
    }
    patterns->count = kept;
}

/* The rule with the most places among those that are not `widened`; NULL if there is none. */
static const td_plan_rule *longest_rule(const pattern_list *patterns, const bool *widened,
                                        size_t rules)
{
    size_t *places = must(calloc(rules, sizeof *places));
    const td_plan_rule *longest = NULL;
    for (size_t i = 0; i < patterns->count; i++) {
        const td_plan_rule *rule = patterns->item[i].rule;
        places[rule->index] += patterns->item[i].length;
        if (!widened[rule->index] && (!longest || places[rule->index] > places[longest->index]))
            longest = rule;
    }
    free(places);
    return longest;
}

static size_t string_length(const pattern_list *patterns, const export_job *job)
{
    char *string = dial_string(patterns, td_plan_about(job->plan));
    const size_t length = strlen(string);
    free(string);
    return length;
}

/* Widens rules, the longest first, until the string fits or all are widened. Gives its length. */
static size_t widen_rules(pattern_list *patterns, const export_job *job, size_t exact_places)
{
    size_t rules = 1, length;
    while (td_plan_rule_at(job->plan, rules))
        rules++;
    bool *widened = must(calloc(rules, sizeof *widened));
    const td_plan_rule *rule;
    while ((length = string_length(patterns, job)) > job->max_length &&
           (rule = longest_rule(patterns, widened, rules))) {
        widened[rule->index] = true;
        widen(patterns, rule, exact_places);
    }
    free(widened);
    return length;
}

/* Numbers that start differently are kept apart if they can be, or one would wait for the other. */
static bool make_fit(pattern_list *patterns, const export_job *job, td_error *error)
{
    const size_t exact_length = string_length(patterns, job);
    if (!job->max_length || exact_length <= job->max_length)
        return true;
    size_t length = widen_rules(patterns, job, 1);
    if (length > job->max_length)
        length = widen_rules(patterns, job, 0);
    if (length > job->max_length)
        return fail(error, "the dial string needs %zu characters, and --max-length is %zu", length,
                    job->max_length);
    report("to fit in %zu characters, the string also takes some numbers that the exchange will "
           "refuse; --max-length 0 gives the exact one, of %zu",
           job->max_length, exact_length);
    return true;
}

static bool has_only_phone_keys(const pattern_list *patterns, td_error *error)
{
    for (size_t i = 0; i < patterns->count; i++) {
        const pattern *each = &patterns->item[i];
        for (size_t place = 0; place < each->length; place++)
            if (each->keys[place] & LETTER_KEYS)
                return refuse_rule(error, each->rule, "a phone lacks the keys A to D");
    }
    return true;
}

/* With a directory, a number is also followed by the digits for a station's own PBX. */
static bool add_pbx_patterns(pattern_list *patterns, const export_job *job, td_error *error)
{
    exchange office;
    if (!job->dir)
        return true;
    const bool built = exchange_build(&office, job, error);
    for (size_t i = 0; built && i < office.branches.count; i++)
        if (office.branches.item[i].to_pbx)
            LIST_ADD(patterns, office.branches.item[i].shape);
    exchange_free(&office);
    return built;
}

bool export_phone(FILE *out, const export_job *job, td_error *error)
{
    if (job->gateway)
        return fail(error, "the international gateway has no phones: give a region as --home");
    pattern_list patterns = {0};
    const bool made = patterns_of_plan(&patterns, job->plan, true, error) &&
                      has_only_phone_keys(&patterns, error) &&
                      add_pbx_patterns(&patterns, job, error) && make_fit(&patterns, job, error);
    if (made) {
        char *string = dial_string(&patterns, td_plan_about(job->plan));
        fprintf(out, "%s\n", string);
        free(string);
    }
    free(patterns.item);
    return made;
}
