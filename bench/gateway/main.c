/* Loads the real tonedial-gateway, held to one core, with RTP in real time over loopback. */
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "apps/lib/base/clock.h"
#include "apps/lib/base/number.h"
#include "bench/sort.h"
#include "calls.h"
#include "core/memory.h"

enum { MEMORY_LOOKS = 5 };

typedef struct bench {
    load run;
    pid_t gateway;
    FILE *output;
    double memory_mb[MEMORY_LOOKS], latest_send_ms, cpu_s;
} bench;

/* Picks free ports, and returns a nameless file of settings for them. */
static int write_settings(load *run)
{
    const int file = memfd_create("gateway.ini", 0);
    int holders[PORTS];
    for (int i = 0; i < PORTS; i++) {
        struct sockaddr_in *port = &run->ports[i];
        *port = (struct sockaddr_in){.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
        holders[i] = socket(AF_INET, SOCK_DGRAM, 0);
        if (file < 0 || bind(holders[i], (struct sockaddr *)port, sizeof *port) < 0 ||
            getsockname(holders[i], (struct sockaddr *)port, &(socklen_t){sizeof *port}) < 0)
            exit(refuse("cannot prepare the settings: %m"));
        /* With a long quiet_ms, a delay of the sender's does not shift the streams' clocks. */
        dprintf(file,
                "[channel %d]\ninput = rtp\nlisten = %u\nplan = hamnet-oe-2010\nhome = OE6\n"
                "max_streams = 65536\nquiet_ms = 30000\n",
                i, ntohs(port->sin_port));
    }
    for (int i = 0; i < PORTS; i++)
        close(holders[i]);
    return file;
}

/* The gateway gets the last of our cores, and we keep the others. */
static void share_cores(bool for_gateway)
{
    cpu_set_t cores;
    sched_getaffinity(0, sizeof cores, &cores);
    int last = CPU_SETSIZE - 1;
    while (!CPU_ISSET(last, &cores))
        last--;
    CPU_CLR(last, &cores);
    if (for_gateway || !CPU_COUNT(&cores)) {
        CPU_ZERO(&cores);
        CPU_SET(last, &cores);
    }
    sched_setaffinity(0, sizeof cores, &cores);
}

static void start_gateway(bench *self)
{
    char *settings = format_text("/proc/self/fd/%d", write_settings(&self->run));
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) < 0 || (self->gateway = fork()) < 0)
        exit(refuse("cannot start the gateway: %m"));
    share_cores(self->gateway == 0);
    if (self->gateway == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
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
        exit(refuse("cannot read the gateway's memory: %m"));
    fclose(file);
    return strtod(strchr(text, ' '), NULL) * (double)sysconf(_SC_PAGESIZE) / 1e6;
}

static void send_in_real_time(bench *self)
{
    const int sender = socket(AF_INET, SOCK_DGRAM, 0);
    const size_t total_ms = self->run.packets * PACKET_MS, look_ms = total_ms / MEMORY_LOOKS;
    const double start_s = clock_seconds();
    for (size_t ms = 0; ms < total_ms; ms++) {
        const double early_ms = (double)ms - 1000 * (clock_seconds() - start_s);
        if (early_ms > 0)
            usleep((useconds_t)(1000 * early_ms));
        else if (-early_ms > self->latest_send_ms)
            self->latest_send_ms = -early_ms;
        load_send(&self->run, sender, ms);
        if ((ms + 1) % look_ms == 0)
            self->memory_mb[ms / look_ms] = resident_mb(self->gateway);
    }
    close(sender);
}

static bool stop_gateway(bench *self)
{
    int status = -1;
    struct rusage used = {0};
    kill(self->gateway, SIGTERM);
    wait4(self->gateway, &status, 0, &used);
    self->cpu_s = (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
                  1e-6 * (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
    return status == 0;
}

static void print_results(const bench *self, long seconds)
{
    const load *run = &self->run;
    const size_t count = run->calls_right;
    printf("load       %zu RTP streams for %ld s; the sender was at most %.1f ms late\n",
           run->streams, seconds, self->latest_send_ms);
    printf("keys       %zu sent, %zu lost, %zu false\n", run->keys_sent,
           run->keys_sent - run->keys_right, run->keys_false);
    printf("decisions  %zu due, %zu missed, %zu wrong\n", run->calls_sent, run->calls_sent - count,
           run->calls_wrong);
    sort_doubles(run->latencies_ms, count);
    if (count)
        printf("latency    median %.2f ms, 99%% within %.2f ms, longest %.2f ms\n",
               run->latencies_ms[count / 2], run->latencies_ms[count * 99 / 100],
               run->latencies_ms[count - 1]);
    printf("memory    ");
    for (int i = 0; i < MEMORY_LOOKS; i++)
        printf(" %.1f", self->memory_mb[i]);
    printf(" MB, after each fifth of the run\n");
    printf("cpu        %.0f%% of one core\n", 100 * self->cpu_s / (double)seconds);
}

int main(int count, char **arguments)
{
    long streams = 1000, seconds = 300;
    for (int i = 1; i < count; i += 2) {
        const char *value = i + 1 < count ? arguments[i + 1] : "";
        if (!(!strcmp(arguments[i], "--streams") &&
              parse_integer(value, 1, 20000, &streams, NULL)) &&
            !(!strcmp(arguments[i], "--seconds") && parse_integer(value, 3, 3600, &seconds, NULL)))
            return refuse("takes --streams 1..20000 (1000) and --seconds 3..3600 (300)");
    }
    static bench self;
    self.run = (load){.streams = (size_t)streams, .packets = (size_t)seconds * 1000 / PACKET_MS};
    load_prepare(&self.run);
    start_gateway(&self);
    pthread_t reader;
    if (pthread_create(&reader, NULL, read_records, &self))
        return refuse("cannot start a thread");
    send_in_real_time(&self);
    const bool clean = stop_gateway(&self);
    pthread_join(reader, NULL);
    print_results(&self, seconds);
    const load *run = &self.run;
    if (!clean)
        return refuse("the gateway did not end well");
    return run->keys_right == run->keys_sent && run->calls_right == run->calls_sent &&
                   !run->keys_false && !run->calls_wrong
               ? EXIT_DONE
               : EXIT_FAILED;
}
