#include "web/server.h"

#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/memory.h"
#include "web/request.h"
#include "web/status.h"

enum { IDLE_CONNECTION_S = 15 };

/* A browser keeps its connection open, so the wait for the last one has to end. */
enum { WIND_DOWN_MS = 1000, WIND_DOWN_STEP_MS = 10 };

typedef struct open_site {
    const gw_site *site;
    void *state;
    turnstile gate;
} open_site;

struct web_server {
    const struct sockaddr *address;
    const char *const *hosts;
    int socket;
    struct MHD_Daemon *daemon;
    status_view view;
    size_t site_count;
    open_site sites[];
};

/* A page on the internet can point a name of its own at 127.0.0.1, and then read what is there. */
static bool is_our_name(const web_server *server, const char *host)
{
    gw_endpoint numeric;
    if (!host || endpoint_parse(&numeric, host))
        return true;
    const size_t length = strcspn(host, ":");
    for (const char *const *name = server->hosts; name && *name; name++)
        if (strlen(*name) == length && !strncasecmp(*name, host, length))
            return true;
    return !server->hosts && !endpoint_is_loopback(server->address);
}

/* The status site only reads the board, which has its own lock, so it never waits for a turn. */
static void handle(open_site *open, const gw_route *route, gw_request *request)
{
    request->gate = &open->gate;
    if (open->site == &status_site) {
        route->handle(open->state, request);
    } else if (turnstile_enter(&open->gate)) {
        route->handle(open->state, request);
        turnstile_leave(&open->gate);
    } else {
        request_reply_text(request, MHD_HTTP_SERVICE_UNAVAILABLE,
                           "The server is busy. Please try again in a moment.\n");
        request_add_header(request, "Retry-After", "5");
    }
}

static void route(web_server *server, gw_request *request, const char *method, const char *path)
{
    const char *allowed = NULL;
    for (open_site *open = server->sites; open < server->sites + server->site_count; open++) {
        for (const gw_route *each = open->site->routes; each->path; each++) {
            if (strcmp(each->path, path) != 0)
                continue;
            if (!strcmp(each->method, strcmp(method, "HEAD") ? method : "GET")) {
                handle(open, each, request);
                return;
            }
            allowed = allowed ? "GET, POST" : each->method;
        }
    }
    request_reply_text(request, allowed ? MHD_HTTP_METHOD_NOT_ALLOWED : MHD_HTTP_NOT_FOUND,
                       allowed ? "This page does not take that method.\n" : "No such page.\n");
    if (allowed)
        request_add_header(request, "Allow", allowed);
}

static enum MHD_Result send_reply(gw_request *request)
{
    return request->response
               ? MHD_queue_response(request->connection, request->status, request->response)
               : MHD_NO;
}

static enum MHD_Result begin(struct MHD_Connection *connection, void **state)
{
    gw_request *request = *state = must_alloc(sizeof *request);
    request->connection = connection;
    request->peer = endpoint_host(
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
    const char *length = request_header(request, "Content-Length");
    if (!length || strtoull(length, NULL, 10) <= WEB_MAX_FORM_BYTES)
        return MHD_YES;
    request_reply_text(request, MHD_HTTP_CONTENT_TOO_LARGE, "The form is too large.\n");
    return send_reply(request);
}

/* Called once for the head, once for each piece of the body, and once more at its end. */
static enum MHD_Result serve(void *server, struct MHD_Connection *connection, const char *path,
                             const char *method, const char *version, const char *piece,
                             size_t *piece_size, void **state)
{
    (void)version;
    gw_request *request = *state;
    if (!request)
        return begin(connection, state);
    if (*piece_size > WEB_MAX_FORM_BYTES - request->size)
        return MHD_NO;
    if (*piece_size) {
        memcpy(request->body + request->size, piece, *piece_size);
        request->size += *piece_size;
        *piece_size = 0;
        return MHD_YES;
    }
    if (!is_our_name(server, request_header(request, "Host")))
        request_reply_text(request, MHD_HTTP_MISDIRECTED_REQUEST,
                           "Add this server's name to 'hosts' in the [web] section.\n");
    else if (!request_read_form(request))
        request_reply_text(request, MHD_HTTP_BAD_REQUEST, "The form is malformed.\n");
    else
        route(server, request, method, path);
    return send_reply(request);
}

static void finish(void *unused, struct MHD_Connection *connection, void **state,
                   enum MHD_RequestTerminationCode why)
{
    (void)unused, (void)connection, (void)why;
    gw_request *request = *state;
    if (request && request->response)
        MHD_destroy_response(request->response);
    free(request);
    *state = NULL;
}

static bool start_listening(web_server *server, const web_server *running, td_error *error)
{
    const struct sockaddr *address = server->address;
    if (running && endpoint_matches(running->address, address)) {
        server->socket = fcntl(running->socket, F_DUPFD_CLOEXEC, 3);
        return server->socket >= 0 || fail_errno(error);
    }
    server->socket = socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    return (server->socket >= 0 &&
            !setsockopt(server->socket, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) &&
            !bind(server->socket, address, endpoint_size(address)) &&
            !listen(server->socket, SOMAXCONN)) ||
           fail(error, "cannot serve the status page on %s: %m", endpoint_text(address).text);
}

static void add_site(web_server *server, const gw_site *site, void *state)
{
    open_site *open = &server->sites[server->site_count++];
    *open = (open_site){.site = site, .state = state};
    turnstile_init(&open->gate, WEB_MAX_SITE_REQUESTS);
}

web_server *web_open(const gw_config *config, gw_board *board, const web_server *running,
                     td_error *error)
{
    size_t count = 1;
    for (const site_config *each = config->sites; each; each = each->next)
        count++;
    web_server *server = must_alloc(sizeof *server + count * sizeof *server->sites);
    *server = (web_server){config->web_address, config->web_hosts, .view = {board, config->sites}};
    add_site(server, &status_site, &server->view);
    bool working = start_listening(server, running, error);
    for (const site_config *each = config->sites; each && working; each = each->next) {
        void *state = each->site->open ? each->site->open(each->settings, config, error) : NULL;
        working = state || !each->site->open;
        if (working)
            add_site(server, each->site, state);
    }
    if (!working)
        web_close(server);
    return working ? server : NULL;
}

void web_start(web_server *server)
{
    if (!server)
        return;
    server->daemon = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL,
        serve, server, MHD_OPTION_LISTEN_SOCKET, server->socket, MHD_OPTION_CONNECTION_LIMIT,
        WEB_MAX_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT, IDLE_CONNECTION_S,
        MHD_OPTION_NOTIFY_COMPLETED, finish, NULL, MHD_OPTION_END);
    if (!server->daemon)
        report("the web server did not start; a reload tries again");
}

void web_wind_down(web_server *server)
{
    if (!server || !server->daemon)
        return;
    MHD_quiesce_daemon(server->daemon);
    for (int waited_ms = 0; waited_ms < WIND_DOWN_MS; waited_ms += WIND_DOWN_STEP_MS) {
        poll(NULL, 0, WIND_DOWN_STEP_MS);
        if (!MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_CURRENT_CONNECTIONS)
                 ->num_connections)
            return;
    }
}

void web_close(web_server *server)
{
    if (!server)
        return;
    open_site *const end = server->sites + server->site_count;
    for (open_site *open = server->sites; open < end; open++)
        turnstile_close(&open->gate);
    if (server->daemon) {
        MHD_quiesce_daemon(
            server->daemon); /* or it would shut a socket that its successor shares */
        MHD_stop_daemon(server->daemon);
    }
    if (server->socket >= 0)
        close(server->socket);
    for (open_site *open = server->sites; open < end; open++) {
        if (open->site->close)
            open->site->close(open->state);
        turnstile_destroy(&open->gate);
    }
    free(server);
}
