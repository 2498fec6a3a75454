/* One line of the directory. Entries hold callsigns, never keys, so one directory serves any plan.
 *
 * Every field but `name` is checked against a narrow alphabet. `name` is free UTF-8 without
 * control characters: escape it wherever it goes. */
#ifndef APPS_LIB_DIRECTORY_ENTRY_H
#define APPS_LIB_DIRECTORY_ENTRY_H

#include <tonedial/base.h>

/* Bytes, with the NUL. */
enum { ADDRESS_SIZE = 32, ENTRY_NAME_SIZE = 128, TRUNK_SIZE = 160 };

/* The address of the route to the international gateway, which picks among the countries' routes.
 */
#define INTERNATIONAL_GATEWAY "international"

typedef enum entry_type {
    ENTRY_STATION,   /* OE1KBC */
    ENTRY_CLUB,      /* OE1XKD. Clubs may share a suffix, and then XKD/10 means the one in OE1 */
    ENTRY_EXTENSION, /* OE5AOC/10: a further phone of a listed station or club, 10 to 90 */
    ENTRY_SERVICE,   /* 805000@OE9 on that exchange alone, or 5001 on every one */
    ENTRY_GATEWAY,   /* 901234@OE1 or 901234, likewise */
    ENTRY_ROUTE,     /* OE1 or S5, a prefix of calls; or INTERNATIONAL_GATEWAY */
    ENTRY_TYPES
} entry_type;

typedef struct directory_entry {
    entry_type type;
    char address[ADDRESS_SIZE]; /* unique in the directory */
    char name[ENTRY_NAME_SIZE]; /* a first name, or what a service or route is; may be empty */
    char forward[ADDRESS_SIZE]; /* the address, not a route's, that gets its calls; may be empty */
    char trunk[TRUNK_SIZE];     /* a route's far end; of others, where calls are delivered, or "" */
    bool pbx;                   /* a station or club with its own PBX, which takes further digits */
    bool strip;                 /* a route that drops its prefix from what it sends */
} directory_entry;

/* An address taken apart. Parts that it lacks are empty. */
typedef struct address_parts {
    char call[ADDRESS_SIZE];      /* OE5AOC */
    char region[ADDRESS_SIZE];    /* OE5: of a call, up to its last digit; of a number, after @ */
    char suffix[ADDRESS_SIZE];    /* AOC */
    char extension[ADDRESS_SIZE]; /* 10 */
    char number[ADDRESS_SIZE];    /* 805000 */
} address_parts;

/* Also takes what a plan may give as a target: AOC and AOC/10 have a suffix and no call. */
address_parts address_split(const char *address);

/* A trunk, sip:[USER@]HOST[:PORT] or iax:[USER@]HOST[:PORT], taken apart. It has no password. */
typedef struct trunk_parts {
    bool iax;
    char user[TRUNK_SIZE]; /* letters, digits and . _ - ; may be empty */
    char host[TRUNK_SIZE]; /* letters, digits and . - ; or an IPv6 address in brackets */
    unsigned port;         /* 0 if not given */
} trunk_parts;

bool trunk_split(const char *trunk, trunk_parts *parts);

/* An entry's fields as text, in the order of the CSV's columns. */
typedef enum entry_field {
    FIELD_TYPE,
    FIELD_ADDRESS,
    FIELD_NAME,
    FIELD_FORWARD,
    FIELD_PBX,
    FIELD_TRUNK,
    FIELD_STRIP,
    ENTRY_FIELDS
} entry_field;

extern const char *const entry_field_names[ENTRY_FIELDS];

/* Makes an entry from fields as people type them. A field may be NULL or empty; without a type,
 * the address's shape decides. */
bool entry_parse(directory_entry *entry, const char *const fields[ENTRY_FIELDS], td_error *error);

/* The same, taking the fields that are NULL from `old`, which may be NULL too. */
bool entry_amend(directory_entry *entry, const directory_entry *old,
                 const char *const fields[ENTRY_FIELDS], td_error *error);

/* The first field in which two entries differ; ENTRY_FIELDS if there is none. */
entry_field entry_difference(const directory_entry *a, const directory_entry *b);

/* The inverse of entry_parse. The text lives as long as the entry. */
const char *entry_text(const directory_entry *entry, entry_field field);

/* An address as people type it (oe1kbc, "805000 @ oe9"), as the directory writes it. */
bool address_parse(char address[ADDRESS_SIZE], const char *typed, td_error *error);

/* The same for a route's address. */
bool prefix_parse(char address[ADDRESS_SIZE], const char *typed, td_error *error);

/* ENTRY_TYPES if no type has that name. */
entry_type entry_type_named(const char *name);

/* A station or a club. */
bool entry_is_subscriber(const directory_entry *entry);

#endif
