/* Reading the directory. */
#include <stdio.h>
#include <string.h>
#include <tonedial/callsign.h>

#include "apps/lib/directory/store.h"

void directory_hold(directory *dir)
{
    store_text(dir, QUERY(dir, "SAVEPOINT held", NULL), NULL, 0);
}

void directory_release(directory *dir)
{
    store_text(dir, QUERY(dir, "RELEASE held", NULL), NULL, 0);
}

bool directory_find(directory *dir, const char *address, directory_entry *entry)
{
    return store_entry(dir, QUERY(dir, SELECT_ENTRIES "WHERE address = ?1", address), entry);
}

void directory_each(directory *dir, entry_visitor *visit, void *context)
{
    store_visit(dir, QUERY(dir, SELECT_ENTRIES "ORDER BY address", NULL), visit, context);
}

void directory_search(directory *dir, const char *text, entry_visitor *visit, void *context)
{
    td_callsign typed;
    const bool is_call = td_callsign_parse(&typed, sizeof typed, text, NULL) == TD_OK;
    store_visit(dir,
                QUERY(dir,
                      SELECT_ENTRIES "WHERE matches(address || ' ' || name, ?1) OR address = ?2 "
                                     "ORDER BY address",
                      text, is_call ? typed.call : ""),
                visit, context);
}

bool directory_route(directory *dir, const char *call, directory_entry *route)
{
    char prefix[ADDRESS_SIZE];
    snprintf(prefix, sizeof prefix, "%s", call);
    for (size_t length = strlen(prefix); length; prefix[--length] = '\0')
        if (directory_find(dir, prefix, route) && route->type == ENTRY_ROUTE)
            return true;
    return false;
}

bool directory_covers(directory *dir, const char *region)
{
    /* "[" follows "Z". */
    return store_text(dir,
                      QUERY(dir,
                            "SELECT 1 FROM entries WHERE address >= ?1 || 'A' "
                            "AND address < ?1 || '[' AND type IN ('station', 'club') LIMIT 1",
                            region),
                      NULL, 0);
}

/* An exchange's own service comes before one that every exchange has. */
static bool find_number(directory *dir, const char *number, const char *exchange,
                        directory_entry *entry)
{
    char address[2 * ADDRESS_SIZE];
    snprintf(address, sizeof address, "%s@%s", number, exchange);
    return (*exchange && directory_find(dir, address, entry)) ||
           (directory_find(dir, number, entry) && entry->type != ENTRY_ROUTE);
}

static bool find_address(directory *dir, const char *address, const char *exchange,
                         directory_entry *entry)
{
    const address_parts parts = address_split(address);
    if (*parts.number)
        return find_number(dir, parts.number, *parts.region ? parts.region : exchange, entry);
    return directory_find(dir, address, entry) && entry->type != ENTRY_ROUTE;
}

static bool add_phone(const directory_entry *entry, void *context)
{
    directory_listing *listing = context;
    if (listing->phones == DIRECTORY_MAX_PHONES)
        return false;
    memcpy(listing->phone[listing->phones++], entry->address, ADDRESS_SIZE);
    return true;
}

/* Lists `entry` as the one that is called, with its extensions. */
static directory_answer list_phones(directory *dir, directory_listing *listing)
{
    listing->phones = 0;
    add_phone(&listing->entry, listing);
    if (entry_is_subscriber(&listing->entry)) /* "0" follows "/" */
        store_visit(dir,
                    QUERY(dir, SELECT_ENTRIES "WHERE address > ?1 || '/' AND address < ?1 || '0'",
                          listing->entry.address),
                    add_phone, listing);
    return DIRECTORY_LISTED;
}

typedef struct suffix_matches {
    directory_listing *listing;
    bool all_clubs;
} suffix_matches;

static bool add_suffix_match(const directory_entry *entry, void *context)
{
    suffix_matches *found = context;
    if (!found->listing->phones)
        found->listing->entry = *entry;
    found->all_clubs &= entry->type == ENTRY_CLUB;
    return add_phone(entry, found->listing);
}

/* Of the clubs in `listing`, the one whose state an extension names: 20 is OE2. */
static directory_answer pick_club(directory *dir, const char *extension, directory_listing *listing)
{
    const char *picked = NULL;
    for (size_t i = 0; i < listing->phones; i++) {
        const address_parts club = address_split(listing->phone[i]);
        if (club.region[strlen(club.region) - 1] != extension[0])
            continue;
        if (picked)
            return DIRECTORY_AMBIGUOUS;
        picked = listing->phone[i];
    }
    return picked && directory_find(dir, picked, &listing->entry) ? list_phones(dir, listing)
                                                                  : DIRECTORY_UNLISTED;
}

static directory_answer look_up_suffix(directory *dir, const address_parts *target,
                                       directory_listing *listing)
{
    suffix_matches found = {listing, .all_clubs = true};
    store_visit(dir,
                QUERY(dir, SELECT_ENTRIES "WHERE suffix = ?1 ORDER BY address", target->suffix),
                add_suffix_match, &found);
    if (!listing->phones)
        return DIRECTORY_UNLISTED;
    if (listing->phones > 1 && !found.all_clubs)
        return DIRECTORY_AMBIGUOUS;
    if (!*target->extension)
        return listing->phones > 1 ? DIRECTORY_LISTED : list_phones(dir, listing);

    char extension[2 * ADDRESS_SIZE];
    snprintf(extension, sizeof extension, "%s/%s", listing->entry.address, target->extension);
    if (listing->phones == 1 && directory_find(dir, extension, &listing->entry))
        return list_phones(dir, listing);
    return found.all_clubs ? pick_club(dir, target->extension, listing) : DIRECTORY_UNLISTED;
}

directory_answer directory_look_up(directory *dir, const char *target, const char *exchange,
                                   directory_listing *listing)
{
    const address_parts parts = address_split(target);
    listing->phones = 0;
    if (*parts.suffix && !*parts.call)
        return look_up_suffix(dir, &parts, listing);
    return find_address(dir, target, exchange, &listing->entry) ? list_phones(dir, listing)
                                                                : DIRECTORY_UNLISTED;
}

bool directory_next(directory *dir, const char *address, char next[ADDRESS_SIZE])
{
    directory_entry entry;
    if (!find_address(dir, address, "", &entry) || !*entry.forward)
        return false;
    /* A number without an exchange is on the one that forwards to it. */
    const address_parts from = address_split(address), to = address_split(entry.forward);
    const bool stays = *to.number && !*to.region && *from.region;
    return snprintf(next, ADDRESS_SIZE, "%s%s%s", entry.forward, stays ? "@" : "",
                    stays ? from.region : "") < ADDRESS_SIZE;
}

bool directory_follow(directory *dir, const char *address, char end[ADDRESS_SIZE])
{
    char next[ADDRESS_SIZE];
    snprintf(next, sizeof next, "%s", address);
    for (int forwardings = 0; forwardings <= DIRECTORY_MAX_FORWARDINGS; forwardings++) {
        memcpy(end, next, ADDRESS_SIZE);
        if (!directory_next(dir, end, next))
            return true;
    }
    return false;
}

long directory_count(directory *dir)
{
    return store_number(dir, "SELECT count(*) FROM entries");
}

bool directory_main_server(directory *dir, char *server, size_t size)
{
    return store_text(dir, QUERY(dir, "SELECT value FROM settings WHERE name = 'main'", NULL),
                      server, size);
}
