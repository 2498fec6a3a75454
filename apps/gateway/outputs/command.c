/* [command]: a program that is run for each decision or other event, with no shell in between. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/template.h"
#include "outputs/jobs.h"

typedef struct command_settings {
    const char *name, *folder;
    const char *const *words;
    const char *const *events;
    job_limits limits;
} command_settings;

typedef struct command_state {
    const command_settings *settings;
    job_queue *queue;
} command_state;

static bool is_one_of(const char *word, const char *const *words)
{
    while (*words && strcmp(word, *words) != 0)
        words++;
    return *words;
}

static bool is_shell(const char *program)
{
    static const char *const shells[] = {"sh", "bash", "dash", "ash", "ksh", "zsh", NULL};
    return is_one_of(basename(program), shells);
}

static bool is_on_path(const char *program)
{
    char *path = must_copy(getenv("PATH") ? getenv("PATH") : "/bin:/usr/bin"), *rest = path;
    bool found = false;
    for (const char *folder; !found && (folder = strsep(&rest, ":"));) {
        char *file = format_text("%s/%s", *folder ? folder : ".", program);
        found = access(file, X_OK) == 0;
        free(file);
    }
    free(path);
    return found;
}

/* A field may be a speaker's name, so it must be neither the program nor a shell's script. */
static void check_words(gw_section *section, const char *const *words)
{
    static const char *const operators[] = {">", ">>", "|", "&&", "||", NULL};
    bool is_code = true, in_shell = false;
    for (const char *const *word = words; *word; word++) {
        if (template_check(section, "run", *word) && is_code)
            section_fault(section, "run",
                          "a field here would be run as code: give it as an argument, or read it "
                          "from the environment, as in \"$TONEDIAL_TARGET\"");
        if (is_one_of(*word, operators))
            section_fault(section, "run",
                          "no shell reads this, so %s would only be an argument: write sh -c '...'",
                          *word);
        in_shell |= is_shell(*word);
        is_code = is_shell(*word) || (in_shell && **word == '-' && (is_code || strchr(*word, 'c')));
    }
    if (*words && strchr(*words, '/') && access(section_resolve(section, *words), X_OK) < 0)
        section_fault(section, "run", "cannot run %s: %m", *words);
    else if (*words && !strchr(*words, '/') && !is_on_path(*words))
        section_warn(section, "run", "there is no program %s on the PATH", *words);
}

static const char *const *read_events(gw_section *section)
{
    static const char *const usual[] = {"decision", NULL};
    static const char *const names[] = {"decision",
                                        "source-up",
                                        "source-down",
                                        "source-ended",
                                        "link-up",
                                        "link-down",
                                        "link-refused",
                                        "lock-out",
                                        "transmitter-up",
                                        "transmitter-down",
                                        "transmitter-time-out",
                                        "squelch-open",
                                        "squelch-closed",
                                        NULL};
    const char **events = (const char **)section_list(section, "on");
    for (const char **event = events; event && *event; event++)
        *event = names[section_pick(section, "on", *event, names)];
    return events ? events : usual;
}

static const void *configure(gw_section *section)
{
    command_settings *settings = section_alloc(section, sizeof *settings);
    const char *name = section_name(section);
    settings->name = section_own(section, format_text("command%s%s", *name ? " " : "", name), free);
    settings->folder = section_resolve(section, ".");
    settings->words = template_words(section, "run");
    settings->events = read_events(section);
    settings->limits.parallel = section_number(section, "parallel", 1, 1, 64);
    settings->limits.waiting = section_number(section, "max_waiting", 64, 0, 4096);
    settings->limits.timeout_s = section_number(section, "timeout_s", 30, 1, 86400);
    check_words(section, settings->words);
    return settings;
}

static size_t length_of(const char *const *list)
{
    size_t length = 0;
    while (list[length])
        length++;
    return length;
}

static char **make_arguments(const char *const *words, const gw_record *record)
{
    char **arguments = must_alloc((length_of(words) + 1) * sizeof *arguments);
    for (size_t i = 0; words[i]; i++)
        arguments[i] = template_fill(words[i], record);
    return arguments;
}

/* TONEDIAL_TARGET and so on for each field. A text is as it is, null is "", the rest is JSON. */
static char *make_variable(const char *field, const json_t *value)
{
    char *json = must(json_dumps(value, JSON_LINE_FLAGS | JSON_ENCODE_ANY));
    const char *text = json_is_string(value) ? json_string_value(value) : json;
    char *variable = format_text("TONEDIAL_%s=%s", field, json_is_null(value) ? "" : text);
    for (char *c = variable; *c != '='; c++)
        *c = (char)toupper((unsigned char)*c);
    free(json);
    return variable;
}

static char **make_environment(const gw_record *record)
{
    const size_t most =
        length_of((const char *const *)environ) + json_object_size(record->object) + 1;
    char **environment = must_alloc((most + 1) * sizeof *environment), **next = environment;
    for (char **variable = environ; *variable; variable++)
        if (strncmp(*variable, "TONEDIAL_", strlen("TONEDIAL_")) != 0)
            *next++ = must_copy(*variable);
    for (void *field = json_object_iter(record->object); field;
         field = json_object_iter_next(record->object, field))
        *next++ = make_variable(json_object_iter_key(field), json_object_iter_value(field));
    *next = format_text("TONEDIAL_EVENT=%s", record_event(record).text);
    return environment;
}

static void *open_command(uv_loop_t *loop, const void *settings, td_error *error)
{
    (void)error;
    command_state *command = must_alloc(sizeof *command);
    command->settings = settings;
    command->queue = jobs_open(loop, command->settings->name);
    return command;
}

static void take(void *state, gw_record *record)
{
    const command_state *command = state;
    const command_settings *settings = command->settings;
    if (!record->key.event && is_one_of(record_event(record).text, settings->events))
        jobs_add(command->queue, &settings->limits, make_arguments(settings->words, record),
                 make_environment(record), must_copy(settings->folder));
}

static void close_command(void *state)
{
    jobs_close(((command_state *)state)->queue);
    free(state);
}

static bool check(void *state, td_error *error)
{
    return jobs_check(((const command_state *)state)->queue, error);
}

static bool needs_plan(const void *settings)
{
    return is_one_of("decision", ((const command_settings *)settings)->events);
}

const gw_output command_output = {
    .section = "command",
    .routed_only = true,
    .configure = configure,
    .open = open_command,
    .take = take,
    .close = close_command,
    .check = check,
    .needs_plan = needs_plan,
};
