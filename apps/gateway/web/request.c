#include "web/request.h"

#include <string.h>

#include "core/memory.h"

const char *request_query(const gw_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
}

const char *request_cookie(const gw_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_COOKIE_KIND, name);
}

const char *request_header(const gw_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *request_peer(const gw_request *request)
{
    return request->peer.text;
}

bool request_pause(gw_request *request, unsigned ms)
{
    return turnstile_pause(request->gate, ms);
}

const char *request_field(const gw_request *request, const char *name)
{
    for (size_t i = 0; i < request->field_count; i++)
        if (!strcmp(request->names[i], name))
            return request->values[i];
    return NULL;
}

static bool decode(char *text)
{
    for (char *plus = text; (plus = strchr(plus, '+'));)
        *plus = ' ';
    const size_t length = MHD_http_unescape(text);
    return length == strlen(text);
}

bool request_read_form(gw_request *request)
{
    if (strlen(request->body) != request->size)
        return false;
    for (char *rest = request->body, *value; (value = strsep(&rest, "&"));) {
        char *name = strsep(&value, "=");
        if (request->field_count == WEB_MAX_FIELDS || !decode(name) || (value && !decode(value)))
            return false;
        request->names[request->field_count] = name;
        request->values[request->field_count++] = value ? value : "";
    }
    return true;
}

void request_add_header(gw_request *request, const char *name, const char *value)
{
    MHD_add_response_header(request->response, name, value);
}

void request_reply(gw_request *request, unsigned status, const char *content_type, const void *body,
                   size_t size)
{
    if (request->response)
        MHD_destroy_response(request->response);
    request->status = status;
    request->response =
        must(MHD_create_response_from_buffer(size, (void *)body, MHD_RESPMEM_MUST_COPY));
    request_add_header(request, "Content-Type", content_type);
    request_add_header(request, "Cache-Control", "no-store");
    request_add_header(request, "X-Content-Type-Options", "nosniff");
    request_add_header(request, "Content-Security-Policy",
                       "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
                       "form-action 'self'; frame-ancestors 'none'");
}

void request_reply_text(gw_request *request, unsigned status, const char *text)
{
    request_reply(request, status, "text/plain; charset=utf-8", text, strlen(text));
}
