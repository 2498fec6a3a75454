#include "rig/rig.h"

#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "apps/lib/base/report.h"
#include "rig/keeper.h"

enum { RENEW_MS = KEEPER_LEASE_MS / 8, RESTART_MS = 200 };

/* It may outlive its rig, and is freed when both handles are closed. */
typedef struct keeper_process {
    gw_rig *rig; /* NULL once it has been let go */
    uv_process_t process;
    uv_pipe_t pipe;
    unsigned handles;
    char received[256], line[sizeof(td_error)];
    size_t length;
} keeper_process;

struct gw_rig {
    uv_timer_t restart;
    char host[NI_MAXHOST], port[NI_MAXSERV], jobs[3];
    keeper_process *keeper; /* NULL until it is restarted */
    bool up, keyed, open;
    uint64_t asked_ms;
    char fault[sizeof(td_error)];
};

static void start_keeper(uv_timer_t *restart);

static void on_closed(uv_handle_t *handle)
{
    keeper_process *keeper = handle->data;
    if (--keeper->handles == 0)
        free(keeper);
}

static void let_go(gw_rig *rig)
{
    if (!rig->keeper)
        return;
    rig->keeper->rig = NULL;
    uv_close((uv_handle_t *)&rig->keeper->pipe, on_closed);
    rig->keeper = NULL;
}

static void go_down(gw_rig *rig, const char *cause)
{
    rig->up = rig->open = false;
    snprintf(rig->fault, sizeof rig->fault, "%s", cause);
}

/* A new keeper begins by unkeying. */
static void lose_keeper(keeper_process *keeper, const char *cause)
{
    gw_rig *rig = keeper->rig;
    uv_close((uv_handle_t *)&keeper->process, on_closed);
    if (!rig)
        return;
    let_go(rig);
    go_down(rig, cause);
    uv_timer_start(&rig->restart, start_keeper, RESTART_MS, 0);
}

static void on_exit_of_keeper(uv_process_t *process, int64_t status, int signal)
{
    (void)status;
    (void)signal;
    lose_keeper(process->data, "the process that speaks to it has died");
}

static void take_line(gw_rig *rig, const char *line)
{
    if (*line == KEEPER_DOWN)
        go_down(rig, line + 1);
    else if (*line == KEEPER_UP)
        rig->up = true;
    else
        rig->open = *line == KEEPER_OPEN;
}

static void lend_buffer(uv_handle_t *pipe, size_t suggested, uv_buf_t *buffer)
{
    keeper_process *keeper = pipe->data;
    (void)suggested;
    *buffer = uv_buf_init(keeper->received, sizeof keeper->received);
}

static void on_read(uv_stream_t *pipe, ssize_t size, const uv_buf_t *buffer)
{
    keeper_process *keeper = pipe->data;
    if (size < 0)
        uv_read_stop(pipe);
    for (ssize_t i = 0; i < size; i++) {
        if (buffer->base[i] == '\n') {
            keeper->line[keeper->length] = '\0';
            keeper->length = 0;
            take_line(keeper->rig, keeper->line);
        } else if (keeper->length < sizeof keeper->line - 1) {
            keeper->line[keeper->length++] = buffer->base[i];
        }
    }
}

static void start_keeper(uv_timer_t *restart)
{
    gw_rig *rig = restart->data;
    keeper_process *keeper = rig->keeper = must(calloc(1, sizeof *keeper));
    keeper->rig = rig;
    keeper->handles = 2;
    keeper->pipe.data = keeper->process.data = keeper;
    uv_pipe_init(restart->loop, &keeper->pipe, 0);
    int ends[2] = {-1, -1};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0)
        uv_pipe_open(&keeper->pipe, ends[0]);
    char *arguments[] = {"ptt-keeper", KEEPER_FLAG, rig->host, rig->port, rig->jobs, NULL};
    uv_stdio_container_t streams[] = {{UV_INHERIT_FD, .data.fd = ends[1]},
                                      {UV_INHERIT_FD, .data.fd = ends[1]},
                                      {.flags = UV_IGNORE}};
    /* Detached, so that a signal to our process group spares it. */
    const uv_process_options_t options = {on_exit_of_keeper, "/proc/self/exe",
                                          arguments,         .flags = UV_PROCESS_DETACHED,
                                          .stdio_count = 3,  .stdio = streams};
    const int status = uv_spawn(restart->loop, &keeper->process, &options);
    if (ends[1] >= 0)
        close(ends[1]);
    if (status < 0)
        lose_keeper(keeper, uv_strerror(status));
    else
        uv_read_start((uv_stream_t *)&keeper->pipe, lend_buffer, on_read);
}

gw_rig *rig_open(uv_loop_t *loop, const struct sockaddr *address, bool ptt, bool squelch)
{
    gw_rig *rig = must(calloc(1, sizeof *rig));
    const socklen_t size =
        address->sa_family == AF_INET ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6);
    getnameinfo(address, size, rig->host, sizeof rig->host, rig->port, sizeof rig->port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    rig->jobs[0] = ptt ? KEEPER_PTT : '-';
    rig->jobs[1] = squelch ? KEEPER_SQUELCH : '-';
    uv_timer_init(loop, &rig->restart);
    rig->restart.data = rig;
    start_keeper(&rig->restart);
    return rig;
}

static void free_rig(uv_handle_t *restart)
{
    free(restart->data);
}

void rig_close(gw_rig *rig)
{
    if (!rig)
        return;
    let_go(rig);
    uv_close((uv_handle_t *)&rig->restart, free_rig);
}

void rig_key(gw_rig *rig, bool keyed)
{
    const uint64_t now_ms = uv_now(rig->restart.loop);
    if (!rig->keeper || (keyed == rig->keyed && (!keyed || now_ms - rig->asked_ms < RENEW_MS)))
        return;
    char order = keyed ? KEEPER_KEY : KEEPER_UNKEY;
    const uv_buf_t buffer = uv_buf_init(&order, 1);
    uv_try_write((uv_stream_t *)&rig->keeper->pipe, &buffer, 1);
    rig->keyed = keyed;
    rig->asked_ms = now_ms;
}

bool rig_squelch_is_open(const gw_rig *rig)
{
    return rig->open;
}

const char *rig_fault(const gw_rig *rig)
{
    return rig->up ? NULL : rig->fault;
}
