#include "core/config.h"

#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/lib/text/text_file.h"
#include "core/endpoint.h"
#include "core/memory.h"

static bool is(const gw_section *section, const char *kind)
{
    return !strcmp(section_kind(section), kind);
}

/* Read before all else, since a later format's entries would only give misleading faults. */
static void read_version(gw_section *section)
{
    const long version = section_number(section, "version", 1, 1, INT_MAX);
    if (version > SETTINGS_VERSION)
        section_fault(section, "version",
                      "these settings are of version %ld, and this tonedial-gateway reads up to "
                      "version %d: install a newer one",
                      version, SETTINGS_VERSION);
}

static void refuse_name(gw_section *section)
{
    if (*section_name(section))
        section_fault(section, NULL, "[%s] takes no name", section_kind(section));
}

static output_config *read_output(const gw_config *config, gw_section *section)
{
    for (const gw_output *const *row = gw_outputs; *row; row++) {
        if (!is(section, (*row)->section))
            continue;
        output_config *output = section_alloc(section, sizeof *output);
        *output = (output_config){NULL, section, *row, (*row)->configure(section),
                                  filter_configure(section, config->channels, (*row)->routed_only)};
        if ((*row)->needs_plan && (*row)->needs_plan(output->settings) &&
            !filter_has_plan(&output->filter, config->channels))
            section_warn(section, NULL,
                         "this waits for decisions, but no channel that it hears has a plan");
        return output;
    }
    return NULL;
}

static site_config *read_site(const gw_config *config, gw_section *section)
{
    for (const gw_site *const *row = gw_sites; *row; row++) {
        if (!is(section, (*row)->section) || ((*row)->is_wanted && !(*row)->is_wanted(config)))
            continue;
        site_config *site = section_alloc(section, sizeof *site);
        refuse_name(section);
        *site = (site_config){NULL, section, *row,
                              (*row)->configure ? (*row)->configure(section) : NULL};
        return site;
    }
    return NULL;
}

static void read_web(gw_config *config, gw_section *section)
{
    refuse_name(section);
    config->web_address = section_address(section, section_require(section, "listen"));
    config->web_hosts = section_list(section, "hosts");
}

static void read_guards(gw_config *config)
{
    gw_section *section;
    guard_config **tail = &config->guards;
    for (size_t i = 0; (section = settings_section(config->settings, i)); i++) {
        if (is(section, "guard")) {
            *tail = guard_configure(section, config->guards);
            tail = &(*tail)->next;
        }
    }
}

static void check_guard_is_used(const gw_config *config, const guard_config *guard)
{
    bool used = false, has_users = false;
    for (const channel_config *each = config->channels; each; each = each->next) {
        const bool uses = plan_has_guard(each->plan, guard->name);
        used |= uses;
        has_users |= uses && each->input->vouches;
    }
    if (!used)
        section_fault(guard->section, NULL, "it guards nothing: no rule of a plan has 'guard = %s'",
                      guard->name);
    else if (guard->users && !has_users)
        section_warn(guard->section, "users",
                     "nobody can pass this guard: only a Mumble channel knows its users");
}

static void check_secrets_are_private(const gw_config *config, const char *path)
{
    const guard_config *guard = config->guards;
    while (guard && !guard->lock.keys)
        guard = guard->next;
    struct stat file;
    if (guard && stat(path, &file) == 0 && file.st_mode & S_IROTH)
        section_warn(guard->section, NULL,
                     "every user may read this secret: take that right away with chmod o-r");
}

/* The channel that hears what this one repeats, or NULL. */
static const channel_config *find_listener(const gw_config *config, const channel_config *sender)
{
    const relay_settings *relay = sender->relay;
    const channel_config *each =
        relay && relay->repeats && relay->address ? config->channels : NULL;
    while (each && !(each->listen && endpoint_reaches(relay->address, each->listen)))
        each = each->next;
    return each;
}

static void check_for_loops(const gw_config *config)
{
    for (const channel_config *first = config->channels; first; first = first->next) {
        const channel_config *at = find_listener(config, first);
        for (const channel_config *hop = config->channels; hop && at && at != first;
             hop = hop->next)
            at = find_listener(config, at);
        if (at == first)
            section_warn(first->section, "send_to",
                         "other channels send this audio back here, so it would loop forever");
    }
}

static void read_links(gw_config *config)
{
    gw_section *section;
    link_config **tail = &config->links;
    for (size_t i = 0; (section = settings_section(config->settings, i)); i++) {
        if (is(section, "link")) {
            *tail = link_configure(section, config->channels);
            tail = &(*tail)->next;
        }
    }
}

static void read_channels(gw_config *config)
{
    gw_section *section;
    channel_config **tail = &config->channels;
    for (size_t i = 0; (section = settings_section(config->settings, i)); i++) {
        if (is(section, "channel")) {
            *tail = channel_configure(section, config->channels,
                                      links_name(config->settings, section_name(section)),
                                      config->guards);
            tail = &(*tail)->next;
        }
    }
}

static void add_default_outputs(const gw_config *config, output_config **tail)
{
    gw_section *owner = settings_section(config->settings, 0);
    for (const gw_output *const *row = gw_outputs; owner && *row; row++) {
        const output_config *given = config->outputs;
        while (given && given->output != *row)
            given = given->next;
        if (given || !(*row)->defaults)
            continue;
        *tail = section_alloc(owner, sizeof **tail);
        **tail = (output_config){.output = *row, .settings = (*row)->defaults};
        tail = &(*tail)->next;
    }
}

/* A site that has claimed a directory makes it. */
static void check_directories(const gw_config *config)
{
    for (const channel_config *each = config->channels; each; each = each->next)
        if (each->directory && !settings_claimed(config->settings, each->directory) &&
            access(each->directory, R_OK) < 0)
            section_fault(each->section, "directory", "%s: %m", each->directory);
}

static void read_others(gw_config *config)
{
    gw_section *section;
    output_config **outputs = &config->outputs;
    site_config **sites = &config->sites;
    for (size_t i = 0; (section = settings_section(config->settings, i)); i++) {
        if (is(section, "web"))
            read_web(config, section);
        if ((*outputs = read_output(config, section)))
            outputs = &(*outputs)->next;
        else if ((*sites = read_site(config, section)))
            sites = &(*sites)->next;
        else if (!is(section, "gateway") && !is(section, "channel") && !is(section, "web") &&
                 !is(section, "link") && !is(section, "guard"))
            section_fault(section, NULL,
                          "there is no section of the kind '%s'; a channel is [channel NAME]",
                          section_kind(section));
    }
    add_default_outputs(config, outputs);
    if (config->sites && !config->web_address)
        section_fault(config->sites->section, NULL, "this needs a [web] section to serve it");
}

bool config_parse(gw_config *config, const char *text, const char *folder, td_error *error)
{
    *config = (gw_config){.settings = settings_parse(text, folder)};
    gw_section *section;
    for (size_t i = 0; (section = settings_section(config->settings, i)); i++) {
        if (is(section, "gateway")) {
            read_version(section);
            refuse_name(section);
        }
    }
    read_guards(config);
    read_channels(config);
    for (const guard_config *guard = config->guards; guard; guard = guard->next)
        check_guard_is_used(config, guard);
    check_for_loops(config);
    read_links(config);
    read_others(config);
    check_directories(config);
    const td_error *fault = settings_fault(config->settings);
    if (!fault && (config->channels || config->sites))
        return true;
    if (fault)
        *error = *fault;
    else
        fail(error, "there is nothing to do: add a [channel NAME]");
    settings_release(config->settings);
    return false;
}

bool config_load(gw_config *config, const char *path, td_error *error)
{
    char *text = text_file_read(path, SETTINGS_MAX_BYTES, error);
    char *folder = must_copy(path);
    const bool understood = text && config_parse(config, text, dirname(folder), error);
    if (understood)
        check_secrets_are_private(config, path);
    free(folder);
    free(text);
    return understood;
}

size_t config_report_warnings(const gw_config *config, const char *path)
{
    size_t count = 0;
    for (const td_error *warning; (warning = settings_warning(config->settings, count)); count++)
        report("%s:%u: warning: %s", path, warning->line, warning->message);
    return count;
}
