/* What systemd is told, by the protocol of sd_notify(3). Without systemd, nothing happens. */
#ifndef GATEWAY_NOTIFY_H
#define GATEWAY_NOTIFY_H

#include <stdint.h>

/* Takes the socket's name out of the environment, so call it before any thread starts. */
void notify_open(void);

void notify(const char *state); /* such as "READY=1" */

/* To be called often by the event loop: feeds the watchdog, and tells of a new status. */
void notify_alive(uint64_t now_ms, const char *status);

#endif
