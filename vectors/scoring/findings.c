#include "vectors/scoring/findings.h"

#include <math.h>
#include <string.h>

#include "apps/lib/base/format.h"
#include "apps/lib/dialling/expected_call.h"

static bool is_on(long wanted, uint32_t channel)
{
    return wanted == ANY_CHANNEL || wanted == (long)channel;
}

static heard *keys_on(const hearing *result, long channel)
{
    heard *keys = heard_create(result->channels);
    for (const heard_key *key = result->keys.item; key < result->keys.item + result->keys.count;
         key++)
        if (is_on(channel, key->channel))
            heard_add(keys, key->channel, key->key);
    return keys;
}

static const char *shown(const char *keys)
{
    return *keys ? keys : "no keys";
}

/* Whether two channels' groups of keys have changed places. */
static bool are_swapped(const char *expected, const char *got)
{
    const char *gap = strchr(got, ' ');
    char *other_way = gap ? format_text("%s %.*s", gap + 1, (int)(gap - got), got) : NULL;
    const bool swapped = other_way && !strcmp(other_way, expected);
    free(other_way);
    return swapped;
}

/* Where one channel's keys part from the expected ones, to free. Keys count from 1. */
static char *first_difference(const char *grouped, const char *got)
{
    char *expected = must(calloc(strlen(grouped) + 1, 1)), *text;
    for (char *end = expected; *grouped; grouped++)
        if (*grouped != ' ')
            *end++ = *grouped;
    size_t at = 0;
    while (expected[at] && expected[at] == got[at])
        at++;
    if (expected[at] && !strcmp(expected + at + 1, got + at))
        text = format_text("key %zu (%c) is missing", at + 1, expected[at]);
    else if (got[at] && !strcmp(expected + at, got + at + 1))
        text = format_text("key %zu (%c) is extra", at + 1, got[at]);
    else
        text = format_text("they differ from key %zu on", at + 1);
    free(expected);
    return text;
}

/* What helps to see the difference, to free; NULL if it is plain enough. */
static char *explain_keys(const hearing *result, const expectation *expected, const char *got)
{
    heard *all = keys_on(result, ANY_CHANNEL);
    char *text = NULL;
    for (uint32_t i = 0; expected->channel != ANY_CHANNEL && !text && i < result->channels; i++)
        if (*expected->keys && !strcmp(heard_on(all, i), expected->keys))
            text =
                format_text("the expected keys are on channel %u, not %ld", i, expected->channel);
    heard_destroy(all);
    if (text || !*expected->keys || !*got)
        return text;
    if (are_swapped(expected->keys, got))
        return must(strdup("the channels are swapped"));
    return strchr(got, ' ') ? NULL : first_difference(expected->keys, got);
}

static void check_keys(findings *found, const hearing *result, const expectation *expected)
{
    heard *keys = keys_on(result, expected->channel);
    found->keys = heard_text(keys);
    if (expected->keys && !heard_as_expected(keys, expected->keys)) {
        char *why = explain_keys(result, expected, found->keys);
        LIST_ADD(&found->differences,
                 format_text("expected %s, heard %s%s%s", shown(expected->keys), shown(found->keys),
                             why ? ": " : "", why ? why : ""));
        free(why);
    }
    heard_destroy(keys);
}

static void check_call(findings *found, const hearing *result, const expectation *expected)
{
    call_tally tally = {0};
    for (size_t i = 0; i < result->decisions.count; i++)
        if (is_on(expected->channel, result->decisions.item[i].channel))
            call_tally_add(&tally, &result->decisions.item[i]);
    const td_decision *deciding = tally.routed         ? tally.first
                                  : tally.refused.size ? &tally.refused
                                                       : NULL;
    found->status = deciding ? td_outcome_name(deciding->outcome) : "none";
    found->target = tally.routed ? must(strdup(deciding->target)) : NULL;

    char *difference = expected->target ? call_tally_difference(&tally, expected->target) : NULL;
    if (difference)
        LIST_ADD(&found->differences, format_text("wrong target: %s", difference));
    free(difference);
    char text[DECISION_TEXT_BYTES];
    if (expected->status && strcmp(expected->status, found->status) != 0)
        LIST_ADD(&found->differences,
                 format_text("wrong status: expected %s, got %s (%s)", expected->status,
                             found->status,
                             deciding ? decision_text(deciding, text) : "no number"));
}

/* The times follow the keys as they are written: channel by channel. Names the first that is off.
 */
static void check_times(findings *found, const hearing *result, const expectation *expected)
{
    const size_t count = expected->starts_s.count;
    size_t index = 0, off = 0;
    char *first = NULL;
    for (uint32_t channel = 0; channel < result->channels && index < count; channel++)
        for (size_t i = 0; i < result->keys.count && index < count; i++) {
            const heard_key *key = &result->keys.item[i];
            if (key->channel != channel || !is_on(expected->channel, channel))
                continue;
            const double due_s = expected->starts_s.item[index++], late_s = key->start_s - due_s;
            if (fabs(late_s) > expected->tolerance_s && !off++)
                first =
                    format_text("key %zu (%c) is %.0f ms %s: it starts at %.3f s, expected "
                                "%.3f s within %g ms",
                                index, key->key, 1000 * fabs(late_s), late_s > 0 ? "late" : "early",
                                key->start_s, due_s, 1000 * expected->tolerance_s);
        }
    if (first)
        LIST_ADD(&found->differences, first);
    if (off > 1)
        LIST_ADD(&found->differences, format_text("%zu keys in all are out of time", off));
    if (index < count)
        LIST_ADD(&found->differences, format_text("expected key %zu at %.3f s, but there is none",
                                                  index + 1, expected->starts_s.item[index]));
}

findings findings_of(const hearing *result, const expectation *expected, bool has_plan)
{
    findings found = {0};
    if (expected->channel >= (long)result->channels)
        LIST_ADD(&found.differences,
                 format_text("there is no channel %ld: they count from 0, and the last is %u",
                             expected->channel, result->channels - 1));
    check_keys(&found, result, expected);
    const bool keys_differ = found.differences.count;
    if (has_plan)
        check_call(&found, result, expected);
    if (!keys_differ) /* else the times would be held against other keys */
        check_times(&found, result, expected);
    return found;
}

void findings_destroy(findings *found)
{
    for (size_t i = 0; i < found->differences.count; i++)
        free(found->differences.item[i]);
    free(found->differences.item);
    free(found->keys);
    free(found->target);
}
