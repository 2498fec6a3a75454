/* What the self-service pages share. They are plain forms, with no script, and link to each other
 * by relative addresses, so that a proxy can serve them under any path. */
#ifndef GATEWAY_SELFSERVICE_H
#define GATEWAY_SELFSERVICE_H

#include "apps/lib/directory/router.h"
#include "selfservice/limit.h"
#include "selfservice/session.h"
#include "web/site.h"

enum {
    HTTP_OK = 200,
    HTTP_PARTIAL = 206,
    HTTP_SEE_OTHER = 303,
    HTTP_BAD_REQUEST = 400,
    HTTP_FORBIDDEN = 403,
    HTTP_TOO_MANY = 429,
    HTTP_FAULT = 500,
    HTTP_UNAVAILABLE = 503,
};

/* Sign-ins are counted for a callsign from one address, for the address, and for everybody. */
enum { LIMIT_CALL, LIMIT_PEER, LIMIT_ALL, LIMITS };

typedef struct selfservice {
    router exchange; /* with its own handle on the directory, as the pages have their own threads */
    bool routes_calls; /* some channel of this gateway uses that directory */
    sessions signed_in;
    rate_limit limit[LIMITS];
} selfservice;

/* The handlers, whose state is a selfservice. */
void show_stations(void *state, gw_request *request);
void send_directory(void *state, gw_request *request);
void show_calculator(void *state, gw_request *request);
void send_tones(void *state, gw_request *request);
void show_account(void *state, gw_request *request);
void show_account_instead(void *state, gw_request *request);
void save_account(void *state, gw_request *request);
void sign_in(void *state, gw_request *request);
void sign_out(void *state, gw_request *request);

void account_init(selfservice *site);

/* Whether a text is a number, perhaps with spaces and dashes. Letters make it a callsign. */
bool is_keys(const char *typed);

/* Routes a call to what somebody typed: an address, or keys such as 633280-522223. The address is
 * "" for keys that mean none. False if the plan has no such number. */
bool call_as_typed(const router *exchange, const char *typed, routed_call *call,
                   char address[ADDRESS_SIZE], td_error *error);

/* A page being written. */
typedef struct view {
    FILE *out;
    char *text;
    size_t size;
} view;

/* Starts the page that the navigation lists under `path`. */
void view_open(view *page, const char *path);

/* Writes HTML, in which each %s takes a text, escaped; NULL counts as "". Nothing else follows %.
 */
__attribute__((format(printf, 2, 3))) void view_write(view *page, const char *html, ...);

/* A message for the user, as good news or as a fault. */
void view_notice(view *page, bool good, const char *message);

/* Ends the page and sends it, or an error page if the directory could not be read. */
void view_reply(view *page, const selfservice *site, gw_request *request, unsigned status);

#endif
