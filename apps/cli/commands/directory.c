/* tonedial directory: the commands for single entries. */
#include "apps/cli/commands/directory.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/list.h"
#include "apps/lib/base/report.h"
#include "apps/lib/directory/signin.h"
#include "apps/lib/text/json.h"

static const char *path_option;

const cli_option directory_options[] = {
    {"directory", 'd', "DB", "the directory's file; default $TONEDIAL_DIRECTORY, or directory.db",
     .text = &path_option},
    {0},
};

const char *directory_path(void)
{
    const char *usual = getenv("TONEDIAL_DIRECTORY");
    return path_option ? path_option : usual && *usual ? usual : "directory.db";
}

int directory_status(bool done, const td_error *error)
{
    return done ? EXIT_DONE : report_error(directory_path(), error);
}

int with_directory(directory_job *job, void *context)
{
    td_error error;
    directory *dir = directory_open(directory_path(), DIRECTORY_READ, &error);
    int status = dir ? job(dir, context) : directory_status(false, &error);
    if (dir && !directory_check(dir, &error))
        status = directory_status(false, &error);
    directory_close(dir);
    return status;
}

int with_directory_changed(directory_job *job, void *context)
{
    td_error error;
    directory *dir = directory_open(directory_path(), DIRECTORY_CREATE, &error);
    int status = directory_status(dir && directory_begin(dir, &error), &error);
    if (status == EXIT_DONE)
        status = job(dir, context);
    if (status != EXIT_ERROR && !directory_commit(dir, &error))
        status = refuse("%s: %s; nothing was changed", directory_path(), error.message);
    directory_close(dir);
    return status;
}

void warn_if_mirror(directory *dir)
{
    char server[256];
    if (directory_main_server(dir, server, sizeof server))
        report("%s mirrors %s: the next pull will undo this change", directory_path(), server);
}

static void warn_if_dead_end(const directory_entry *entry, directory *dir)
{
    const address_parts to = address_split(entry->forward);
    if (*to.call && directory_covers(dir, to.region) &&
        !directory_find(dir, entry->forward, &(directory_entry){0}))
        report("%s forwards to %s, which is not listed", entry->address, entry->forward);
}

/* ---- add ---- */

static const char *given[ENTRY_FIELDS];
static bool pbx, no_pbx, strip, no_strip;

static const char *type_name(size_t index)
{
    return index < ENTRY_TYPES ? entry_text(&(directory_entry){.type = index}, FIELD_TYPE) : NULL;
}

static const cli_option add_options[] = {
    {"type", 't', "TYPE", "what the entry is; needed for a route only", .text = &given[FIELD_TYPE],
     .names = type_name},
    {"name", 'n', "NAME", "a first name, or what a service or route is",
     .text = &given[FIELD_NAME]},
    {"forward", 'f', "ADDRESS", "forward its calls to this address; '' ends the forwarding",
     .text = &given[FIELD_FORWARD]},
    {"trunk", 0, "TRUNK", "sip:[USER@]HOST[:PORT] or iax:[USER@]HOST[:PORT]",
     .text = &given[FIELD_TRUNK]},
    {"pbx", 0, NULL, "the station has its own PBX, which takes further digits", .flag = &pbx},
    {"no-pbx", 0, NULL, "the station has no PBX", .flag = &no_pbx},
    {"strip", 0, NULL, "the route removes its prefix from the number that it sends",
     .flag = &strip},
    {"no-strip", 0, NULL, "the route sends the whole callsign", .flag = &no_strip},
    {0},
};

static int add(directory *dir, void *unused)
{
    (void)unused;
    td_error error;
    char address[ADDRESS_SIZE];
    const bool like_route = !given[FIELD_TYPE] && given[FIELD_TRUNK] &&
                            !address_parse(address, given[FIELD_ADDRESS], NULL);
    if (!directory_update(dir, given, &error))
        return refuse("%s: %s%s", directory_path(), error.message,
                      like_route ? " (a route is added as: add route PREFIX)" : "");
    directory_entry added;
    if (directory_find_typed(dir, given[FIELD_ADDRESS], &added))
        warn_if_dead_end(&added, dir);
    warn_if_mirror(dir);
    return EXIT_DONE;
}

static int run_add(int count, char **operands)
{
    if (count > 1 && entry_type_named(operands[0]) != ENTRY_TYPES) {
        given[FIELD_TYPE] = *operands++;
        count--;
    }
    if (count > 2 || (count == 2 && given[FIELD_NAME]))
        return cli_misuse("give one address and one name, in quotes if it has spaces");
    if ((pbx && no_pbx) || (strip && no_strip))
        return cli_misuse("an option and its --no- form exclude each other");
    given[FIELD_ADDRESS] = operands[0];
    given[FIELD_NAME] = count == 2 ? operands[1] : given[FIELD_NAME];
    given[FIELD_PBX] = pbx ? "yes" : no_pbx ? "no" : NULL;
    given[FIELD_STRIP] = strip ? "yes" : no_strip ? "no" : NULL;
    return with_directory_changed(add, NULL);
}

static const cli_command add_command = {
    .name = "add",
    .summary = "add an entry, or change a listed one",
    .operands = "[TYPE] ADDRESS [NAME]",
    .description = "An address is a callsign (OE1KBC), an extension (OE5AOC/10), a service or "
                   "gateway (805000@OE9, or 5001 on every exchange), or a route. For a route, give "
                   "the word route, and then a callsign prefix (OE1, S5) or \"international\". If "
                   "the entry is already listed, only the fields that you give are changed.",
    .examples = {{"tonedial directory add OE6RKE Robert", "Add a station."},
                 {"tonedial directory add OE1KBC --forward OE8KBC", "Forward its calls."},
                 {"tonedial directory add route S5 --trunk sip:s5.example --strip",
                  "Route calls to Slovenia."}},
    .options = {directory_options, add_options},
    .min_operands = 1,
    .max_operands = 3,
    .run = run_add,
};

/* ---- list ---- */

static bool json;

static const cli_option list_options[] = {
    {"json", 0, NULL, "one JSON object per line", .flag = &json},
    {0},
};

static bool print_json(const directory_entry *entry, void *unused)
{
    (void)unused;
    json_t *object = json_object();
    for (entry_field i = 0; i < ENTRY_FIELDS; i++) {
        const char *text = entry_text(entry, i);
        json_object_set_new(object, entry_field_names[i],
                            i == FIELD_PBX || i == FIELD_STRIP ? json_boolean(*text)
                                                               : json_text(*text ? text : NULL));
    }
    json_write_line(stdout, object);
    return !ferror(stdout);
}

static bool print_entry(const directory_entry *entry, void *unused)
{
    (void)unused;
    const char *const details[][2] = {
        {"", entry->name},
        {"", entry->pbx ? "PBX" : ""},
        {"-> ", entry->forward},
        {"", entry->trunk},
        {"", entry->strip ? "strips its prefix" : ""},
    };
    const char *type = entry_text(entry, FIELD_TYPE);
    int padding = (int)(sizeof "extension" - strlen(type));
    printf("%-14s %s", entry->address, type);
    for (size_t i = 0; i < sizeof details / sizeof *details; i++)
        if (*details[i][1]) {
            printf("%*s %s%s", padding, "", details[i][0], details[i][1]);
            padding = 1;
        }
    putchar('\n');
    return !ferror(stdout);
}

static int list(directory *dir, void *text)
{
    directory_search(dir, text, json ? print_json : print_entry, NULL);
    return EXIT_DONE;
}

static int run_list(int count, char **operands)
{
    return with_directory(list, count ? operands[0] : "");
}

static const cli_command list_command = {
    .name = "list",
    .summary = "print the entries, or those whose address or name contains a text",
    .operands = "[TEXT]",
    .examples = {{"tonedial directory list oe6", "Print the entries of the region OE6."}},
    .options = {directory_options, list_options},
    .max_operands = 1,
    .run = run_list,
};

/* ---- remove ---- */

typedef struct forwarding {
    char from[ADDRESS_SIZE], to[ADDRESS_SIZE];
} forwarding;

/* The forwardings that lead to a listed entry. */
typedef struct forwardings {
    directory *dir;
    LIST(forwarding) list;
} forwardings;

static bool is_listed(directory *dir, const char *address)
{
    directory_listing listing;
    return directory_look_up(dir, address, "", &listing) == DIRECTORY_LISTED;
}

static bool note_forwarding(const directory_entry *entry, void *context)
{
    forwardings *found = context;
    forwarding one;
    memcpy(one.from, entry->address, sizeof one.from);
    if (*entry->forward && directory_next(found->dir, one.from, one.to) &&
        is_listed(found->dir, one.to))
        LIST_ADD(&found->list, one);
    return true;
}

static void warn_of_broken(const forwardings *before)
{
    for (size_t i = 0; i < before->list.count; i++) {
        const forwarding *one = &before->list.item[i];
        if (is_listed(before->dir, one->from) && !is_listed(before->dir, one->to))
            report("%s forwards to %s, which is no longer listed", one->from, one->to);
    }
}

static int remove_entries(directory *dir, void *context)
{
    const operand_list *addresses = context;
    directory_entry *found = must(calloc(addresses->count, sizeof *found));
    int status = EXIT_DONE;
    td_error error;
    /* All are found first, as removing a station removes its extensions. */
    for (int i = 0; i < addresses->count; i++)
        if (!directory_find_typed(dir, addresses->word[i], &found[i]))
            status = directory_check(dir, &error)
                         ? refuse("%s: %s is not listed", directory_path(), addresses->word[i])
                         : directory_status(false, &error);
    forwardings before = {.dir = dir};
    directory_each(dir, note_forwarding, &before);
    for (int i = 0; i < addresses->count && status == EXIT_DONE; i++)
        status = directory_status(directory_remove(dir, found[i].address, &error), &error);
    free(found);
    if (status == EXIT_DONE) {
        warn_of_broken(&before);
        warn_if_mirror(dir);
    }
    free(before.list.item);
    return status;
}

static int run_remove(int count, char **operands)
{
    return with_directory_changed(remove_entries, &(operand_list){count, operands});
}

static const cli_command remove_command = {
    .name = "remove",
    .summary = "remove entries, together with their extensions and passwords",
    .operands = "ADDRESS...",
    .examples = {{"tonedial directory remove OE5AOC/20", "Remove one extension."}},
    .options = {directory_options},
    .min_operands = 1,
    .max_operands = CLI_ANY,
    .run = run_remove,
};

/* ---- signin ---- */

static bool revoking;
static char password[PASSWORD_SIZE];

static const cli_option signin_options[] = {
    {"revoke", 0, NULL, "remove the station's password instead", .flag = &revoking},
    {0},
};

static int change_signin(directory *dir, void *call)
{
    directory_entry entry;
    td_error error;
    if (!directory_find_typed(dir, call, &entry) || !entry_is_subscriber(&entry))
        return refuse("%s: %s is not a listed station or club", directory_path(), (char *)call);
    return directory_status(revoking ? signin_revoke(dir, entry.address, &error)
                                     : signin_issue(dir, entry.address, password, &error),
                            &error);
}

static int run_signin(int count, char **operands)
{
    (void)count;
    const int status = with_directory_changed(change_signin, operands[0]);
    if (status == EXIT_DONE && !revoking)
        puts(password);
    return status;
}

static const cli_command signin_command = {
    .name = "signin",
    .summary = "give a station a password for the self-service pages",
    .operands = "CALL",
    .description =
        "Prints a new random password. The old password stops working, and the station's session "
        "ends. Only a hash is stored, so the password cannot be shown again.",
    .examples = {{"tonedial directory signin OE1KBC", "Print a password to give to the station."}},
    .options = {directory_options, signin_options},
    .min_operands = 1,
    .max_operands = 1,
    .run = run_signin,
};

const cli_command directory_command = {
    .name = "directory",
    .summary = "manage the stations, forwardings and routes of an exchange",
    .description = "The directory is an SQLite file, which is created when you first use it. A "
                   "change is saved completely or not at all. 'tonedial dial', 'tonedial plan "
                   "export' and the gateway can route by it.",
    .subcommands = {&add_command, &list_command, &remove_command, &directory_import_command,
                    &directory_export_command, &directory_merge_command, &directory_pull_command,
                    &signin_command},
};
