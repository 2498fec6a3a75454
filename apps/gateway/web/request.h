/* What server.c, which routes requests, shares with request.c, which reads and answers them. */
#ifndef GATEWAY_REQUEST_H
#define GATEWAY_REQUEST_H

#include <microhttpd.h>

#include "core/endpoint.h"
#include "web/site.h"
#include "web/turnstile.h"

struct gw_request {
    struct MHD_Connection *connection;
    gw_endpoint_text peer;
    turnstile *gate; /* of the site that is handling it */
    unsigned status;
    struct MHD_Response *response;
    size_t size, field_count;
    const char *names[WEB_MAX_FIELDS], *values[WEB_MAX_FIELDS];
    char body[WEB_MAX_FORM_BYTES + 1];
};

/* Splits the body into fields. False if there are too many, or one holds a NUL. */
bool request_read_form(gw_request *request);

#endif
