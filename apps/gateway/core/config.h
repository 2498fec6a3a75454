/* A whole settings file, understood and checked. Making one starts nothing. */
#ifndef GATEWAY_CONFIG_H
#define GATEWAY_CONFIG_H

#include <tonedial/plan.h>
#include <tonedial/profile.h>

#include "core/filter.h"
#include "core/input.h"
#include "core/output.h"
#include "core/relay.h"
#include "web/site.h"

typedef struct channel_config {
    struct channel_config *next;
    gw_section *section;
    const gw_input *input;
    const void *input_settings;
    const struct sockaddr *listen; /* NULL unless the input is on UDP */
    td_profile profile;
    const char *directory;       /* its path; may be NULL */
    const td_plan *plan;         /* NULL: keys only */
    const relay_settings *relay; /* NULL: the audio goes nowhere */
    bool near_misses;
    unsigned quiet_ms, max_streams;
} channel_config;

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
    output_config *outputs;
    site_config *sites;
    const struct sockaddr *web_address; /* NULL: no web server */
    const char *const *web_hosts;
} gw_config;

/* Each leaves nothing to free when it fails. Otherwise release config->settings. */
bool config_load(gw_config *config, const char *path, td_error *error);
bool config_parse(gw_config *config, const char *text, const char *folder, td_error *error);

channel_config *channel_configure(gw_section *section);

#endif
