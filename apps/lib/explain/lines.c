/* The account as lines: a table for people, or JSON. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "apps/lib/base/format.h"
#include "apps/lib/base/report.h"
#include "apps/lib/dialling/dialling.h"
#include "apps/lib/explain/account.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"

enum { LINE_WIDTH = 96 };

/* What stands in for a rule of the detector's, where the detector said nothing. */
static const struct {
    const char *name, *reason;
} unheard[CAUSES] = {
    [CAUSE_NOISE] = {"noise", "too little above the noise"},
    [CAUSE_DC_STEP] = {"dc-step", "on a DC step"},
    [CAUSE_OVERSHOOT] = {"overshoot", "it starts too loud"},
    [CAUSE_UNHEARD] = {"unheard", "not picked up: it is within the limits"},
    [CAUSE_ECHO] = {"echo", "an echo"},
};

void entry_reason(const entry *item, char reason[sizeof(td_error)])
{
    if (unheard[item->why].reason)
        snprintf(reason, sizeof(td_error), "%s", unheard[item->why].reason);
    else
        td_event_reason(&item->event, reason, sizeof(td_error));
}

void entry_verdict(const entry *item, char verdict[sizeof(td_error)])
{
    static const char *const taken[] = {"taken", "taken, as a tone", "taken, as an event",
                                        "taken, as both tone and event"};
    if (item->kind == ENTRY_KEY)
        snprintf(verdict, sizeof(td_error), "%s", taken[item->came_as]);
    else
        entry_reason(item, verdict);
}

/* An account of a capture's stream has one channel, and a clock of its own. */
static void print_json(const account *story, json_t *object)
{
    if (story->stream) {
        json_object_set_new(object, "channel", json_integer(story->stream->channel));
        capture_stream_add_json(story->stream, object);
    }
    json_write_line(story->out, object);
}

static json_t *event_json(const account *story, const entry *item)
{
    static const char *const ways[] = {NULL, "tone", "event", "both"};
    td_event placed = item->event, *event = &placed;
    placed.start += story->origin;
    json_t *object = json_event(event, story->rate_hz, story->file);
    if (item->kind == ENTRY_KEY && item->came_as)
        json_object_set_new(object, "came_as", json_string(ways[item->came_as]));
    if (unheard[item->why].name) {
        json_object_set_new(object, "rule", json_string(unheard[item->why].name));
        json_object_set_new(object, "reason", json_string(unheard[item->why].reason));
    }
    double low_pct, high_pct;
    tone_errors(event, &low_pct, &high_pct);
    json_object_set_new(object, "low_error_pct", json_rounded(low_pct, 2));
    json_object_set_new(object, "high_error_pct", json_rounded(high_pct, 2));
    return object;
}

static void print_event(FILE *out, const entry *item, uint32_t rate_hz)
{
    const td_event *event = &item->event;
    double low_pct, high_pct;
    tone_errors(event, &low_pct, &high_pct);
    fprintf(out, "%c %6.0f ", event->key, 1000.0 * (double)event->length / rate_hz);
    if (is_signalled(event))
        fprintf(out, "%34.1f%14s", event->level_dbm0, "");
    else
        fprintf(out, "%7.1f %+5.1f %7.1f %+5.1f %6.1f %+6.1f %4.0f  ", event->low_hz,
                rounded(low_pct, 1), event->high_hz, rounded(high_pct, 1), event->level_dbm0,
                rounded(event->twist_db, 1), event->snr_db);
    char verdict[sizeof(td_error)];
    entry_verdict(item, verdict);
    fprintf(out, "%s%s\n", event->type == TD_KEY_UP ? "" : "REFUSED, ", verdict);
}

static void print_heading(account *story)
{
    const char *indent = story->channel_count > 1 ? "      " : "";
    fprintf(story->out,
            "%s    time key length    low error    high error  level  twist  SNR\n"
            "%s       s         ms     Hz     %%      Hz     %%   dBm0     dB   dB\n",
            indent, indent);
    story->headed = true;
}

void print_entry(account *story, uint32_t channel, const entry *item)
{
    FILE *out = story->out;
    if (story->json) {
        td_decision placed = item->decision ? *item->decision : (td_decision){0};
        placed.time += story->origin;
        print_json(story, item->decision ? decision_json(&placed, story->rate_hz)
                                         : event_json(story, item));
        return;
    }
    if (!story->headed)
        print_heading(story);
    if (story->channel_count > 1)
        fprintf(out, "ch%-4u", channel);
    const uint64_t time = item->decision ? item->decision->time : item->event.start;
    fprintf(out, "%8.3f   ", (double)(story->origin + time) / story->rate_hz);
    if (!item->decision) {
        print_event(out, item, story->rate_hz);
        return;
    }
    char text[DECISION_TEXT_BYTES];
    decision_text(item->decision, text);
    fputs("=> ", out);
    write_terminal(out, text);
    fputc('\n', out);
}

void print_parting(const account *story, uint32_t channel)
{
    const channel_account *own = &story->channels[channel];
    if (story->out && !story->json && own->seen.key_count + own->seen.near_misses)
        fprintf(story->out, "ch%u was the same as ch0 until %.3f s\n", channel,
                (double)own->apart_from / story->rate_hz);
}

void write_counts(FILE *out, const survey *seen)
{
    fprintf(out, "%" PRIu64 " key%s, %" PRIu64 " near miss%s", seen->key_count,
            seen->key_count == 1 ? "" : "s", seen->near_misses, seen->near_misses == 1 ? "" : "es");
}

void write_format(FILE *out, const account *story)
{
    fprintf(out, "%.1f s at %u Hz", (double)story->channels[0].seen.samples / story->rate_hz,
            story->rate_hz);
    if (story->channel_count > 1)
        fprintf(out, ", %u channels", story->channel_count);
}

static void print_wrapped(FILE *out, const char *title, const char *text)
{
    for (int used = fprintf(out, "- %s.", title); *text; text += strspn(text, " ")) {
        const int length = (int)strcspn(text, " ");
        if (used + 1 + length > LINE_WIDTH)
            used = fprintf(out, "\n ") - 1;
        used += fprintf(out, " %.*s", length, text);
        text += length;
    }
    fputc('\n', out);
}

static void conclude_in_text(const account *story, uint32_t channel)
{
    FILE *out = story->out;
    const survey *seen = &story->channels[channel].seen;
    if (story->channel_count > 1)
        fprintf(out, "ch%u: ", channel);
    if (account_is_copy(story, channel)) {
        fputs("the same as ch0\n", out);
        return;
    }
    write_counts(out, seen);
    fprintf(out, "%s%s%s\n", seen->key_count ? ": " : "", seen->keys,
            seen->key_count > SURVEY_KEYS ? "..." : "");
    for (size_t i = 0; i < seen->access.count; i++) {
        write_access_tone(out, &seen->access.heard[i]);
        fputc('\n', out);
    }
    advice list[MAX_ADVICE];
    const size_t count = advise(seen, list);
    for (size_t i = 0; i < count; i++)
        print_wrapped(out, list[i].title, list[i].text);
    if (!count && !story->stream) /* whose audio may not have been heard at all */
        fprintf(out, "%s\n", no_advice(seen));
}

static json_t *access_tone_json(const account *story, uint32_t channel, const access_tone *tone)
{
    td_access_event all = tone->first;
    all.channel = channel;
    all.length = tone->length;
    json_t *object = json_access_tone(&all, SPECTRUM_RATE_HZ, story->file);
    json_object_set_new(object, "times", json_integer((json_int_t)tone->times));
    return object;
}

static void conclude_in_json(const account *story, uint32_t channel)
{
    const survey *seen = &story->channels[channel].seen;
    for (size_t i = 0; i < seen->access.count; i++)
        print_json(story, access_tone_json(story, channel, &seen->access.heard[i]));
    advice list[MAX_ADVICE];
    for (size_t i = 0, count = advise(seen, list); i < count; i++)
        print_json(story,
                   must(json_pack("{ss so si ss so ss sI ss ss}", "type", "advice", "file",
                                  json_text(story->file), "channel", (int)channel, "topic",
                                  list[i].topic, "measured", json_rounded(list[i].measured, 2),
                                  "unit", list[i].unit, "refused", (json_int_t)list[i].refused,
                                  "title", list[i].title, "text", list[i].text)));
    print_json(story, must(json_pack("{ss so si so sI sI}", "type", "summary", "file",
                                     json_text(story->file), "channel", (int)channel, "duration",
                                     json_seconds(seen->samples, story->rate_hz), "keys",
                                     (json_int_t)seen->key_count, "near_misses",
                                     (json_int_t)seen->near_misses)));
}

void print_conclusion(const account *story)
{
    if (!story->json && !story->stream) {
        fputs(story->headed ? "\n" : "", story->out);
        write_terminal(story->out, story->name);
        fputs(": ", story->out);
        write_format(story->out, story);
        fputc('\n', story->out);
    }
    for (uint32_t channel = 0; channel < story->channel_count; channel++)
        (story->json ? conclude_in_json : conclude_in_text)(story, channel);
}
