#include "web/request.h"

#include <stdio.h>
#include <string.h>
#include <sys/param.h>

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

#define POLICY(sources)                                                                            \
    sources "; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"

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
    request_add_header(request, MHD_HTTP_HEADER_CONTENT_SECURITY_POLICY,
                       POLICY("default-src 'self'"));
}

/* RFC 9110, 14: a range that is not of the form FIRST-[LAST] may be ignored. */
void request_reply_media(gw_request *request, const char *content_type, const char *body,
                         size_t size)
{
    const char *range = request_header(request, MHD_HTTP_HEADER_RANGE);
    size_t first = 0, last = SIZE_MAX;
    const bool partial = range && !strchr(range, ',') &&
                         sscanf(range, "bytes=%9zu-%9zu", &first, &last) > 0 && first < size &&
                         first <= last;
    last = partial ? MIN(last, size - 1) : size - 1;
    first = partial ? first : 0;
    request_reply(request, partial ? MHD_HTTP_PARTIAL_CONTENT : MHD_HTTP_OK, content_type,
                  body + first, last + 1 - first);
    char text[80];
    snprintf(text, sizeof text, "bytes %zu-%zu/%zu", first, last, size);
    request_add_header(request, MHD_HTTP_HEADER_ACCEPT_RANGES, "bytes");
    if (partial)
        request_add_header(request, MHD_HTTP_HEADER_CONTENT_RANGE, text);
}

void request_allow_inline_styles(gw_request *request)
{
    MHD_del_response_header(request->response, MHD_HTTP_HEADER_CONTENT_SECURITY_POLICY,
                            POLICY("default-src 'self'"));
    request_add_header(request, MHD_HTTP_HEADER_CONTENT_SECURITY_POLICY,
                       POLICY("default-src 'none'; style-src 'unsafe-inline'"));
}

void request_reply_text(gw_request *request, unsigned status, const char *text)
{
    request_reply(request, status, "text/plain; charset=utf-8", text, strlen(text));
}
