/* The file: opening it, its schema, and running queries. */
#include "apps/lib/directory/store.h"

#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/search.h"

/* Step i takes a file from schema version i to i + 1. Released steps never change: append one,
 * and freeze a sample of the new version in tests/stored/. */
static const char *const migrations[] = {
    "CREATE TABLE entries ("
    "  address TEXT PRIMARY KEY,"
    "  type TEXT NOT NULL,"
    "  name TEXT NOT NULL DEFAULT '',"
    "  forward TEXT NOT NULL DEFAULT '',"
    "  pbx INTEGER NOT NULL DEFAULT 0,"
    "  trunk TEXT NOT NULL DEFAULT '',"
    "  strip INTEGER NOT NULL DEFAULT 0,"
    "  suffix TEXT GENERATED ALWAYS AS (CASE WHEN type IN ('station', 'club') THEN"
    "    substr(address, length(rtrim(address, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ')) + 1) END) STORED"
    ") WITHOUT ROWID;"
    "CREATE INDEX entries_by_suffix ON entries (suffix);"
    "CREATE TABLE signins (address TEXT PRIMARY KEY, hash TEXT NOT NULL) WITHOUT ROWID;"
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;",
};

enum {
    SCHEMA_VERSION = sizeof migrations / sizeof *migrations,
    APPLICATION_ID = 0x54446972, /* "TDir" */
    MAX_STATEMENTS = 32,
};

struct directory {
    sqlite3 *db;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[MAX_STATEMENTS];
    char *immutable; /* the path, while the file is read as one that never changes */
    td_error error;  /* the first since directory_check was last asked */
};

static bool fail_database(directory *dir, td_error *error)
{
    const int code = sqlite3_errcode(dir->db), cause = sqlite3_system_errno(dir->db);
    if (code == SQLITE_NOTADB)
        return fail(error, "it is not a directory (`tonedial directory import` reads CSV)");
    if (code == SQLITE_BUSY)
        return fail(error, "another program is still changing it");
    return fail(error, "%s",
                code == SQLITE_CANTOPEN && cause ? strerror(cause) : sqlite3_errmsg(dir->db));
}

static void keep_error(directory *dir)
{
    if (!*dir->error.message)
        fail_database(dir, &dir->error);
}

bool directory_check(directory *dir, td_error *error)
{
    const bool clean = !*dir->error.message;
    if (!clean && error)
        *error = dir->error;
    *dir->error.message = '\0';
    return clean;
}

const char *directory_last_error(const directory *dir)
{
    return dir->error.message;
}

static void reopen_if_changed(directory *dir);

sqlite3_stmt *store_query(directory *dir, const char *sql, const char *const *parameters)
{
    reopen_if_changed(dir);
    size_t slot = 0;
    while (dir->prepared[slot].sql && dir->prepared[slot].sql != sql)
        if (++slot == MAX_STATEMENTS)
            abort(); /* the program has outgrown MAX_STATEMENTS; no input can cause this */
    sqlite3_stmt **query = &dir->prepared[slot].statement;
    if (!*query && sqlite3_prepare_v2(dir->db, sql, -1, query, NULL) != SQLITE_OK) {
        keep_error(dir);
        return NULL;
    }
    dir->prepared[slot].sql = sql;
    for (int i = 0; i < sqlite3_bind_parameter_count(*query); i++)
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): in SQLite's own macro */
        if (sqlite3_bind_text(*query, i + 1, parameters[i], -1, SQLITE_TRANSIENT) != SQLITE_OK) {
            keep_error(dir);
            return NULL;
        }
    return *query;
}

static bool next_row(directory *dir, sqlite3_stmt *query)
{
    const int result = query ? sqlite3_step(query) : SQLITE_DONE;
    if (result != SQLITE_ROW && result != SQLITE_DONE)
        keep_error(dir);
    return result == SQLITE_ROW;
}

/* Parsed afresh, since other programs can write the file and exports rely on each field's form. */
static bool read_entry(directory *dir, sqlite3_stmt *query, directory_entry *entry)
{
    const char *fields[ENTRY_FIELDS];
    td_error why;
    for (int i = 0; i < ENTRY_FIELDS; i++)
        fields[i] = (const char *)sqlite3_column_text(query, i);
    return entry_parse(entry, fields, &why) ||
           fail(&dir->error, "the entry %.40s is damaged: %s",
                fields[FIELD_ADDRESS] ? fields[FIELD_ADDRESS] : "", why.message);
}

void store_visit(directory *dir, sqlite3_stmt *query, entry_visitor *visit, void *context)
{
    directory_entry entry;
    while (next_row(dir, query))
        if (read_entry(dir, query, &entry) && !visit(&entry, context))
            break;
    sqlite3_reset(query);
}

bool store_entry(directory *dir, sqlite3_stmt *query, directory_entry *entry)
{
    const bool found = next_row(dir, query) && read_entry(dir, query, entry);
    sqlite3_reset(query);
    return found;
}

bool store_text(directory *dir, sqlite3_stmt *query, char *text, size_t size)
{
    const bool found = next_row(dir, query);
    const unsigned char *value = found ? sqlite3_column_text(query, 0) : NULL;
    if (text)
        snprintf(text, size, "%s", value ? (const char *)value : "");
    sqlite3_reset(query);
    return found;
}

bool store_run(directory *dir, sqlite3_stmt *query, td_error *error)
{
    store_text(dir, query, NULL, 0);
    return directory_check(dir, error);
}

static bool execute(directory *dir, const char *sql, td_error *error)
{
    return sqlite3_exec(dir->db, sql, NULL, NULL, NULL) == SQLITE_OK || fail_database(dir, error);
}

long store_number(directory *dir, const char *sql)
{
    char text[24];
    store_text(dir, QUERY(dir, sql, NULL), text, sizeof text);
    return strtol(text, NULL, 10);
}

/* 0 for a file that is still empty; -1 for one that is not ours to read. */
static long schema_version(directory *dir, td_error *error)
{
    const long tables = store_number(dir, "SELECT count(*) FROM sqlite_master");
    const long application = store_number(dir, "PRAGMA application_id");
    const long version = store_number(dir, "PRAGMA user_version");
    if (!directory_check(dir, error))
        return -1;
    if (application != APPLICATION_ID && (application || version || tables))
        fail(error, "it is another program's database, not a directory");
    else if (version < 0 || version > SCHEMA_VERSION)
        fail(error, "its schema is version %ld, and this tonedial knows up to %d: use a newer one",
             version, SCHEMA_VERSION);
    else
        return version;
    return -1;
}

/* With a write-ahead log, calls are routed from the old state while an import writes the new.
 * SQLite does not wait for the lock that this needs, which another first user may hold. */
static bool start_log(directory *dir, td_error *error)
{
    enum { PAUSE_MS = 10 };
    for (int waited_ms = 0; !execute(dir, "PRAGMA journal_mode = WAL", error);
         waited_ms += sqlite3_sleep(PAUSE_MS))
        if (sqlite3_errcode(dir->db) != SQLITE_BUSY || waited_ms > DIRECTORY_WAIT_MS)
            return false;
    return true;
}

static bool migrate(directory *dir, td_error *error)
{
    long version = schema_version(dir, error);
    if (version < 0 || version == SCHEMA_VERSION)
        return version >= 0;
    if (!start_log(dir, error) || !execute(dir, "BEGIN IMMEDIATE", error))
        return false;
    /* Read again, now that no other program can be doing the same. */
    for (version = schema_version(dir, error); version < SCHEMA_VERSION; version++)
        if (version < 0 || !execute(dir, migrations[version], error))
            return false;
    char stamp[96];
    snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
             APPLICATION_ID, SCHEMA_VERSION);
    return execute(dir, stamp, error);
}

/* The SQL function matches(TEXT, QUERY). */
static void matches(sqlite3_context *call, int count, sqlite3_value **arguments)
{
    (void)count;
    const char *text = (const char *)sqlite3_value_text(arguments[0]);
    const char *query = (const char *)sqlite3_value_text(arguments[1]);
    sqlite3_result_int(call, text && query && search_matches(text, query));
}

/* A copy without a log, where we may not start one: a read-only mount, say. SQLite reads that only
 * if it is told that the file never changes. */
static bool is_immutable(const char *path)
{
    char name[PATH_MAX + sizeof "-wal"];
    snprintf(name, sizeof name, "%s-wal", path);
    return access(name, F_OK) != 0 && access(dirname(name), W_OK) != 0;
}

/* As a URI, every path means a file: ":memory:" and "" too. */
static char *uri_of(const char *path, bool immutable)
{
    sqlite3_str *uri = sqlite3_str_new(NULL);
    sqlite3_str_appendall(uri, *path == '/' ? "file://" : "file:./");
    for (const char *c = path; *c; c++)
        sqlite3_str_appendf(uri, strchr("%?#", *c) ? "%%%02x" : "%c", *c);
    if (immutable)
        sqlite3_str_appendall(uri, "?immutable=1");
    return must(sqlite3_str_finish(uri));
}

static bool connect_to(directory *dir, const char *path, directory_mode mode, td_error *error)
{
    const int flags = SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_READWRITE |
                      (mode == DIRECTORY_CREATE ? SQLITE_OPEN_CREATE : 0);
    char *uri = uri_of(path, dir->immutable);
    const int result = sqlite3_open_v2(uri, &dir->db, flags, NULL);
    sqlite3_free(uri);
    if (result != SQLITE_OK)
        return fail_database(dir, error);
    sqlite3_busy_timeout(dir->db, DIRECTORY_WAIT_MS);
    sqlite3_db_config(dir->db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_create_function(dir->db, "matches", 2, SQLITE_UTF8, NULL, matches, NULL, NULL);
    /* The log's files then stay, and with them users who may only read can open the directory. */
    sqlite3_file_control(dir->db, "main", SQLITE_FCNTL_PERSIST_WAL, &(int){1});
    return execute(dir, "PRAGMA journal_size_limit = 0", error);
}

static void disconnect(directory *dir)
{
    for (size_t slot = 0; slot < MAX_STATEMENTS; slot++)
        sqlite3_finalize(dir->prepared[slot].statement);
    memset(dir->prepared, 0, sizeof dir->prepared);
    sqlite3_close(dir->db);
}

static bool is_reading(const directory *dir)
{
    for (size_t slot = 0; slot < MAX_STATEMENTS; slot++)
        if (sqlite3_stmt_busy(dir->prepared[slot].statement))
            return true;
    return !sqlite3_get_autocommit(dir->db);
}

/* A user who may write there can still change an immutable copy, and then leaves a log. */
static void reopen_if_changed(directory *dir)
{
    char *path = dir->immutable;
    if (!path || is_reading(dir) || is_immutable(path))
        return;
    dir->immutable = NULL;
    disconnect(dir);
    connect_to(dir, path, DIRECTORY_READ, &dir->error);
    free(path);
}

directory *directory_open(const char *path, directory_mode mode, td_error *error)
{
    directory *dir = must(calloc(1, sizeof *dir));
    if (mode == DIRECTORY_READ && is_immutable(path))
        dir->immutable = must(strdup(path));
    if (connect_to(dir, path, mode, error) && migrate(dir, error))
        return dir;
    directory_close(dir);
    return NULL;
}

void directory_close(directory *dir)
{
    if (!dir)
        return;
    disconnect(dir);
    free(dir->immutable);
    free(dir);
}

bool directory_begin(directory *dir, td_error *error)
{
    return execute(dir, "BEGIN IMMEDIATE", error);
}

bool directory_try_begin(directory *dir, bool *busy, td_error *error)
{
    sqlite3_busy_timeout(dir->db, 0);
    const bool begun = directory_begin(dir, error);
    *busy = !begun && sqlite3_errcode(dir->db) == SQLITE_BUSY;
    sqlite3_busy_timeout(dir->db, DIRECTORY_WAIT_MS);
    return begun;
}

void directory_rollback(directory *dir)
{
    execute(dir, "ROLLBACK", NULL);
}
