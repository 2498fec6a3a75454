/* The [selfservice] section, and the routes of its pages. */
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/replacement.h"
#include "apps/lib/base/report.h"
#include "apps/lib/dialling/dialling.h"
#include "apps/lib/directory/fetch.h"
#include "core/config.h"
#include "selfservice/selfservice.h"

extern const char selfservice_css[];

typedef struct selfservice_settings {
    const char *path;
    const td_plan *plan;
} selfservice_settings;

static void destroy_plan(void *plan)
{
    td_plan_destroy(plan);
}

static const void *configure(gw_section *section)
{
    selfservice_settings *settings = section_alloc(section, sizeof *settings);
    settings->path = section_path(section, section_require(section, "directory"));
    if (settings->path)
        section_claim(section, "directory", settings->path);
    const plan_choice choice = {
        .plan = section_text(section, section_require(section, "plan"), NULL),
        .home = section_text(section, "home", NULL),
    };
    td_error error;
    td_plan *plan = choice.plan ? plan_open(&choice, &error) : NULL;
    if (plan)
        settings->plan = section_own(section, plan, destroy_plan);
    else if (choice.plan)
        section_fault(section, "plan", "%s: %s", choice.plan, error.message);
    return settings;
}

static bool routes_calls(const gw_config *config, const char *path)
{
    for (const channel_config *each = config->channels; each; each = each->next)
        if (same_file(each->directory, path))
            return true;
    return false;
}

static void *open_site(const void *configured, const gw_config *config, td_error *error)
{
    const selfservice_settings *settings = configured;
    td_error cause;
    if (sodium_init() < 0) {
        fail(error, "libsodium cannot start");
        return NULL;
    }
    directory *dir = directory_open(settings->path, DIRECTORY_CREATE, &cause);
    if (!dir) {
        fail(error, "%s: %s", settings->path, cause.message);
        return NULL;
    }
    selfservice *site = must(malloc(sizeof *site));
    site->exchange = (router){.dir = dir, .plan = settings->plan};
    site->routes_calls = routes_calls(config, settings->path);
    account_init(site);
    return site;
}

static void close_site(void *state)
{
    selfservice *site = state;
    directory_close(site->exchange.dir);
    free(site);
}

static void send_style(void *state, gw_request *request)
{
    (void)state;
    request_reply(request, HTTP_OK, "text/css", selfservice_css, strlen(selfservice_css));
}

static const gw_route routes[] = {
    {"GET", "/stations", show_stations},
    {"GET", DIRECTORY_WEB_PATH, send_directory},
    {"GET", "/calculator", show_calculator},
    {"GET", "/tones.wav", send_tones},
    {"GET", "/account", show_account},
    {"POST", "/account", save_account},
    {"GET", "/signin", show_account_instead},
    {"GET", "/signout", show_account_instead},
    {"POST", "/signin", sign_in},
    {"POST", "/signout", sign_out},
    {"GET", "/selfservice.css", send_style},
    {NULL, NULL, NULL},
};

const gw_site selfservice_site = {
    .section = "selfservice",
    .title = "Stations",
    .configure = configure,
    .open = open_site,
    .close = close_site,
    .routes = routes,
};
