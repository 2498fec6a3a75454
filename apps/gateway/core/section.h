/* What settings.c, which parses, shares with values.c, which interprets. */
#ifndef GATEWAY_SECTION_H
#define GATEWAY_SECTION_H

#include "core/settings.h"

typedef struct gw_entry {
    char *key, *value;
    unsigned line;
    bool used;
} gw_entry;

struct gw_section {
    gw_settings *settings;
    const char *folder; /* of the file */
    char *kind, *name;
    unsigned line;
    gw_entry *entries;
    size_t count;
    uint64_t files_stamp;
    bool secret;
    const char *claim;
};

/* How many leading characters two keys share, ignoring case and taking - as _. */
size_t keys_agree(const char *a, const char *b);

gw_entry *section_find(const gw_section *section, const char *key);

#endif
