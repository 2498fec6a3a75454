/* The peer: a loop that receives packets with recvmmsg, and does nothing with them. */
#ifndef BENCH_GATEWAY_BARE_H
#define BENCH_GATEWAY_BARE_H

#include <stddef.h>

/* The sockets must not block. It runs until the process is killed. */
_Noreturn void bare_receive(const int *sockets, int count, volatile size_t *packets);

#endif
