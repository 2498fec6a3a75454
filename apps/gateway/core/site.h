/* The web server and its sites, as the daemon knows them: the tables in web/table.c. */
#ifndef GATEWAY_CORE_SITE_H
#define GATEWAY_CORE_SITE_H

#include "core/settings.h"

struct gw_config;
struct gw_board;

typedef struct gw_request gw_request;

typedef struct gw_route {
    const char *method;                               /* "GET", which serves HEAD too, or "POST" */
    const char *path;                                 /* matched whole */
    void (*handle)(void *state, gw_request *request); /* must call request_reply */
} gw_route;

typedef struct gw_site {
    const char *section; /* the site is served if the settings have a section of this kind */
    const char *title;   /* of the status page's link to the first route */

    /* Reads the section into memory from section_alloc, and does nothing else. Optional. */
    const void *(*configure)(gw_section *section);

    /* Makes the handlers' state, or returns NULL and says why. Both run, on any thread, while no
     * handler has that state. A reload opens the new before it closes the old. Optional. */
    void *(*open)(const void *settings, const struct gw_config *config, td_error *error);
    void (*close)(void *state);

    const gw_route *routes; /* ends in a row of NULLs */

    /* Optional: whether the channels give it anything to show. */
    bool (*is_wanted)(const struct gw_config *config);
} gw_site;

extern const gw_site *const gw_sites[]; /* ends in NULL */

typedef struct web_server web_server;

/* Any one thread may call these. All but the first do nothing with NULL. */
extern const struct gw_web {
    /* Opens the sites and listens, on the socket of `running` if that has the same address, but
     * serves nothing until it is started. `running` may be NULL. */
    web_server *(*open)(const struct gw_config *config, struct gw_board *board,
                        const web_server *running, td_error *error);
    void (*start)(web_server *server);
    void (*close)(web_server *server); /* waits for the handlers that run */

    /* Before the close, once a successor serves: leaves new connections to that, and gives those
     * that are open a moment to get their answers. */
    void (*wind_down)(web_server *server);
} gw_web;

#endif
