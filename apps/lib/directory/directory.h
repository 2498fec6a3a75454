/* The directory: stations, services and routes in an SQLite file. One thread at a time on a
 * handle; any number of handles and programs on a file. Readers never wait for a writer.
 * A call that returns false has filled in `error`, without the file's name. */
#ifndef APPS_LIB_DIRECTORY_DIRECTORY_H
#define APPS_LIB_DIRECTORY_DIRECTORY_H

#include "apps/lib/directory/entry.h"

enum {
    DIRECTORY_MAX_FORWARDINGS = 8, /* in a row */
    DIRECTORY_MAX_PHONES = 20,     /* that ring together */
    DIRECTORY_WAIT_MS = 30000,     /* for another writer, which may be a large import */
};

typedef struct directory directory;

typedef enum directory_mode {
    DIRECTORY_READ,   /* the file must exist */
    DIRECTORY_CREATE, /* for reading and writing; made if there is none */
} directory_mode;

directory *directory_open(const char *path, directory_mode mode, td_error *error);
void directory_close(directory *dir);

/* Reading. A look-up that the database fails finds nothing: ask directory_check afterwards. */

/* False, once, if a look-up has failed since the last call. */
bool directory_check(directory *dir, td_error *error);

/* The message that directory_check would give, which this leaves for it; "" if there is none. */
const char *directory_last_error(const directory *dir);

/* Look-ups between these two see one state of the file, and cost less. They nest. */
void directory_hold(directory *dir);
void directory_release(directory *dir);

bool directory_find(directory *dir, const char *address, directory_entry *entry);

/* The same for an address, or a route's, as people type it. */
bool directory_find_typed(directory *dir, const char *typed, directory_entry *entry);

/* Returns false to stop the visit. It may look things up, but not start another visit. */
typedef bool entry_visitor(const directory_entry *entry, void *context);

/* Visits every entry in the order of addresses, so a station just before its extensions. */
void directory_each(directory *dir, entry_visitor *visit, void *context);

/* The same for entries whose address or name holds the words of `text`, as search_matches
 * finds them, and for the callsign that it is as people type one: OE1KBC/P. */
void directory_search(directory *dir, const char *text, entry_visitor *visit, void *context);

/* The route with the longest prefix of `call`. Never the international gateway. */
bool directory_route(directory *dir, const char *call, directory_entry *route);

/* Whether any station or club of this region (OE1) is listed: if none is, its list is not ours. */
bool directory_covers(directory *dir, const char *region);

typedef enum directory_answer {
    DIRECTORY_LISTED,
    DIRECTORY_UNLISTED,
    DIRECTORY_AMBIGUOUS, /* a suffix alone, which several stations that are not clubs have */
} directory_answer;

typedef struct directory_listing {
    directory_entry entry; /* of clubs that share a suffix, the first */
    size_t phones;         /* what rings: the entry, its extensions, clubs that share its suffix */
    char phone[DIRECTORY_MAX_PHONES][ADDRESS_SIZE];
} directory_listing;

/* What a plan's target means on an exchange (OE1, or ""): OE1KBC, AOC, AOC/10, XKD/20 and 805000
 * are targets, and so is every address. Forwarding is not followed. */
directory_answer directory_look_up(directory *dir, const char *target, const char *exchange,
                                   directory_listing *listing);

/* The address that `address` is forwarded to; false if it is not forwarded. */
bool directory_next(directory *dir, const char *address, char next[ADDRESS_SIZE]);

/* Where the calls for `address` end, after every forwarding: itself if it has none. The end need
 * not be listed. False for a loop or too long a chain, which only another program can store. */
bool directory_follow(directory *dir, const char *address, char end[ADDRESS_SIZE]);

/* Changing. Changes go between directory_begin and directory_commit, and land all or not at all. */

bool directory_begin(directory *dir, td_error *error);

/* The same, but fails at once and sets *busy if another program is changing the file. */
bool directory_try_begin(directory *dir, bool *busy, td_error *error);

bool directory_put(directory *dir, const directory_entry *entry, td_error *error);

/* Adds the entry that `fields` describe, as for entry_parse. If it is listed already, it keeps
 * the fields that are NULL. */
bool directory_update(directory *dir, const char *const fields[ENTRY_FIELDS], td_error *error);

/* A station's extensions go with it. */
bool directory_remove(directory *dir, const char *address, td_error *error);
bool directory_clear(directory *dir, td_error *error);

/* Refuses, and undoes everything, if forwardings loop or an extension has no station. */
bool directory_commit(directory *dir, td_error *error);
void directory_rollback(directory *dir);

/* How many entries there are. */
long directory_count(directory *dir);

/* The main server that this directory is a copy of; false, and "", if it is its own master. */
bool directory_main_server(directory *dir, char *server, size_t size);
bool directory_set_main_server(directory *dir, const char *server, td_error *error);

#endif
