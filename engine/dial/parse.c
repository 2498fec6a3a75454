/* Reading a plan file: a version, settings, then sections of "name = value" lines. */
#include <stdio.h>
#include <string.h>

#include "address/text.h"
#include "common/keys.h"
#include "dial/reader.h"

typedef struct parser parser;
typedef bool line_reader(parser *p, td_span name, td_span value);

struct parser {
    td_reader *reader;
    line_reader *read_line; /* of the current section, which fills in one of: */
    td_route *rule;
    td_name *table;
    td_mode *mode;
    unsigned given; /* a bit for each field that the rule has had */
};

/* ---- Modes ---- */

/* Numbered as they are first named. -1 after a fault. */
static int find_mode(td_reader *reader, td_span text)
{
    td_plan *plan = reader->plan;
    const char *name = td_read_word(reader, text, "a mode's name");
    if (!name)
        return -1;
    for (uint32_t i = 0; i < plan->about.modes; i++)
        if (strcmp(plan->modes[i].name, name) == 0)
            return (int)i;
    if (plan->about.modes == TD_MAX_MODES) {
        td_fault(reader, TD_ERR_LIMIT, text.at, "more than %d modes", TD_MAX_MODES);
        return -1;
    }
    plan->modes[plan->about.modes] = (td_mode){.name = name, .at = text.at};
    return (int)plan->about.modes++;
}

static bool read_modes(td_reader *reader, td_span value, uint32_t *modes)
{
    *modes = 0;
    do {
        const int mode = find_mode(reader, td_split(&value, ","));
        if (mode < 0)
            return false;
        *modes |= 1u << mode;
    } while (!td_is_empty(value));
    return true;
}

static bool read_mode_line(parser *p, td_span name, td_span value)
{
    static const char *const fields[] = {"timeout", NULL};
    return td_read_choice(p->reader, name, fields) == 0 &&
           td_read_time(p->reader, value, true, &p->mode->timeout_ms);
}

static bool open_mode(parser *p, td_span name)
{
    const int mode = find_mode(p->reader, name);
    if (mode < 0)
        return false;
    p->mode = &p->reader->plan->modes[mode];
    if (p->mode->defined)
        return td_syntax(p->reader, name.at, "there is already a mode %s", p->mode->name);
    if (mode > 0 && !p->reader->plan->modes[0].defined)
        return td_syntax(p->reader, name.at, "define the first mode above the rules that name one");
    p->mode->defined = true;
    p->read_line = read_mode_line;
    return true;
}

/* ---- Rules ---- */

enum { KEYS, EXCEPT, KIND, TARGET, VIA, SEND, STATION, WAIT, REFUSE, MODE, NEXT_MODE, GUARD };
static const char *const rule_fields[] = {"keys",      "except",  "kind", "target", "via",
                                          "send",      "station", "wait", "refuse", "mode",
                                          "next-mode", "guard",   NULL};
static const char *const timers[] = {"short", "long", NULL};

static bool add_choice(td_reader *reader, td_pattern **pattern, td_span value)
{
    td_pattern *more = td_read_pattern(reader, value, NULL);
    return (*pattern = td_join_patterns(reader, TD_CHOICE, *pattern, more));
}

static bool read_text(td_reader *reader, td_span value, td_piece **pieces, const char **written)
{
    return (*pieces = td_read_template(reader, value)) &&
           (*written = td_keep(reader, td_unquote(value)));
}

static bool read_rule_line(parser *p, td_span name, td_span value)
{
    td_reader *reader = p->reader;
    td_route *rule = p->rule;
    const int field = td_read_choice(reader, name, rule_fields);
    if (field < 0)
        return false;
    if (field != EXCEPT && p->given >> field & 1)
        return td_syntax(reader, name.at, "rule %s already has its \"%s\"", rule->about.name,
                         rule_fields[field]);
    p->given |= 1u << field;
    switch (field) {
    case KEYS:
        return add_choice(reader, &rule->pattern, value) &&
               (rule->about.keys = td_keep(reader, value));
    case EXCEPT:
        return add_choice(reader, &rule->except, value);
    case KIND:
        return (rule->about.kind = td_read_word(reader, td_unquote(value), "a kind"));
    case GUARD:
        return (rule->about.guard = td_read_word(reader, td_unquote(value), "a guard's name"));
    case TARGET:
        return read_text(reader, value, &rule->target, &rule->about.target);
    case VIA:
        return read_text(reader, value, &rule->via, &rule->about.via);
    case SEND:
        return read_text(reader, value, &rule->send, &rule->about.send);
    case STATION:
        return (rule->station = td_read_template(reader, value));
    case REFUSE:
        return (rule->refusal = td_read_template(reader, value));
    case WAIT:
        rule->wait = TD_WAIT_SHORT + td_read_choice(reader, value, timers);
        return reader->status == TD_OK;
    case MODE:
        return read_modes(reader, td_unquote(value), &rule->modes);
    default:
        rule->next_mode = find_mode(reader, td_unquote(value));
        return rule->next_mode >= 0;
    }
}

static bool open_rule(parser *p, td_span text, const char *at)
{
    const td_plan *plan = p->reader->plan;
    const char *name = td_read_word(p->reader, text, "a rule's name");
    for (size_t i = 0; name && i < plan->rule_count; i++)
        if (strcmp(plan->rules[i]->about.name, name) == 0)
            return td_syntax(p->reader, text.at, "there is already a rule %s, on line %u", name,
                             plan->rules[i]->about.line);
    p->given = 0;
    p->read_line = read_rule_line;
    return (p->rule = td_add_rule(p->reader, name, at));
}

/* ---- Patterns and tables ---- */

static td_name *define(td_reader *reader, const char *word, const char *at)
{
    td_name *name = td_find_name(reader, word, at);
    if (!name)
        return NULL;
    if (name->defined) {
        td_syntax(reader, at, "<%s> is already defined", word);
        return NULL;
    }
    name->defined = true;
    name->at = at;
    return name;
}

static td_name *define_own(td_reader *reader, td_span text)
{
    static const char *const reserved[] = {"keys", "x", "home", "away", "region"};
    for (size_t i = 0; i < sizeof reserved / sizeof *reserved; i++)
        if (td_says(text, reserved[i])) {
            td_syntax(reader, text.at, "the name <%s> is built in; choose another", reserved[i]);
            return NULL;
        }
    return define(reader, td_read_word(reader, text, "a name"), text.at);
}

static bool read_pattern_line(parser *p, td_span name, td_span value)
{
    td_name *defined = define_own(p->reader, name);
    return defined && (defined->pattern = td_read_pattern(p->reader, value, NULL));
}

static bool add_entry(parser *p, td_span keys, td_span text)
{
    td_reader *reader = p->reader;
    if (++reader->entry_count > TD_MAX_ENTRIES)
        return td_fault(reader, TD_ERR_LIMIT, keys.at, "more than %d entries in tables",
                        TD_MAX_ENTRIES);
    char *dialled = td_keep(reader, keys);
    td_entry *entry = td_take(reader, sizeof *entry), **end = &p->table->entries;
    if (!dialled || !entry || !(entry->text = td_keep(reader, td_unquote(text))))
        return false;
    bool valid = !td_is_empty(keys) && !td_is_empty(text);
    for (char *c = dialled; *c; c++) {
        valid &= td_key_index(*c) >= 0;
        *c = td_capital(*c);
    }
    if (!valid)
        return td_syntax(reader, keys.at,
                         "an entry is KEYS=TEXT, such as 21=A; quote a text that "
                         "has spaces");
    for (; *end; end = &(*end)->next)
        if (strcmp((*end)->keys, dialled) == 0)
            return td_syntax(reader, keys.at, "%.40s is already in this table", dialled);
    entry->keys = dialled;
    *end = entry;
    return true;
}

/* A word or a quoted text, which it steps past together with the separators behind it. */
static td_span read_entry_text(td_span *rest)
{
    td_span text = *rest;
    if (!td_is_empty(text) && *text.at == '"') {
        rest->at++;
        td_split(rest, "\"");
        text.end = rest->at;
    } else {
        text = td_split(rest, " \t,");
    }
    while (!td_is_empty(*rest) && strchr(" \t,", *rest->at))
        rest->at++;
    return text;
}

static bool read_table_line(parser *p, td_span keys, td_span rest)
{
    if (td_says(keys, "called"))
        return (p->table->called = td_keep(p->reader, td_unquote(rest)));
    while (add_entry(p, keys, read_entry_text(&rest))) {
        if (td_is_empty(rest))
            return true;
        keys = td_split(&rest, "=");
        rest = td_trim(rest);
    }
    return false;
}

/* ---- The file ---- */

static bool read_setting_line(parser *p, td_span name, td_span value)
{
    return td_read_setting(p->reader, name, value);
}

static bool open_section(parser *p, td_span line)
{
    enum { RULE, TABLE, MODE_SECTION, PATTERNS, REGIONS };
    static const char *const sections[] = {"rule", "table", "mode", "patterns", "regions", NULL};
    if (line.end[-1] != ']')
        return td_syntax(p->reader, line.at, "a section's heading must end in ]");
    td_span name = td_trim((td_span){line.at + 1, line.end - 1});
    const int section = td_read_choice(p->reader, td_split(&name, " \t"), sections);
    name = td_trim(name);
    if (section >= PATTERNS && !td_is_empty(name))
        return td_syntax(p->reader, name.at, "[%s] takes no name", sections[section]);
    p->read_line = section == PATTERNS ? read_pattern_line : read_table_line;
    switch (section) {
    case RULE:
        return open_rule(p, name, line.at);
    case MODE_SECTION:
        return open_mode(p, name);
    case TABLE:
        return (p->table = define_own(p->reader, name));
    case REGIONS:
        return (p->reader->plan->regions = p->table = define(p->reader, "region", line.at));
    default:
        return section == PATTERNS;
    }
}

static bool read_version(td_reader *reader, td_span line)
{
    const char *at = line.at;
    const bool named = td_says(td_split(&line, "="), "tonedial-plan");
    line = td_unquote(td_trim(line));
    const td_span value = line;
    const long version = td_read_count(&line);
    if (named && version > TD_PLAN_FORMAT)
        return td_syntax(reader, value.at,
                         "this plan has format %.*s, and this tonedial reads only format %d: "
                         "it needs a newer tonedial",
                         TD_QUOTE(value), TD_PLAN_FORMAT);
    line = td_trim(line);
    if (named && !td_is_empty(line) && *line.at == '#')
        return td_syntax(reader, line.at, "a comment after a value starts with ;, as # is a key");
    if (!named || version < 1 || !td_is_empty(line))
        return td_syntax(reader, at, "a plan must start with \"tonedial-plan = %d\"",
                         TD_PLAN_FORMAT);
    return true;
}

static td_span without_comment(const parser *p, td_span line)
{
    bool quoted = false;
    for (const char *c = line.at; c < line.end; c++) {
        quoted ^= *c == '"';
        if (*c == ';' && !quoted)
            line.end = c;
    }
    if (!td_is_empty(line) && *line.at == '#') {
        /* A comment too, unless it starts an entry of a table. */
        const char *c = line.at + strspn(line.at, TD_KEYS "abcd");
        if (p->read_line != read_table_line || c[strspn(c, " \t")] != '=' || c[1] == '=')
            line.end = line.at;
    }
    return td_trim(line);
}

static bool read_line(parser *p, td_span line)
{
    if (!p->read_line) {
        p->read_line = read_setting_line;
        return read_version(p->reader, line);
    }
    if (*line.at == '[')
        return open_section(p, line);
    if (!memchr(line.at, '=', (size_t)(line.end - line.at)))
        return td_syntax(p->reader, line.at, "\"%.*s\" is not \"name = value\" or a [section]",
                         TD_QUOTE(line));
    const td_span name = td_split(&line, "=");
    return p->read_line(p, name, td_trim(line));
}

bool td_read_plan(td_reader *reader)
{
    parser p = {.reader = reader};
    td_span rest = td_span_of(reader->plan->about.text);
    while (!td_is_empty(rest)) {
        const td_span line = without_comment(&p, td_split(&rest, "\n"));
        if (!td_is_empty(line) && !read_line(&p, line))
            return false;
    }
    return p.read_line || read_version(reader, rest);
}
