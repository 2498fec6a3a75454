#include "core/udp_socket.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <unistd.h>

#include "core/endpoint.h"
#include "core/memory.h"

typedef struct shared_socket {
    LIST_ENTRY(shared_socket) link;
    gw_endpoint address;
    int descriptor;
    unsigned users;
} shared_socket;

static LIST_HEAD(, shared_socket) sockets;

static int bind_socket(const struct sockaddr *address)
{
    const int descriptor = socket(address->sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0 || bind(descriptor, address, endpoint_size(address)) == 0)
        return descriptor;
    const int cause = errno;
    close(descriptor);
    errno = cause;
    return -1;
}

int udp_socket_open(const struct sockaddr *address)
{
    shared_socket *each = endpoint_port(address) ? LIST_FIRST(&sockets) : NULL;
    while (each && !endpoint_matches(address, &each->address.any))
        each = LIST_NEXT(each, link);
    if (!each) {
        const int descriptor = bind_socket(address);
        if (descriptor < 0)
            return -1;
        each = must_alloc(sizeof *each);
        *each = (shared_socket){.address = endpoint_copy(address), .descriptor = descriptor};
        LIST_INSERT_HEAD(&sockets, each, link);
    }
    each->users++;
    return each->descriptor;
}

void udp_socket_close(int descriptor)
{
    shared_socket *each = LIST_FIRST(&sockets);
    while (each && each->descriptor != descriptor)
        each = LIST_NEXT(each, link);
    if (!each || --each->users)
        return;
    LIST_REMOVE(each, link);
    close(descriptor);
    free(each);
}
