/* Bound UDP sockets, one for each address, which an input and relays may share: some peers take
 * packets only from the port that they send to. For the loop's thread. */
#ifndef GATEWAY_UDP_SOCKET_H
#define GATEWAY_UDP_SOCKET_H

#include <sys/socket.h>

/* A descriptor that never blocks; -1, with errno, on failure. */
int udp_socket_open(const struct sockaddr *address);
void udp_socket_close(int descriptor); /* -1 is allowed */

#endif
