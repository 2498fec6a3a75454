#include "core/answers.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/memory.h"
#include "core/template.h"

/* Either a sound, which may be empty, or a text to make Morse of. */
typedef struct answer {
    sound fixed;
    const char *morse;
    const char *field, *value; /* of the decisions that it is for: a kind or a rule */
    struct answer *next;
} answer;

struct answer_settings {
    sound_style style;
    answer by_event[ANSWER_EVENTS], *special, ident;
    unsigned ident_s; /* 0 without one */
    bool ident_only_if_used;
};

static const char *const event_names[] = {"routed", "invalid", "incomplete", "code",
                                          "denied", "busy",    "hang-up",    NULL};

/* Rising is good news and low is bad, as on a telephone. No pair of these makes a key. */
enum { SET_NONE, SET_BEEPS, SET_MORSE };
static const char *const sets[][ANSWER_EVENTS] = {
    [SET_BEEPS] = {"beeps 800/100 0/30 1100/150", "beeps 400/150 0/80 400/150 0/80 400/150",
                   "beeps 400/500", "beeps 1100/80", "beeps 500/250 330/600",
                   "beeps 450/400 0/400 450/400", "beeps 1100/100 0/30 800/150"},
    [SET_MORSE] = {"morse {target}", "morse ?", "morse AGN", "morse K", "morse NO", "morse QRL",
                   "morse CL"},
};

/* What follows the word, if the text starts with it; else NULL. */
static const char *after_word(const char *text, const char *word)
{
    const size_t length = strlen(word);
    if (strncasecmp(text, word, length) != 0 || (text[length] && !strchr(" \t", text[length])))
        return NULL;
    return text + length + strspn(text + length, " \t");
}

static void read_morse(gw_section *section, const char *key, const char *text, answer *made)
{
    const bool has_fields = template_check(section, key, text);
    for (const char *c = text; *c && !has_fields; c++)
        if (!morse_has_code(*c))
            section_fault(section, key, "'%s' has a character with no Morse code", text);
    if (!*text)
        section_fault(section, key, "Morse needs a text, as in 'morse {target}'");
    made->morse = text;
}

static void read_file(gw_section *section, const char *key, const char *name, answer *made)
{
    td_error error;
    const char *path = section_resolve(section, name);
    section_depend(section, path);
    if (!sound_of_file(&made->fixed, path, &error))
        section_fault(section, key, "%s: %s", path, error.message);
}

static answer read_answer(gw_section *section, const char *key, const char *text,
                          const sound_style *style)
{
    answer made = {0};
    td_error error;
    const char *rest;
    if ((rest = after_word(text, "morse")))
        read_morse(section, key, rest, &made);
    else if ((rest = after_word(text, "file")))
        read_file(section, key, rest, &made);
    else if (!(rest = after_word(text, "beeps")) && strcasecmp(text, "none") != 0)
        section_fault(section, key,
                      "a sound is 'beeps HZ/MS ...', 'morse TEXT', 'file PATH' or 'none'; not '%s'",
                      text);
    else if (rest && !sound_of_beeps(&made.fixed, rest, style, &error))
        section_fault(section, key, "%s", error.message);
    section_own(section, made.fixed.samples, free);
    return made;
}

static bool plan_has(const td_plan *plan, bool kind, const char *name)
{
    const td_plan_rule *rule;
    for (size_t i = 0; plan && (rule = td_plan_rule_at(plan, i)); i++)
        if (!strcasecmp(kind ? rule->kind : rule->name, name))
            return true;
    return false;
}

/* "answer EVENT", "answer kind NAME" or "answer rule NAME". */
static void read_special(gw_section *section, const td_plan *plan, const char *which,
                         const char *text, answer_settings *settings)
{
    const char *key = section_own(section, format_text("answer %s", which), free);
    const char *kind = after_word(which, "kind"), *rule = after_word(which, "rule");
    answer made = read_answer(section, key, text, &settings->style);
    if (!kind && !rule) {
        settings->by_event[section_pick(section, key, which, event_names)] = made;
        return;
    }
    made.field = kind ? "kind" : "rule";
    made.value = kind ? kind : rule;
    made.next = settings->special;
    if (!plan_has(plan, kind, made.value))
        section_fault(section, key, "this channel's plan has no %s '%s'", made.field, made.value);
    settings->special = memcpy(section_alloc(section, sizeof made), &made, sizeof made);
}

static void read_ident(gw_section *section, const char *text, answer_settings *settings)
{
    static const char *const times[] = {"always", "used", NULL};
    if (after_word(text, "morse") || after_word(text, "file") || after_word(text, "beeps"))
        settings->ident = read_answer(section, "ident", text, &settings->style);
    else
        read_morse(section, "ident", text, &settings->ident);
    if (settings->ident.morse && strchr(settings->ident.morse, '{'))
        section_fault(section, "ident", "an identification has no fields");
    settings->ident_s = section_number(section, "ident_s", 600, 1, 86400);
    settings->ident_only_if_used = section_choice(section, "ident_when", times);
}

const answer_settings *answers_configure(gw_section *section, const td_plan *plan, bool linked)
{
    static const char *const set_names[] = {"none", "beeps", "morse", NULL};
    const char *which, *text, *ident = section_text(section, "ident", NULL);
    const char *named = section_text(section, "answer", "");
    if (strchr(named, ' '))
        section_fault(section, "answer",
                      "a sound of your own is for one event: 'answer routed = %s'", named);
    const int set = section_choice(section, "answer", set_names);
    const bool answers = set || section_next(section, "answer", &(size_t){0}, &which, &text);
    if (!answers && !ident)
        return NULL;
    if (answers && !plan && !linked)
        section_fault(section, "answer", "without a plan there is no number to answer");
    answer_settings *settings = section_alloc(section, sizeof *settings);
    settings->style = (sound_style){-section_number(section, "answer_dbm0", -10, -60, 0),
                                    section_number(section, "morse_hz", 800, 300, 3000),
                                    section_number(section, "morse_wpm", 20, 5, 50)};
    for (int event = 0; set && event < ANSWER_EVENTS; event++)
        settings->by_event[event] =
            read_answer(section, "answer", sets[set][event], &settings->style);
    for (size_t cursor = 0; section_next(section, "answer", &cursor, &which, &text);)
        read_special(section, plan, which, text, settings);
    if (ident)
        read_ident(section, ident, settings);
    return settings;
}

/* ---- Playing ---- */

static const answer *find_special(const answer_settings *settings, const char *field,
                                  const gw_record *record)
{
    const answer *each = settings->special;
    while (each && (strcmp(each->field, field) != 0 ||
                    strcasecmp(each->value, record_text(record, field)) != 0))
        each = each->next;
    return each;
}

static sound make_sound(const answer_settings *settings, const answer *chosen,
                        const gw_record *record)
{
    sound made = chosen->fixed;
    if (chosen->morse) {
        char *text = template_fill(chosen->morse, record ? record : &(gw_record){0});
        sound_of_morse(&made, text, &settings->style);
        free(text);
    } else if (made.count) {
        const size_t bytes = made.count * sizeof *made.samples;
        made.samples = memcpy(must_alloc(bytes), made.samples, bytes);
    }
    return made;
}

static void play(const gw_answers *self, sound whole)
{
    relay_play(self->relay, &whole);
    free(whole.samples);
}

void answers_caller_finished(gw_answers *self, const void *caller)
{
    if (!self->caller || caller != self->caller)
        return;
    self->caller = NULL;
    play(self, self->waiting);
}

void answers_give(gw_answers *self, answer_event event, const gw_record *record, const void *caller)
{
    const answer_settings *settings = self->settings;
    if (!settings)
        return;
    const answer *chosen = NULL;
    if (event <= ANSWER_INCOMPLETE && !(chosen = find_special(settings, "rule", record)))
        chosen = find_special(settings, "kind", record);
    const sound made = make_sound(settings, chosen ? chosen : &settings->by_event[event], record);
    if (caller && caller == self->caller)
        free(self->waiting.samples);
    else if (caller)
        answers_caller_finished(self, self->caller);
    if (!caller) {
        play(self, made);
        return;
    }
    self->waiting = made;
    self->caller = caller;
}

/* It waits for a pause in the traffic, but for no more than a tenth of its period. */
void answers_tick(gw_answers *self, uint64_t now_ms, bool receiving)
{
    const answer_settings *settings = self->settings;
    if (!settings || !settings->ident_s)
        return;
    const bool sending = relay_is_sending(self->relay);
    self->identifying &= sending;
    self->used |= sending && !self->identifying;
    const uint64_t period_ms = (uint64_t)settings->ident_s * 1000;
    const uint64_t due_ms =
        self->ident_ms + period_ms + (sending || receiving ? period_ms / 10 : 0);
    if (now_ms < due_ms || self->identifying || (settings->ident_only_if_used && !self->used))
        return;
    self->ident_ms = now_ms;
    self->used = false;
    self->identifying = !sending;
    play(self, make_sound(settings, &settings->ident, NULL));
}
