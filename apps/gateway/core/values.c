/* The values of a section's entries, as texts, numbers, choices, lists, paths and addresses. */
#include <ctype.h>
#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/lib/base/number.h"
#include "core/endpoint.h"
#include "core/memory.h"
#include "core/section.h"

const char *section_require(gw_section *section, const char *key)
{
    if (!section_find(section, key))
        section_fault(section, NULL, "this [%s] needs '%s = ...'", section->kind, key);
    return key;
}

/* A value may stand in double quotes, as people write it in other programs' settings. */
static const char *unquoted(gw_section *section, const char *value)
{
    const size_t length = strlen(value);
    if (*value != '"' || strchr(value + 1, '"') != value + length - 1)
        return value;
    return section_own(section, must(strndup(value + 1, length - 2)), free);
}

const char *section_verbatim(gw_section *section, const char *key)
{
    gw_entry *entry = section_find(section, key);
    if (!entry)
        return NULL;
    entry->used = true;
    if (!*entry->value)
        section_fault(section, key, "'%s' has no value", key);
    return *entry->value ? entry->value : NULL;
}

const char *section_text(gw_section *section, const char *key, const char *fallback)
{
    const char *value = section_verbatim(section, key);
    return value ? unquoted(section, value) : fallback;
}

long section_number(gw_section *section, const char *key, long fallback, long lowest, long highest)
{
    const char *text = section_text(section, key, NULL);
    td_error error;
    if (text && !parse_integer(text, lowest, highest, &fallback, &error))
        section_fault(section, key, "%s: %s", key, error.message);
    return fallback;
}

uint32_t section_rate(gw_section *section, const char *key, uint32_t fallback)
{
    const char *text = section_text(section, key, NULL);
    td_error error;
    if (text && !parse_rate(text, &fallback, &error))
        section_fault(section, key, "%s: %s", key, error.message);
    return fallback;
}

static int find_name(const char *text, const char *const *names)
{
    for (int i = 0; names[i]; i++) {
        const size_t length = keys_agree(text, names[i]);
        if (!text[length] && !names[i][length])
            return i;
    }
    return -1;
}

bool section_flag(gw_section *section, const char *key, bool fallback)
{
    static const char *const names[] = {"no", "yes", "false", "true", "off", "on", "0", "1", NULL};
    const char *text = section_text(section, key, NULL);
    const int found = text ? find_name(text, names) : -1;
    if (text && found < 0)
        section_fault(section, key, "'%s' is yes or no, not '%s'", key, text);
    return found < 0 ? fallback : found % 2;
}

int section_pick(gw_section *section, const char *key, const char *text, const char *const *names)
{
    const int found = find_name(text, names);
    if (found >= 0)
        return found;
    char all[208] = "";
    for (size_t i = 0, used = 0; names[i] && used < sizeof all; i++)
        used += (size_t)snprintf(all + used, sizeof all - used, "%s%s", i ? ", " : "", names[i]);
    section_fault(section, key, "'%s' is one of %s; not '%s'", key, all, text);
    return 0;
}

int section_choice(gw_section *section, const char *key, const char *const *names)
{
    return section_pick(section, key, section_text(section, key, names[0]), names);
}

td_encoding section_encoding(gw_section *section, const char *key, td_encoding fallback)
{
    static const char *const names[] = {
        [TD_S16] = "s16", [TD_F32] = "f32", [TD_ULAW] = "ulaw", [TD_ALAW] = "alaw", NULL};
    return section_pick(section, key, section_text(section, key, names[fallback]), names);
}

const char *const *section_list(gw_section *section, const char *key)
{
    const char *text = section_text(section, key, NULL);
    if (!text)
        return NULL;
    const char **items = section_alloc(section, (strlen(text) / 2 + 2) * sizeof *items);
    char *rest = section_own(section, must_copy(text), free);
    size_t count = 0;
    for (char *item; (item = strsep(&rest, ","));) {
        item += strspn(item, " \t");
        for (size_t length = strlen(item); length && isspace((unsigned char)item[length - 1]);)
            item[--length] = '\0';
        if (*item)
            items[count++] = item;
    }
    if (!count)
        section_fault(section, key, "'%s' has no value", key);
    return items;
}

const char *section_resolve(gw_section *section, const char *path)
{
    if (!path || *path == '/' || !strcmp(path, "-"))
        return path;
    return section_own(section, format_text("%s/%s", section->folder, path), free);
}

const char *section_path(gw_section *section, const char *key)
{
    return section_resolve(section, section_text(section, key, NULL));
}

void section_check_writable(gw_section *section, const char *key, const char *path)
{
    char *copy = must_copy(path);
    if (access(path, W_OK) < 0 && (errno != ENOENT || access(dirname(copy), W_OK) < 0))
        section_fault(section, key, "cannot write %s: %m", path);
    free(copy);
}

/* Only the folder must be there. Rights are not looked at, as --check may run as another user. */
const char *section_output_path(gw_section *section, const char *key)
{
    const char *path = section_path(section, key);
    struct stat file;
    if (!path || !strcmp(path, "-"))
        return path;
    const char *folder = dirname(section_own(section, must_copy(path), free));
    if (stat(path, &file) == 0 && S_ISDIR(file.st_mode))
        section_fault(section, key, "cannot write to %s: it is a folder", path);
    else if (stat(folder, &file) == 0 ? !S_ISDIR(file.st_mode) : errno != EACCES)
        section_fault(section, key, "cannot write to %s: there is no folder %s", path, folder);
    return path;
}

const struct sockaddr *section_address(gw_section *section, const char *key)
{
    const char *text = section_text(section, key, NULL);
    if (!text)
        return NULL;
    gw_endpoint *address = section_alloc(section, sizeof *address);
    if (endpoint_parse(address, text) && endpoint_port(&address->any))
        return &address->any;
    section_fault(section, key,
                  "'%s' is a port, or a numeric address and a port such as "
                  "127.0.0.1:4000 or [::1]:4000; not '%s'",
                  key, text);
    return NULL;
}

bool section_next(gw_section *section, const char *prefix, size_t *cursor, const char **rest,
                  const char **value)
{
    const size_t length = strlen(prefix);
    while (*cursor < section->count) {
        gw_entry *entry = &section->entries[(*cursor)++];
        if (keys_agree(prefix, entry->key) == length &&
            isblank((unsigned char)entry->key[length])) {
            *rest = entry->key + length + strspn(entry->key + length, " \t");
            *value = section_text(section, entry->key, "");
            return true;
        }
    }
    return false;
}
