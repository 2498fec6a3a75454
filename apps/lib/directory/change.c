/* Changing the directory, and the checks that every change must pass. */
#include <stdio.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "apps/lib/directory/store.h"

bool directory_put(directory *dir, const directory_entry *entry, td_error *error)
{
    return store_run(dir,
                     QUERY(dir,
                           "REPLACE INTO entries (type, address, name, forward, pbx, trunk, strip) "
                           "VALUES (?, ?, ?, ?, ?, ?, ?)",
                           entry_text(entry, FIELD_TYPE), entry->address, entry->name,
                           entry->forward, entry->pbx ? "1" : "0", entry->trunk,
                           entry->strip ? "1" : "0"),
                     error);
}

bool directory_find_typed(directory *dir, const char *typed, directory_entry *entry)
{
    char address[ADDRESS_SIZE];
    return (address_parse(address, typed, NULL) && directory_find(dir, address, entry)) ||
           (prefix_parse(address, typed, NULL) && directory_find(dir, address, entry));
}

bool directory_update(directory *dir, const char *const fields[ENTRY_FIELDS], td_error *error)
{
    directory_entry old, entry;
    const bool listed = directory_find_typed(dir, fields[FIELD_ADDRESS], &old);
    directory_check(dir, NULL); /* so that a damaged entry can be written over */
    return entry_amend(&entry, listed ? &old : NULL, fields, error) &&
           directory_put(dir, &entry, error);
}

bool directory_remove(directory *dir, const char *address, td_error *error)
{
    return store_run(
        dir, QUERY(dir, "DELETE FROM entries WHERE address >= ?1 AND address < ?1 || '0'", address),
        error);
}

bool directory_clear(directory *dir, td_error *error)
{
    return store_run(dir, QUERY(dir, "DELETE FROM entries", NULL), error);
}

bool directory_set_main_server(directory *dir, const char *server, td_error *error)
{
    return store_run(dir,
                     server ? QUERY(dir, "REPLACE INTO settings VALUES ('main', ?1)", server)
                            : QUERY(dir, "DELETE FROM settings WHERE name = 'main'", NULL),
                     error);
}

typedef struct forwarding_check {
    directory *dir;
    td_error *error;
    bool passed;
} forwarding_check;

static bool fail_chain(directory *dir, const char *start, td_error *error)
{
    char chain[DIRECTORY_MAX_FORWARDINGS + 2][ADDRESS_SIZE], text[sizeof chain * 2];
    int length = snprintf(text, sizeof text, "%s", start);
    snprintf(chain[0], ADDRESS_SIZE, "%s", start);
    for (int i = 1; i < DIRECTORY_MAX_FORWARDINGS + 2; i++) {
        if (!directory_next(dir, chain[i - 1], chain[i]))
            break;
        length += snprintf(text + length, sizeof text - length, " -> %s", chain[i]);
        for (int earlier = 0; earlier < i; earlier++)
            if (strcmp(chain[earlier], chain[i]) == 0)
                return fail(error, "forwardings would loop: %s", text);
    }
    return fail(error, "more than %d forwardings in a row: %s", DIRECTORY_MAX_FORWARDINGS, text);
}

/* Plans name some services themselves, such as 00 and 5001, and those need not be listed. They are
 * too short to spell a suffix, or start with a pair of keys that is no letter. */
static bool may_be_named_by_plan(const char *number)
{
    enum { KEYS_OF_TWO_LETTERS = 4 };
    const size_t length = strlen(number);
    return length < KEYS_OF_TWO_LETTERS || (length == KEYS_OF_TWO_LETTERS && number[1] == '0');
}

static bool check_forwarding(const directory_entry *entry, void *context)
{
    forwarding_check *check = context;
    const address_parts to = address_split(entry->forward), from = address_split(entry->address);
    char end[ADDRESS_SIZE];
    directory_listing listing;
    if (!directory_follow(check->dir, entry->address, end))
        check->passed = fail_chain(check->dir, entry->address, check->error);
    /* Such a number is most likely a station's keys, which mean nothing without a plan. */
    else if (*to.number && !*to.region && !may_be_named_by_plan(to.number) &&
             directory_look_up(check->dir, to.number, from.region, &listing) != DIRECTORY_LISTED)
        check->passed = fail(check->error,
                             "%s would forward to %s, which is not a listed service (for a "
                             "station, give its callsign)",
                             entry->address, to.number);
    return check->passed;
}

static bool check_forwardings(directory *dir, td_error *error)
{
    forwarding_check check = {dir, error, .passed = true};
    store_visit(dir, QUERY(dir, SELECT_ENTRIES "WHERE forward <> ''", NULL), check_forwarding,
                &check);
    return check.passed;
}

static bool check_extensions(directory *dir, td_error *error)
{
    char orphan[ADDRESS_SIZE];
    sqlite3_stmt *orphans =
        QUERY(dir,
              "SELECT address FROM entries e WHERE type = 'extension' AND NOT EXISTS ("
              "SELECT 1 FROM entries WHERE address = substr(e.address, 1, length(e.address) - 3) "
              "AND type IN ('station', 'club'))",
              NULL);
    return !store_text(dir, orphans, orphan, sizeof orphan) ||
           fail(error, "%s is an extension of %s, which is not listed", orphan,
                address_split(orphan).call);
}

/* Else the next holder of a callsign would share the entry with the last. */
static bool drop_stale_signins(directory *dir, td_error *error)
{
    return store_run(dir,
                     QUERY(dir,
                           "DELETE FROM signins WHERE NOT EXISTS (SELECT 1 FROM entries "
                           "WHERE address = signins.address AND type IN ('station', 'club'))",
                           NULL),
                     error);
}

bool directory_commit(directory *dir, td_error *error)
{
    if (!check_forwardings(dir, error) || !check_extensions(dir, error) ||
        !drop_stale_signins(dir, error) || !store_run(dir, QUERY(dir, "COMMIT", NULL), error)) {
        directory_rollback(dir);
        return false;
    }
    /* From the log into the file, so that a plain copy of it is up to date. It may be put off. */
    store_run(dir, QUERY(dir, "PRAGMA wal_checkpoint(PASSIVE)", NULL), NULL);
    return true;
}
