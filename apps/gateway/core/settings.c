#include <ctype.h>
#include <ini.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "apps/lib/base/list.h"
#include "core/memory.h"
#include "core/section.h"

typedef struct owned {
    struct owned *next;
    void *object;
    void (*destroy)(void *);
} owned;

struct gw_settings {
    unsigned holders;
    char *folder;
    gw_section *sections[SETTINGS_MAX_SECTIONS];
    size_t count;
    owned *owned;
    td_error fault;
    LIST(td_error) warnings;
};

typedef struct reader {
    gw_settings *settings;
    const char *next;
    unsigned line;
} reader;

__attribute__((format(printf, 3, 0))) static void note_list(gw_settings *settings, unsigned line,
                                                            const char *format, va_list arguments)
{
    if (settings->fault.message[0])
        return;
    settings->fault.line = line;
    vsnprintf(settings->fault.message, sizeof settings->fault.message, format, arguments);
}

__attribute__((format(printf, 3, 4))) static void note(gw_settings *settings, unsigned line,
                                                       const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    note_list(settings, line, format, arguments);
    va_end(arguments);
}

void section_fault(gw_section *section, const char *key, const char *format, ...)
{
    const gw_entry *entry = key ? section_find(section, key) : NULL;
    va_list arguments;
    va_start(arguments, format);
    note_list(section->settings, entry ? entry->line : section->line, format, arguments);
    va_end(arguments);
}

void section_warn(gw_section *section, const char *key, const char *format, ...)
{
    const gw_entry *entry = key ? section_find(section, key) : NULL;
    td_error warning = {.line = entry ? entry->line : section->line};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning.message, sizeof warning.message, format, arguments);
    va_end(arguments);
    LIST_ADD(&section->settings->warnings, warning);
}

const td_error *settings_warning(const gw_settings *settings, size_t index)
{
    return index < settings->warnings.count ? &settings->warnings.item[index] : NULL;
}

static int folded(char c)
{
    return c == '-' ? '_' : tolower((unsigned char)c);
}

size_t keys_agree(const char *a, const char *b)
{
    size_t length = 0;
    while (a[length] && folded(a[length]) == folded(b[length]))
        length++;
    return length;
}

gw_entry *section_find(const gw_section *section, const char *key)
{
    for (size_t i = 0; i < section->count; i++) {
        const size_t length = keys_agree(key, section->entries[i].key);
        if (!key[length] && !section->entries[i].key[length])
            return &section->entries[i];
    }
    return NULL;
}

static char *copy_trimmed(const char *from, const char *to)
{
    from += strspn(from, " \t");
    while (to > from && isspace((unsigned char)to[-1]))
        to--;
    return must(strndup(from, to > from ? (size_t)(to - from) : 0));
}

/* inih reports no empty section and cuts long headings short, so headings are read here. */
static void begin_section(reader *in, const char *heading)
{
    gw_settings *settings = in->settings;
    const char *end = strchr(heading, ']');
    if (!end || !strchr(";#", end[1 + strspn(end + 1, " \t")])) {
        note(settings, in->line, "a heading is [kind] or [kind name], alone on its line");
        return;
    }
    if (settings->count == SETTINGS_MAX_SECTIONS) {
        note(settings, in->line, "there are more than %d sections", SETTINGS_MAX_SECTIONS);
        return;
    }
    heading += strspn(heading, " \t");
    const char *gap = heading + strcspn(heading, " \t]");
    gw_section *section = must_alloc(sizeof *section);
    *section = (gw_section){settings, settings->folder, .kind = copy_trimmed(heading, gap),
                            .name = copy_trimmed(gap, end), .line = in->line};
    for (char *c = section->kind; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    if (strlen(section->name) > SETTINGS_MAX_NAME)
        note(settings, in->line, "a name has at most %d bytes", SETTINGS_MAX_NAME);
    for (size_t i = 0; i < settings->count; i++) {
        const gw_section *other = settings->sections[i];
        if (!strcmp(other->name, section->name) && !strcmp(other->kind, section->kind))
            note(settings, in->line, "this heading is in line %u already", other->line);
    }
    settings->sections[settings->count++] = section;
}

/* A remark follows a space, outside quotes. As # is a key too, it needs a value before it and a
 * space after it. */
static void cut_remark(char *line)
{
    char quote = 0, last = 0;
    for (char *c = line + 1; *c; c++) {
        const bool spaced = isblank((unsigned char)c[-1]);
        if (quote)
            quote = *c == quote ? 0 : quote;
        else if ((*c == '"' || *c == '\'') && (spaced || c[-1] == '='))
            quote = *c;
        else if (spaced && (*c == ';' || (*c == '#' && c[1] == ' ' && last != '='))) {
            *c = '\0';
            return;
        }
        last = isblank((unsigned char)*c) ? last : *c;
    }
}

/* Text that was copied from a page has no-break spaces. */
static char *copy_with_plain_spaces(const char *text)
{
    char *copy = must_copy(text), *to = copy;
    for (; *text; text++) {
        const bool no_break = text[0] == '\xc2' && text[1] == '\xa0';
        *to++ = no_break ? ' ' : *text;
        text += no_break;
    }
    *to = '\0';
    return copy;
}

/* Hands inih a line. It would take an indented line to continue the one before, and would read the
 * tail of a long line as a line of its own. */
static char *read_line(char *line, int size, void *context)
{
    reader *in = context;
    if (!*in->next || in->settings->fault.message[0])
        return NULL;
    in->line++;
    const char *start = in->next + strspn(in->next, " \t\v\f");
    const size_t length = strcspn(start, "\r\n");
    in->next = start + length;
    in->next += *in->next == '\r';
    in->next += *in->next == '\n';
    if (length >= (size_t)size - 1 && !strchr(";#", *start))
        note(in->settings, in->line, "a line has at most %d bytes", size - 2);
    snprintf(line, (size_t)size, "%.*s", (int)length, start);
    if (*line == '[')
        begin_section(in, line + 1);
    if (strchr("[;#", *line))
        *line = '\0';
    else
        cut_remark(line);
    return line;
}

static int take_entry(void *context, const char *heading, const char *key, const char *value)
{
    (void)heading;
    reader *in = context;
    gw_settings *settings = in->settings;
    gw_section *section = settings->count ? settings->sections[settings->count - 1] : NULL;
    const gw_entry *earlier = section ? section_find(section, key) : NULL;
    if (!section) {
        note(settings, in->line, "'%s' comes before any [heading]", key);
    } else if (earlier) {
        note(settings, in->line, "'%s' is set in line %u already", key, earlier->line);
    } else if (section->count == SETTINGS_MAX_ENTRIES) {
        note(settings, in->line, "a section has at most %d entries", SETTINGS_MAX_ENTRIES);
    } else {
        section->entries =
            must(reallocarray(section->entries, section->count + 1, sizeof *earlier));
        section->entries[section->count++] =
            (gw_entry){must_copy(key), must_copy(value), in->line, false};
    }
    return 1;
}

gw_settings *settings_parse(const char *text, const char *folder)
{
#ifdef HAVE_INI_MAX_LINE /* Debian's inih can be told to take long lines, and a ; within quotes */
    ini_use_stack = ini_allow_inline_comments = false;
    ini_max_line = ini_initial_alloc = 4096 + 2;
#endif
    gw_settings *settings = must_alloc(sizeof *settings);
    settings->holders = 1;
    settings->folder = must_copy(folder);
    char *plain = copy_with_plain_spaces(text);
    reader in = {settings, plain, 0};
    const int line = ini_parse_stream(read_line, &in, take_entry, &in);
    free(plain);
    if (line) { /* it is before any fault of ours, as reading stops at those */
        settings->fault.message[0] = '\0';
        note(settings, line > 0 ? (unsigned)line : 0, "expected 'name = value' or a [heading]");
    }
    return settings;
}

gw_settings *settings_hold(gw_settings *settings)
{
    settings->holders++;
    return settings;
}

static void free_section(gw_section *section)
{
    for (size_t i = 0; i < section->count; i++) {
        free(section->entries[i].key);
        free(section->entries[i].value);
    }
    free(section->entries);
    free(section->kind);
    free(section->name);
    free(section);
}

void settings_release(gw_settings *settings)
{
    if (!settings || --settings->holders)
        return;
    for (owned *item = settings->owned, *next; item; item = next) {
        next = item->next;
        item->destroy(item->object);
        free(item);
    }
    for (size_t i = 0; i < settings->count; i++)
        free_section(settings->sections[i]);
    free(settings->warnings.item);
    free(settings->folder);
    free(settings);
}

gw_section *settings_section(const gw_settings *settings, size_t index)
{
    return index < settings->count ? settings->sections[index] : NULL;
}

const td_error *settings_syntax_fault(const gw_settings *settings)
{
    return settings->fault.message[0] ? &settings->fault : NULL;
}

const td_error *settings_fault(gw_settings *settings)
{
    for (size_t s = 0; s < settings->count; s++) {
        const gw_section *section = settings->sections[s];
        for (size_t i = 0; i < section->count; i++)
            if (!section->entries[i].used)
                note(settings, section->entries[i].line, "this [%s] has no setting '%s'",
                     section->kind, section->secret ? "..." : section->entries[i].key);
    }
    return settings_syntax_fault(settings);
}

const char *section_kind(const gw_section *section)
{
    return section->kind;
}

const char *section_name(const gw_section *section)
{
    return section->name;
}

void *section_own(gw_section *section, void *object, void (*destroy)(void *))
{
    owned *item = must_alloc(sizeof *item);
    *item = (owned){section->settings->owned, object, destroy};
    section->settings->owned = item;
    return object;
}

void *section_alloc(gw_section *section, size_t size)
{
    return section_own(section, must_alloc(size), free);
}

void section_claim(gw_section *section, const char *key, const char *what)
{
    for (size_t i = 0; i < section->settings->count; i++) {
        const gw_section *other = section->settings->sections[i];
        if (other->claim && !strcmp(other->claim, what))
            section_fault(section, key, "the section in line %u has %s already", other->line, what);
    }
    section->claim = section_own(section, must_copy(what), free);
}

bool settings_claimed(const gw_settings *settings, const char *what)
{
    for (size_t i = 0; i < settings->count; i++)
        if (settings->sections[i]->claim && !strcmp(settings->sections[i]->claim, what))
            return true;
    return false;
}

void section_depend(gw_section *section, const char *path)
{
    struct stat file = {0};
    (void)stat(path, &file);
    const uint64_t facts[] = {file.st_ino, file.st_size, file.st_mtim.tv_sec, file.st_mtim.tv_nsec};
    for (size_t i = 0; i < sizeof facts / sizeof *facts; i++)
        section->files_stamp = (section->files_stamp ^ facts[i]) * 0x100000001b3u; /* FNV's prime */
}

void section_depend_on_flag(gw_section *section, bool flag)
{
    section->files_stamp ^= flag;
}

void section_keep_secret(gw_section *section)
{
    section->secret = true;
}

bool section_same(const gw_section *a, const gw_section *b)
{
    if (strcmp(a->name, b->name) != 0 || strcmp(a->kind, b->kind) != 0 || a->count != b->count ||
        a->files_stamp != b->files_stamp)
        return false;
    for (size_t i = 0; i < a->count; i++) {
        const gw_entry *twin = section_find(b, a->entries[i].key);
        if (!twin || strcmp(twin->value, a->entries[i].value) != 0)
            return false;
    }
    return true;
}
