#include "bare.h"

#include <netinet/in.h>
#include <sys/epoll.h>
#include <sys/socket.h>

enum { BATCH = 64, BUFFER_BYTES = 1500, SOCKET_BYTES = 4 << 20 /* as the gateway asks for */ };

_Noreturn void bare_receive(const int *sockets, int count, volatile size_t *packets)
{
    static char buffers[BATCH][BUFFER_BYTES];
    static struct sockaddr_in senders[BATCH];
    static struct iovec vectors[BATCH];
    static struct mmsghdr messages[BATCH];
    for (int i = 0; i < BATCH; i++) {
        vectors[i] = (struct iovec){buffers[i], BUFFER_BYTES};
        messages[i].msg_hdr = (struct msghdr){.msg_name = &senders[i],
                                              .msg_namelen = sizeof senders[i],
                                              .msg_iov = &vectors[i],
                                              .msg_iovlen = 1};
    }
    const int poller = epoll_create1(0);
    for (int i = 0; i < count; i++) {
        setsockopt(sockets[i], SOL_SOCKET, SO_RCVBUF, &(int){SOCKET_BYTES}, sizeof(int));
        epoll_ctl(poller, EPOLL_CTL_ADD, sockets[i],
                  &(struct epoll_event){EPOLLIN, {.fd = sockets[i]}});
    }
    for (;;) {
        struct epoll_event ready[BATCH];
        for (int i = epoll_wait(poller, ready, BATCH, -1); i-- > 0;)
            for (int got = BATCH; got == BATCH; *packets += got > 0 ? (size_t)got : 0)
                got = recvmmsg(ready[i].data.fd, messages, BATCH, 0, NULL);
    }
}
