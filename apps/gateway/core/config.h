/* A whole settings file, understood and checked. Making one starts nothing. */
#ifndef GATEWAY_CONFIG_H
#define GATEWAY_CONFIG_H

#include "core/channel_config.h"
#include "core/filter.h"
#include "core/link_config.h"
#include "core/output.h"
#include "core/site.h"

typedef struct output_config {
    struct output_config *next;
    gw_section *section;
    const gw_output *output;
    const void *settings;
    gw_filter filter;
} output_config;

typedef struct site_config {
    struct site_config *next;
    gw_section *section;
    const gw_site *site;
    const void *settings;
} site_config;

typedef struct gw_config {
    gw_settings *settings; /* owns all the rest */
    channel_config *channels;
    link_config *links;
    guard_config *guards;
    output_config *outputs;
    site_config *sites;
    const struct sockaddr *web_address; /* NULL: no web server */
    const char *const *web_hosts;
} gw_config;

/* Each leaves nothing to free when it fails. Otherwise release config->settings. */
bool config_load(gw_config *config, const char *path, td_error *error);
bool config_parse(gw_config *config, const char *text, const char *folder, td_error *error);

/* Prints them, and returns how many there are. */
size_t config_report_warnings(const gw_config *config, const char *path);

#endif
