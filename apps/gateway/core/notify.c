#include "core/notify.h"

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static struct {
    int socket;
    struct sockaddr_un address;
    socklen_t size;       /* 0 without systemd */
    uint64_t watchdog_ms; /* 0 without a watchdog */
    uint64_t next_ms;
    char status[512];
} manager;

void notify_open(void)
{
    const char *path = getenv("NOTIFY_SOCKET"), *microseconds = getenv("WATCHDOG_USEC");
    const char *process = getenv("WATCHDOG_PID");
    if (!path || !*path || strlen(path) >= sizeof manager.address.sun_path)
        return;
    manager.socket = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    manager.address.sun_family = AF_UNIX;
    memcpy(manager.address.sun_path, path, strlen(path));
    if (*path == '@') /* an abstract name */
        manager.address.sun_path[0] = '\0';
    manager.size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(path));
    if (microseconds && (!process || strtol(process, NULL, 10) == getpid()))
        manager.watchdog_ms = strtoull(microseconds, NULL, 10) / 1000;
    unsetenv("NOTIFY_SOCKET");
}

void notify(const char *state)
{
    if (manager.size)
        sendto(manager.socket, state, strlen(state), 0, (const struct sockaddr *)&manager.address,
               manager.size);
}

void notify_alive(uint64_t now_ms, const char *status)
{
    if (manager.watchdog_ms && now_ms >= manager.next_ms) {
        manager.next_ms = now_ms + manager.watchdog_ms / 4;
        notify("WATCHDOG=1");
    }
    char state[sizeof manager.status];
    snprintf(state, sizeof state, "STATUS=%.*s", (int)strcspn(status, "\n"), status);
    if (strcmp(state, manager.status) != 0)
        notify(memcpy(manager.status, state, sizeof state));
}
