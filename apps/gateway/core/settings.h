/* A settings file as sections of entries, and the calls with which each part reads its own.
 *
 * No call here fails. A faulty value is noted with its line and the fallback is returned, so a part
 * reads on without checking; the first fault is what the user sees. An entry that no part asks for
 * is a fault too. Keys match in any letter case, and with - for _. All that is returned lives as
 * long as the settings do. */
#ifndef GATEWAY_SETTINGS_H
#define GATEWAY_SETTINGS_H

#include <sys/socket.h>
#include <tonedial/base.h>

enum {
    SETTINGS_VERSION = 1,
    SETTINGS_MAX_BYTES = 1 << 20,
    SETTINGS_MAX_SECTIONS = 4096,
    SETTINGS_MAX_ENTRIES = 1024, /* in one section */
    SETTINGS_MAX_NAME = 64,      /* bytes in a section's name */
};

typedef struct gw_settings gw_settings;
typedef struct gw_section gw_section; /* [kind] or [kind name] */

/* `text` is UTF-8. Relative paths in it start at `folder`. */
gw_settings *settings_parse(const char *text, const char *folder);
gw_settings *settings_hold(gw_settings *settings);
void settings_release(gw_settings *settings); /* the last release frees; NULL is allowed */

gw_section *settings_section(const gw_settings *settings, size_t index); /* NULL past the last */

/* Just after parsing: what has stopped it before the end of the text, or NULL. */
const td_error *settings_syntax_fault(const gw_settings *settings);

/* To be called when every part has read its entries. NULL if all is well. */
const td_error *settings_fault(gw_settings *settings);

/* In the order in which they were noted; NULL past the last. */
const td_error *settings_warning(const gw_settings *settings, size_t index);

const char *section_kind(const gw_section *section); /* in lower case */
const char *section_name(const gw_section *section); /* "" if it has none */

/* Notes a fault at the line of `key`, or of the heading if that is NULL or absent. */
__attribute__((format(printf, 3, 4))) void section_fault(gw_section *section, const char *key,
                                                         const char *format, ...);

/* The same for what can run, but will probably not do what was meant. */
__attribute__((format(printf, 3, 4))) void section_warn(gw_section *section, const char *key,
                                                        const char *format, ...);

/* Notes a fault if `key` is absent. Returns `key`, to be passed to one of the calls below. */
const char *section_require(gw_section *section, const char *key);

const char *section_text(gw_section *section, const char *key, const char *fallback);
const char *section_verbatim(gw_section *section, const char *key); /* with any quotes around it */
long section_number(gw_section *section, const char *key, long fallback, long lowest, long highest);
uint32_t section_rate(gw_section *section, const char *key, uint32_t fallback); /* 48000 or 48k */
bool section_flag(gw_section *section, const char *key, bool fallback);         /* yes or no */

/* The index of the value among `names`, which end in NULL; 0 if it is absent. _pick does the
 * same for a part of the value. */
int section_choice(gw_section *section, const char *key, const char *const *names);
int section_pick(gw_section *section, const char *key, const char *text, const char *const *names);
td_encoding section_encoding(gw_section *section, const char *key, td_encoding fallback);

/* A value's parts between commas, ending in NULL. NULL if it is absent. */
const char *const *section_list(gw_section *section, const char *key);

/* A path, taken from the settings file's folder if it is relative; "-" stays. NULL if absent. */
const char *section_path(gw_section *section, const char *key);
const char *section_output_path(gw_section *section,
                                const char *key); /* its folder must be there */
const char *section_resolve(gw_section *section, const char *path);

/* "PORT" (on loopback), "IPV4:PORT" or "[IPV6]:PORT". NULL if it is absent or faulty. */
const struct sockaddr *section_address(gw_section *section, const char *key);

/* Steps through the entries "prefix REST = value". Start with *cursor at 0. */
bool section_next(gw_section *section, const char *prefix, size_t *cursor, const char **rest,
                  const char **value);

/* Zeroed memory, and any other object, that is freed with the settings. */
void *section_alloc(gw_section *section, size_t size);
void *section_own(gw_section *section, void *object, void (*destroy)(void *));

/* Notes a fault if another section has claimed the same thing, such as "standard input". */
void section_claim(gw_section *section, const char *key, const char *what);
bool settings_claimed(const gw_settings *settings, const char *what);

/* Makes the present state of a file a part of the section, so that a reload sees a change. */
void section_depend(gw_section *section, const char *path);

/* The same for a fact about the section that other sections decide. */
void section_depend_on_flag(gw_section *section, bool flag);

/* Notes a fault unless the file or folder can be written to, or made. */
void section_check_writable(gw_section *section, const char *key, const char *path);

/* No fault will quote a line that is not understood, as it may be a secret that was mistyped. */
void section_keep_secret(gw_section *section);

/* Whether two sections say the same, and their files are as they were. */
bool section_same(const gw_section *a, const gw_section *b);

#endif
