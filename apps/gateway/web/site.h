/* Sites: groups of pages on the gateway's web server. A new one is a row in web/table.c.
 *
 * Each connection has a thread, but the handlers of one site run one at a time. So they need no
 * locks among themselves. They may be slow (a password hash, a query) without delaying any audio,
 * the status page or the health check. */
#ifndef GATEWAY_SITE_H
#define GATEWAY_SITE_H

#include "core/site.h"

enum {
    WEB_MAX_FORM_BYTES = 8192,
    WEB_MAX_FIELDS = 32,
    WEB_MAX_CONNECTIONS = 64,
    WEB_MAX_SITE_REQUESTS = 48, /* in one site at once; the other connections are for /healthz */
};

/* Each is decoded, and NULL if absent. They may hold any bytes but NUL, and end with the request.
 */
const char *request_query(const gw_request *request, const char *name);
const char *request_field(const gw_request *request, const char *name); /* of a POSTed form */
const char *request_cookie(const gw_request *request, const char *name);
const char *request_header(const gw_request *request, const char *name);

const char *request_peer(const gw_request *request); /* the numeric address, without the port */

/* Sleeps, and lets the site's other handlers run meanwhile. False if the server is closing. */
bool request_pause(gw_request *request, unsigned ms);

/* Copies the body. Replies are not cached, and their Content-Security-Policy admits scripts, styles
 * and media from this server's routes only: nothing inline. */
void request_reply(gw_request *request, unsigned status, const char *content_type, const void *body,
                   size_t size);
void request_reply_text(gw_request *request, unsigned status, const char *text);

/* As request_reply, but with only the range of bytes that a player asks for, if it asks for one. */
void request_reply_media(gw_request *request, const char *content_type, const char *body,
                         size_t size);

/* After request_reply, for a report: a page that has its styles in it, and no script. */
void request_allow_inline_styles(gw_request *request);

/* After request_reply: a header such as Set-Cookie or Location. A line break in it is refused. */
void request_add_header(gw_request *request, const char *name, const char *value);

#endif
