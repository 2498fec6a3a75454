/* The dial string of a SIP phone, in the syntax of the Linksys and Cisco SPA. It only tells the
 * phone when to send: the exchange judges the number. */
#include <string.h>

#include "apps/lib/export/build.h"

static const pattern_syntax syntax = {{{DIGIT_KEYS, "x"}}};

enum { ALTERNATIVE_SIZE = PATTERN_TEXT_SIZE + sizeof "S4294967" };

static unsigned seconds(uint32_t ms)
{
    return (ms + 999) / 1000;
}

/* One alternative, after the ( or | that comes before it. Returns its length. */
static size_t alternative(char text[ALTERNATIVE_SIZE], const pattern *shape,
                          const td_plan_info *plan)
{
    const size_t length = pattern_text(text, shape, &syntax);
    return shape->wait == TD_WAIT_LONG
               ? length + sprintf(text + length, "S%u", seconds(plan->long_ms))
               : length;
}

/* The string, to free. A phone sends at once what no other pattern can continue. */
static char *dial_string(const pattern_list *patterns, const td_plan_info *plan)
{
    char *string, text[ALTERNATIVE_SIZE];
    size_t size;
    FILE *out = must(open_memstream(&string, &size));
    fprintf(out, "L:%u,S:%u,", seconds(plan->long_ms), seconds(plan->short_ms));
    for (size_t i = 0; i < patterns->count; i++) {
        alternative(text, &patterns->item[i], plan);
        fprintf(out, "%c%s", i ? '|' : '(', text);
    }
    fputc(')', out);
    return must(fclose(out) == 0 ? string : NULL);
}

static size_t string_length(const pattern_list *patterns, const export_job *job)
{
    char *string = dial_string(patterns, td_plan_about(job->plan));
    const size_t length = strlen(string);
    free(string);
    return length;
}

/* One rule's patterns, in the order of the whole list. */
typedef struct rule_patterns {
    pattern *all;        /* the whole list */
    LIST(size_t) shapes; /* the rule's indices in it */
    size_t places;       /* in all of its patterns */
} rule_patterns;

static size_t share_of_string(const rule_patterns *rule, const export_job *job)
{
    char text[ALTERNATIVE_SIZE];
    size_t length = 0;
    for (size_t i = 0; i < rule->shapes.count; i++)
        length += 1 + alternative(text, &rule->all[rule->shapes.item[i]], td_plan_about(job->plan));
    return length;
}

static bool can_merge(const pattern *a, const pattern *b, size_t exact_places)
{
    const size_t exact = a->length < exact_places ? a->length : exact_places;
    return a->length == b->length && a->repeats == b->repeats &&
           memcmp(a->keys, b->keys, exact * sizeof *a->keys) == 0 &&
           (a->wait == TD_WAIT_LONG) == (b->wait == TD_WAIT_LONG);
}

/* Leaves the rule one pattern for each length and start. They match all that it did, and more.
 * Those that were merged into another lose their rule. */
static void widen(rule_patterns *rule, size_t exact_places)
{
    size_t *shapes = rule->shapes.item;
    size_t kept = 0;
    for (size_t i = 0; i < rule->shapes.count; i++) {
        pattern *next = &rule->all[shapes[i]];
        size_t into = 0;
        while (into < kept && !can_merge(&rule->all[shapes[into]], next, exact_places))
            into++;
        if (into == kept)
            shapes[kept++] = shapes[i];
        else
            next->rule = NULL;
        for (size_t place = 0; place < next->length; place++)
            rule->all[shapes[into]].keys[place] |= next->keys[place];
    }
    rule->shapes.count = kept;
}

/* Of two with as many places, the one that ends earlier in the list comes first. */
static int by_most_places(const void *left, const void *right)
{
    const rule_patterns *a = left, *b = right;
    if (a->places != b->places || !a->places)
        return (a->places < b->places) - (a->places > b->places);
    const size_t a_last = a->shapes.item[a->shapes.count - 1];
    const size_t b_last = b->shapes.item[b->shapes.count - 1];
    return (a_last > b_last) - (a_last < b_last);
}

static void drop_merged(pattern_list *patterns)
{
    size_t kept = 0;
    for (size_t i = 0; i < patterns->count; i++)
        if (patterns->item[i].rule)
            patterns->item[kept++] = patterns->item[i];
    patterns->count = kept;
}

/* Widens rules, the longest first, until the string fits or all are widened. Gives its length. */
static size_t widen_rules(pattern_list *patterns, const export_job *job, size_t exact_places)
{
    const size_t count = count_rules(job->plan);
    rule_patterns *rules = must(calloc(count, sizeof *rules));
    for (size_t i = 0; i < patterns->count; i++) {
        rule_patterns *rule = &rules[patterns->item[i].rule->index];
        rule->all = patterns->item;
        rule->places += patterns->item[i].length;
        LIST_ADD(&rule->shapes, i);
    }
    qsort(rules, count, sizeof *rules, by_most_places);
    size_t length = string_length(patterns, job);
    for (rule_patterns *rule = rules; rule < rules + count; rule++) {
        if (length > job->max_length) {
            length -= share_of_string(rule, job);
            widen(rule, exact_places);
            length += share_of_string(rule, job);
        }
        free(rule->shapes.item);
    }
    free(rules);
    drop_merged(patterns);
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
        return fail(error, "the dial string needs %zu characters, and --max-length is %zu",
                    length < exact_length ? length : exact_length, job->max_length);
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
                return fail_rule(error, each->rule, "a phone lacks the keys A to D");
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
