#include "mumble/link.h"

#include <openssl/err.h>
#include <stdlib.h>

#include "core/memory.h"
#include "mumble/quota.h"

enum {
    CONNECT_MS = 5000,          /* for each address but the last: time for two lost SYNs */
    PUT_OFF_MS = 30000,         /* a wrong setting spends half of the quota at most */
    MAX_UNSENT_BYTES = 1 << 20, /* we send little, so a server this far behind is stuck */
    RECORD_BYTES = 1 << 14,     /* the most that a TLS record holds */
};

/* The lookup and the socket may outlive the link. Their `data` is NULL once it has let them go. */
struct mumble_link {
    uv_loop_t *loop;
    const mumble_settings *settings;
    link_events events;
    uv_getaddrinfo_t *lookup;
    struct addrinfo *addresses, *untried;
    const struct sockaddr *trying; /* where we have a turn, until the server has taken it */
    uint64_t turn_ms;
    uv_tcp_t *socket;
    uint64_t give_up_ms; /* 0 unless connecting, with another address to try */
    SSL *tls;
    td_error refusal;
    bool secure, ended;
    char received[RECORD_BYTES];
};

static void free_socket(uv_handle_t *socket)
{
    free(socket);
}

static void drop_socket(mumble_link *link)
{
    if (!link->socket)
        return;
    link->socket->data = NULL;
    uv_close((uv_handle_t *)link->socket, free_socket);
    link->socket = NULL;
}

static void end(mumble_link *link, const char *cause)
{
    if (link->ended)
        return;
    link->ended = true;
    link->events.on_end(link->events.context, cause);
}

static void on_written(uv_write_t *request, int status)
{
    if (status < 0 && request->handle->data)
        end(request->handle->data, uv_strerror(status));
    free(request);
}

/* Sends what TLS has made. */
static void flush(mumble_link *link)
{
    BIO *made = SSL_get_wbio(link->tls);
    const int size = BIO_pending(made);
    if (size <= 0 || link->ended)
        return;
    uv_write_t *request = must_alloc(sizeof *request + (size_t)size);
    const uv_buf_t buffer = uv_buf_init((char *)(request + 1), (unsigned)size);
    BIO_read(made, buffer.base, size);
    const int status = uv_write(request, (uv_stream_t *)link->socket, &buffer, 1, on_written);
    if (status < 0) {
        free(request);
        end(link, uv_strerror(status));
    } else if (uv_stream_get_write_queue_size((uv_stream_t *)link->socket) > MAX_UNSENT_BYTES) {
        end(link, "it does not read what we send");
    }
}

/* Ends the link unless a call of OpenSSL only needs more bytes. */
static void check(mumble_link *link, int result)
{
    const int error = SSL_get_error(link->tls, result);
    const char *reason = ERR_reason_error_string(ERR_peek_last_error());
    flush(link);
    if (error == SSL_ERROR_ZERO_RETURN) {
        end(link, "it closed the connection");
    } else if (*link->refusal.message) {
        end(link, link->refusal.message);
    } else if (error != SSL_ERROR_NONE && error != SSL_ERROR_WANT_READ) {
        char *cause = format_text("TLS failed: %s", reason ? reason : "no reason given");
        end(link, cause);
        free(cause);
    }
}

/* Takes TLS as far as the bytes received allow. */
static void advance(mumble_link *link)
{
    uint8_t plain[RECORD_BYTES];
    int result = 1;
    while (result > 0 && !link->ended) {
        ERR_clear_error();
        result =
            link->secure ? SSL_read(link->tls, plain, sizeof plain) : SSL_do_handshake(link->tls);
        if (result <= 0) {
            check(link, result);
        } else if (link->secure) {
            link->events.on_bytes(link->events.context, plain, (size_t)result);
        } else {
            link->secure = true;
            link->events.on_secure(link->events.context);
        }
    }
}

static void lend_buffer(uv_handle_t *socket, size_t suggested, uv_buf_t *buffer)
{
    mumble_link *link = socket->data;
    (void)suggested;
    *buffer = uv_buf_init(link->received, sizeof link->received);
}

static void on_read(uv_stream_t *socket, ssize_t size, const uv_buf_t *buffer)
{
    mumble_link *link = socket->data;
    if (size < 0)
        end(link, size == UV_EOF ? "it closed the connection" : uv_strerror((int)size));
    if (link->ended) {
        uv_read_stop(socket);
        return;
    }
    BIO_write(SSL_get_rbio(link->tls), buffer->base, (int)size);
    advance(link);
}

static void try_next_address(mumble_link *link, int last_status);

static void on_connected(uv_connect_t *request, int status)
{
    mumble_link *link = request->handle->data;
    free(request);
    if (!link)
        return;
    if (status == 0)
        status = uv_read_start((uv_stream_t *)link->socket, lend_buffer, on_read);
    if (status < 0) {
        try_next_address(link, status);
        return;
    }
    link->give_up_ms = 0;
    link->trying = NULL;
    uv_tcp_nodelay(link->socket, 1);
    advance(link);
}

static void connect_now(mumble_link *link)
{
    uv_connect_t *request = must_alloc(sizeof *request);
    link->socket = must_alloc(sizeof *link->socket);
    uv_tcp_init(link->loop, link->socket);
    link->socket->data = link;
    link->give_up_ms = link->untried ? uv_now(link->loop) + CONNECT_MS : 0;
    const int status = uv_tcp_connect(request, link->socket, link->trying, on_connected);
    if (status < 0) {
        free(request);
        try_next_address(link, status);
    }
}

static void give_back_turn(mumble_link *link)
{
    if (link->trying)
        quota_cancel(link->trying, link->turn_ms);
    link->trying = NULL;
}

/* Books a turn at the next address, which link_tick then takes. */
static void try_next_address(mumble_link *link, int last_status)
{
    const uint64_t now_ms = uv_now(link->loop);
    link->give_up_ms = 0;
    drop_socket(link);
    give_back_turn(link);
    if (!link->untried) {
        end(link, uv_strerror(last_status));
        return;
    }
    link->trying = link->untried->ai_addr;
    link->untried = link->untried->ai_next;
    link->turn_ms = quota_book(link->trying, link->settings->max_connections, now_ms,
                               *link->settings->retry_ms);
    if (link->turn_ms > now_ms)
        link->events.on_wait(link->events.context, link->turn_ms - now_ms);
}

static void on_found(uv_getaddrinfo_t *lookup, int status, struct addrinfo *addresses)
{
    mumble_link *link = lookup->data;
    free(lookup);
    if (!link) {
        uv_freeaddrinfo(addresses);
        return;
    }
    link->lookup = NULL;
    link->addresses = link->untried = addresses;
    try_next_address(link, status);
}

mumble_link *link_open(uv_loop_t *loop, const mumble_settings *settings, link_events events)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    mumble_link *link = must_alloc(sizeof *link);
    link->loop = loop;
    link->settings = settings;
    link->events = events;
    link->tls = trust_session(&settings->trust, settings->host, &link->refusal);
    link->lookup = must_alloc(sizeof *link->lookup);
    link->lookup->data = link;
    const int status =
        uv_getaddrinfo(loop, link->lookup, on_found, settings->host, settings->port, &hints);
    if (status < 0)
        on_found(link->lookup, status, NULL);
    return link;
}

void link_send(mumble_link *link, const void *bytes, size_t size)
{
    if (!link->secure || link->ended)
        return;
    ERR_clear_error();
    check(link, SSL_write(link->tls, bytes, (int)size));
}

void link_tick(mumble_link *link)
{
    const uint64_t now_ms = uv_now(link->loop);
    if (link->trying && !link->socket && now_ms >= link->turn_ms)
        connect_now(link);
    else if (link->give_up_ms && now_ms >= link->give_up_ms)
        try_next_address(link, UV_ETIMEDOUT);
}

void link_put_off_next(mumble_link *link)
{
    if (link->socket && !link->trying && link->settings->max_connections)
        *link->settings->retry_ms = uv_now(link->loop) + PUT_OFF_MS;
}

void link_close(mumble_link *link)
{
    if (link->lookup) {
        link->lookup->data = NULL;
        uv_cancel((uv_req_t *)link->lookup);
    }
    drop_socket(link);
    give_back_turn(link);
    uv_freeaddrinfo(link->addresses);
    SSL_free(link->tls);
    free(link);
}
