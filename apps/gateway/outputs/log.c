/* [log]: JSON lines. */
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/output.h"
#include "core/spool.h"

typedef struct log_settings {
    const char *path;
    unsigned types; /* a bit for each gw_record_type */
} log_settings;

static const log_settings log_defaults = {"-", ~(1u << RECORD_KEY_DOWN | 1u << RECORD_NEAR_MISS |
                                                 1u << RECORD_SQUELCH | 1u << RECORD_HIDDEN_KEY)};

typedef struct log_state {
    gw_spool *spool;
    unsigned types;
} log_state;

static const void *configure(gw_section *section)
{
    log_settings *settings = section_alloc(section, sizeof *settings);
    const char *path = section_output_path(section, "path");
    const char *const *types = section_list(section, "types");
    settings->path = path ? path : log_defaults.path;
    settings->types = types ? 0 : log_defaults.types;
    for (; types && *types; types++)
        settings->types |= 1u << section_pick(section, "types", *types, record_type_names);
    return settings;
}

static void *open_log(uv_loop_t *loop, const void *context, td_error *error)
{
    (void)loop;
    const log_settings *settings = context;
    gw_spool *spool = spool_open(settings->path, SPOOL_LINES, error);
    if (!spool)
        return NULL;
    log_state *log = must_alloc(sizeof *log);
    *log = (log_state){spool, settings->types};
    return log;
}

static void take(void *state, gw_record *record)
{
    const log_state *log = state;
    if (log->types >> record->type & 1) {
        const char *line = record_line(record);
        spool_write(log->spool, line, strlen(line));
    }
}

static void close_log(void *state)
{
    spool_close(((log_state *)state)->spool);
    free(state);
}

static bool check(void *state, td_error *error)
{
    return spool_check(((const log_state *)state)->spool, error);
}

const gw_output log_output = {
    .section = "log",
    .configure = configure,
    .open = open_log,
    .take = take,
    .close = close_log,
    .check = check,
    .defaults = &log_defaults,
};
