/* Loads the real tonedial-gateway, held to one core, with RTP in real time over loopback. A bare
 * receiver gets the same load first, to show what the packets alone cost. */
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "apps/lib/base/clock.h"
#include "apps/lib/base/number.h"
#include "bare.h"
#include "bench/sort.h"
#include "calls.h"
#include "core/memory.h"

enum { MEMORY_LOOKS = 5, LONGEST_BARE_S = 20 };

/* What one receiver made of its load. */
typedef struct trial {
    pid_t process;
    size_t ms;
    double memory_mb[MEMORY_LOOKS], latest_send_ms, cpu_s;
} trial;

typedef struct bench {
    load run;
    trial bare, gateway;
    size_t *bare_packets; /* shared with that process */
    FILE *output;
} bench;

/* On free ports. */
static void open_sockets(load *run, int sockets[PORTS])
{
    for (int i = 0; i < PORTS; i++) {
        struct sockaddr_in *port = &run->ports[i];
        *port = (struct sockaddr_in){.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
        sockets[i] = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
        if (bind(sockets[i], (struct sockaddr *)port, sizeof *port) < 0 ||
            getsockname(sockets[i], (struct sockaddr *)port, &(socklen_t){sizeof *port}) < 0)
            exit(refuse("cannot find a free port: %m"));
    }
}

/* Returns a nameless file. */
static int write_settings(const load *run)
{
    const int file = memfd_create("gateway.ini", 0);
    if (file < 0)
        exit(refuse("cannot prepare the settings: %m"));
    for (int i = 0; i < PORTS; i++)
        dprintf(file, "[channel %d]\ninput = rtp\nlisten = %u\nplan = hamnet-oe-2010\nhome = OE6\n",
                i, ntohs(run->ports[i].sin_port));
    return file;
}

/* A receiver gets the last of our cores, and we keep the others. */
static void keep_to_cores(bool of_receiver)
{
    static cpu_set_t all;
    if (!CPU_COUNT(&all))
        sched_getaffinity(0, sizeof all, &all);
    cpu_set_t cores = all;
    int last = CPU_SETSIZE - 1;
    while (!CPU_ISSET(last, &cores))
        last--;
    CPU_CLR(last, &cores);
    if (of_receiver || !CPU_COUNT(&cores)) {
        CPU_ZERO(&cores);
        CPU_SET(last, &cores);
    }
    sched_setaffinity(0, sizeof cores, &cores);
}

static pid_t fork_receiver(void)
{
    const pid_t process = fork();
    if (process < 0)
        exit(refuse("cannot start a receiver: %m"));
    keep_to_cores(process == 0);
    if (process == 0)
        prctl(PR_SET_PDEATHSIG, SIGTERM);
    return process;
}

static void start_bare(bench *self)
{
    int sockets[PORTS];
    open_sockets(&self->run, sockets);
    self->bare_packets =
        mmap(NULL, sizeof(size_t), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    must(self->bare_packets == MAP_FAILED ? NULL : self->bare_packets);
    if (!(self->bare.process = fork_receiver()))
        bare_receive(sockets, PORTS, self->bare_packets);
    for (int i = 0; i < PORTS; i++)
        close(sockets[i]);
}

static void start_gateway(bench *self)
{
    char *settings = format_text("/proc/self/fd/%d", write_settings(&self->run));
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) < 0)
        exit(refuse("cannot start the gateway: %m"));
    if (!(self->gateway.process = fork_receiver())) {
        dup2(ends[1], STDOUT_FILENO);
        execl(GATEWAY_PROGRAM, GATEWAY_PROGRAM, settings, NULL);
        _exit(refuse("%s: %m", GATEWAY_PROGRAM));
    }
    free(settings);
    close(ends[1]);
    self->output = must(fdopen(ends[0], "r"));
    char line[1024];
    for (int i = 0; i < PORTS; i++)
        if (!fgets(line, sizeof line, self->output) || !strstr(line, "\"up\""))
            exit(refuse("the gateway did not come up"));
}

static void *read_records(void *context)
{
    bench *self = context;
    char line[1024];
    while (fgets(line, sizeof line, self->output)) {
        const double when_s = clock_seconds();
        json_t *record = json_loads(line, 0, NULL);
        load_score(&self->run, record, when_s);
        json_decref(record);
    }
    return NULL;
}

static double resident_mb(pid_t process)
{
    char *path = format_text("/proc/%d/statm", process), text[128];
    FILE *file = fopen(path, "r");
    free(path);
    if (!file || !fgets(text, sizeof text, file) || !strchr(text, ' '))
        exit(refuse("cannot read a receiver's memory: %m"));
    fclose(file);
    return strtod(strchr(text, ' '), NULL) * (double)sysconf(_SC_PAGESIZE) / 1e6;
}

/* Of all its threads, in the kernel too. */
static double cpu_seconds(pid_t process)
{
    clockid_t clock;
    struct timespec used;
    if (clock_getcpuclockid(process, &clock) || clock_gettime(clock, &used) < 0)
        exit(refuse("cannot read a receiver's CPU time"));
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

/* Sends in real time, and then ends the receiver. Returns its status. */
static int try_out(trial *self, load *run)
{
    const int sender = load_socket();
    const size_t look_ms = self->ms / MEMORY_LOOKS;
    const double start_s = clock_seconds(), start_cpu_s = cpu_seconds(self->process);
    for (size_t ms = 0; ms < self->ms; ms++) {
        const double early_ms = (double)ms - 1000 * (clock_seconds() - start_s);
        if (early_ms > 0)
            usleep((useconds_t)(1000 * early_ms));
        else if (-early_ms > self->latest_send_ms)
            self->latest_send_ms = -early_ms;
        load_send(run, sender, ms);
        if ((ms + 1) % look_ms == 0)
            self->memory_mb[ms / look_ms] = resident_mb(self->process);
    }
    close(sender);
    /* Until it has caught up. */
    for (double before_s = 0; before_s + 1e-3 < (self->cpu_s = cpu_seconds(self->process));) {
        before_s = self->cpu_s;
        usleep(100 * 1000);
    }
    self->cpu_s -= start_cpu_s;
    int status = -1;
    kill(self->process, SIGTERM);
    waitpid(self->process, &status, 0);
    return status;
}

/* Packets that the gateway's sockets dropped would make it look cheap. */
static void print_packet_cost(const bench *self)
{
    const load *run = &self->run;
    const double ours_us = 1e6 * self->gateway.cpu_s / (double)(run->packets * run->streams);
    const double bare_us = 1e6 * self->bare.cpu_s / (double)*self->bare_packets;
    if (run->keys_right == run->keys_sent)
        printf("packet     %.2f us of CPU, %.2f times the %.2f us of a bare recvmmsg loop\n",
               ours_us, ours_us / bare_us, bare_us);
    else
        printf("packet     not measured, as keys were lost\n");
}

static void print_results(const bench *self, long seconds)
{
    const load *run = &self->run;
    const size_t count = run->calls_right;
    printf("load       %zu RTP streams for %ld s; the sender was at most %.1f ms late\n",
           run->streams, seconds, self->gateway.latest_send_ms);
    printf("keys       %zu sent, %zu lost, %zu false\n", run->keys_sent,
           run->keys_sent - run->keys_right, run->keys_false);
    printf("decisions  %zu due, %zu missed, %zu refused, %zu to another station\n", run->calls_sent,
           run->calls_sent - count, run->calls_refused, run->calls_wrong);
    sort_doubles(run->latencies_ms, count);
    if (count)
        printf("latency    median %.2f ms, 99%% within %.2f ms, longest %.2f ms\n",
               run->latencies_ms[count / 2], run->latencies_ms[count * 99 / 100],
               run->latencies_ms[count - 1]);
    printf("memory    ");
    for (int i = 0; i < MEMORY_LOOKS; i++)
        printf(" %.1f", self->gateway.memory_mb[i]);
    printf(" MB, after each fifth of the run\n");
    printf("cpu        %.0f%% of one core\n", 100 * self->gateway.cpu_s / (double)seconds);
    print_packet_cost(self);
}

int main(int count, char **arguments)
{
    long streams = 3000, seconds = 300;
    for (int i = 1; i < count; i += 2) {
        const char *value = i + 1 < count ? arguments[i + 1] : "";
        if (!(!strcmp(arguments[i], "--streams") &&
              parse_integer(value, 1, MAX_STREAMS, &streams, NULL)) &&
            !(!strcmp(arguments[i], "--seconds") && parse_integer(value, 3, 3600, &seconds, NULL)))
            return refuse("takes --streams 1..10000 (3000) and --seconds 3..3600 (300)");
    }
    static bench self;
    self.run = (load){.streams = (size_t)streams, .packets = (size_t)seconds * 1000 / PACKET_MS};
    load_prepare(&self.run);
    self.bare.ms = 1000 * (size_t)MIN(seconds / 2, LONGEST_BARE_S);
    self.gateway.ms = 1000 * (size_t)seconds;
    start_bare(&self);
    try_out(&self.bare, &self.run);
    start_gateway(&self);
    pthread_t reader;
    if (pthread_create(&reader, NULL, read_records, &self))
        return refuse("cannot start a thread");
    const bool clean = try_out(&self.gateway, &self.run) == 0;
    pthread_join(reader, NULL);
    print_results(&self, seconds);
    const load *run = &self.run;
    if (!clean)
        return refuse("the gateway did not end well");
    return run->keys_right == run->keys_sent && run->calls_right == run->calls_sent &&
                   !run->keys_false && !run->calls_wrong && !run->calls_refused
               ? EXIT_DONE
               : EXIT_FAILED;
}
