#include "rig/keeper.h"

#include <errno.h>
#include <netdb.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "apps/lib/base/clock.h"
#include "apps/lib/base/report.h"

enum {
    SQUELCH_POLL_MS = 30,
    IDLE_POLL_MS = 250,
    ANSWER_SECONDS = 2,     /* rigctld tries a serial command several times */
    LAST_TRY_SECONDS = 600, /* to unkey, after the gateway has gone */
};

static const double retry_seconds = 0.5, ping_seconds = 1;

typedef struct keeper {
    const struct sockaddr *address;
    bool has_ptt, has_squelch;
    int socket; /* -1 while there is no connection */
    double keyed_until, gone_at, next_at;
    bool synced;       /* the transmitter is as `may_be_keyed` says */
    bool may_be_keyed; /* from before a keying is sent until an unkeying is confirmed */
    bool up, open;
} keeper;

static bool fail_socket(td_error *error)
{
    const bool late = errno == EAGAIN || errno == EINPROGRESS;
    return late ? fail(error, "it does not answer") : fail_errno(error);
}

static bool connect_to_rigctld(keeper *self, td_error *error)
{
    const struct timeval patience = {ANSWER_SECONDS, 0};
    const socklen_t size = self->address->sa_family == AF_INET ? sizeof(struct sockaddr_in)
                                                               : sizeof(struct sockaddr_in6);
    self->socket = socket(self->address->sa_family, SOCK_STREAM, 0);
    self->synced = false;
    return (self->socket >= 0 &&
            setsockopt(self->socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0 &&
            setsockopt(self->socket, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) == 0 &&
            connect(self->socket, self->address, size) == 0) ||
           fail_socket(error);
}

/* Each of our commands is answered by one line. */
static bool ask(const keeper *self, const char *command, char *reply, size_t size, td_error *error)
{
    if (send(self->socket, command, strlen(command), MSG_NOSIGNAL) < 0)
        return fail_socket(error);
    for (size_t length = 0; length < size; length++) {
        const ssize_t got = recv(self->socket, reply + length, 1, 0);
        if (got <= 0)
            return got ? fail_socket(error) : fail(error, "it closed the connection");
        if (reply[length] == '\n') {
            reply[length] = '\0';
            return true;
        }
    }
    return fail(error, "it does not answer as rigctld does");
}

static bool set_ptt(keeper *self, bool keyed, td_error *error)
{
    char reply[32];
    self->may_be_keyed |= keyed;
    if (!ask(self, keyed ? "T 1\n" : "T 0\n", reply, sizeof reply, error))
        return false;
    if (strcmp(reply, "RPRT 0") != 0)
        return fail(error, "it cannot switch the PTT (%s): start it with --ptt-type", reply);
    self->may_be_keyed = keyed;
    self->synced = true;
    return true;
}

static bool read_squelch(keeper *self, td_error *error)
{
    char reply[32];
    if (!ask(self, "\\get_dcd\n", reply, sizeof reply, error))
        return false;
    if (strcmp(reply, "0") != 0 && strcmp(reply, "1") != 0)
        return fail(error, "it cannot read the squelch (%s): start it with --dcd-type", reply);
    if (self->open != (*reply == '1'))
        printf("%c\n", self->open ? KEEPER_CLOSED : KEEPER_OPEN);
    self->open = *reply == '1';
    return true;
}

static bool serve(keeper *self, double now, td_error *error)
{
    char reply[32];
    const bool keyed = now < self->keyed_until;
    if (self->socket < 0 && !connect_to_rigctld(self, error))
        return false;
    if (self->has_ptt && (!self->synced || keyed != self->may_be_keyed))
        return set_ptt(self, keyed, error);
    if (self->has_squelch)
        return read_squelch(self, error);
    if (now < self->next_at)
        return true;
    self->next_at = now + ping_seconds;
    return ask(self, "t\n", reply, sizeof reply, error); /* any answer shows that it lives */
}

static void take_turn(keeper *self)
{
    td_error error;
    const double now = clock_seconds();
    if (self->socket < 0 && now < self->next_at)
        return;
    const bool was_connected = self->socket >= 0;
    if (serve(self, now, &error)) {
        /* Not before every job has worked once. */
        if (!self->up && was_connected)
            printf("%c\n", KEEPER_UP);
        self->up = was_connected;
        return;
    }
    printf("%c%s\n", KEEPER_DOWN, error.message);
    if (self->socket >= 0)
        close(self->socket);
    self->socket = -1;
    self->up = self->open = false;
    self->keyed_until = 0;
    self->next_at = clock_seconds() + retry_seconds;
}

static void wait_for_orders(keeper *self)
{
    char orders[256];
    struct pollfd input = {self->gone_at ? -1 : STDIN_FILENO, POLLIN, 0};
    if (poll(&input, 1, self->has_squelch ? SQUELCH_POLL_MS : IDLE_POLL_MS) <= 0)
        return;
    const ssize_t count = read(STDIN_FILENO, orders, sizeof orders);
    const bool key = count > 0 && orders[count - 1] == KEEPER_KEY;
    self->keyed_until = key ? clock_seconds() + KEEPER_LEASE_MS / 1000.0 : 0;
    self->gone_at = count <= 0 ? clock_seconds() : 0;
}

int keeper_run(const char *host, const char *port, const char *jobs)
{
    /* A signal that is meant for the gateway must not end the keeper first. */
    static const int ignored[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE};
    for (size_t i = 0; i < sizeof ignored / sizeof *ignored; i++)
        signal(ignored[i], SIG_IGN);
    prctl(PR_SET_NAME, "ptt-keeper");
    setvbuf(stdout, NULL, _IOLBF, 0);

    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM,
                                   .ai_flags = AI_NUMERICHOST | AI_NUMERICSERV};
    struct addrinfo *address;
    if (getaddrinfo(host, port, &hints, &address) != 0)
        return refuse("%s is not a numeric address", host);
    keeper self = {address->ai_addr, strchr(jobs, KEEPER_PTT), strchr(jobs, KEEPER_SQUELCH),
                   .socket = -1};
    do {
        take_turn(&self);
        if (!self.gone_at || self.may_be_keyed)
            wait_for_orders(&self);
    } while (!self.gone_at ||
             (self.may_be_keyed && clock_seconds() < self.gone_at + LAST_TRY_SECONDS));
    freeaddrinfo(address);
    return self.may_be_keyed ? EXIT_ERROR : EXIT_DONE;
}

bool keeper_unkey(const struct sockaddr *address, td_error *error)
{
    keeper self = {.address = address};
    const bool done = connect_to_rigctld(&self, error) && set_ptt(&self, false, error);
    if (self.socket >= 0)
        close(self.socket);
    return done;
}
