#include "vectors/scoring/shell.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "apps/lib/base/clock.h"
#include "apps/lib/base/report.h"

enum { OUT, ERR, STREAMS };
enum { CHUNK = 1 << 14, LOOK_MS = 100 };

typedef struct child {
    pid_t pid; /* also its process group */
    struct pollfd pipes[STREAMS];
    char *text[STREAMS];
    size_t length[STREAMS];
} child;

static const int endings[] = {SIGINT, SIGTERM, SIGHUP};
enum { ENDINGS = sizeof endings / sizeof *endings };
static struct sigaction before[ENDINGS];
static atomic_int caught;
static int depth; /* of shell_begin */

static void note(int number)
{
    caught = number;
}

void shell_begin(void)
{
    if (depth++)
        return;
    const struct sigaction action = {.sa_handler = note, .sa_flags = SA_RESTART};
    for (int i = 0; i < ENDINGS; i++) {
        sigaction(endings[i], NULL, &before[i]);
        if (before[i].sa_handler != SIG_IGN) /* as under nohup */
            sigaction(endings[i], &action, NULL);
    }
}

bool shell_interrupted(void)
{
    return caught;
}

void shell_end(void)
{
    if (--depth)
        return;
    for (int i = 0; i < ENDINGS; i++)
        sigaction(endings[i], &before[i], NULL);
    if (caught)
        raise(caught);
}

/* Returns 0 or an errno. */
static int spawn(pid_t *pid, const char *line, int out, int err)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&files, out, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, err, STDERR_FILENO);
    sigset_t all; /* we ignore SIGPIPE, which a pipeline needs */
    sigfillset(&all);
    posix_spawnattr_t settings;
    posix_spawnattr_init(&settings);
    posix_spawnattr_setsigdefault(&settings, &all);
    posix_spawnattr_setflags(&settings, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
    char *const words[] = {"sh", "-c", (char *)line, NULL};
    const int status = posix_spawn(pid, "/bin/sh", &files, &settings, words, environ);
    posix_spawnattr_destroy(&settings);
    posix_spawn_file_actions_destroy(&files);
    return status;
}

static bool start(child *job, const char *line, td_error *error)
{
    int ends[STREAMS][2] = {{-1, -1}, {-1, -1}};
    const bool piped = !pipe2(ends[OUT], O_CLOEXEC) && !pipe2(ends[ERR], O_CLOEXEC);
    const int status = piped ? spawn(&job->pid, line, ends[OUT][1], ends[ERR][1]) : errno;
    for (int i = 0; i < STREAMS; i++) {
        job->pipes[i] = (struct pollfd){.fd = ends[i][0], .events = POLLIN};
        job->text[i] = must(calloc(1, 1));
        close(ends[i][1]);
    }
    return !status || fail(error, "cannot be started: %s", strerror(status));
}

static void take(child *job, int stream)
{
    if (stream == ERR && job->length[ERR] > CHUNK) { /* only its last words matter */
        memmove(job->text[ERR], job->text[ERR] + job->length[ERR] - CHUNK, CHUNK);
        job->length[ERR] = CHUNK;
    }
    job->text[stream] = must(realloc(job->text[stream], job->length[stream] + CHUNK + 1));
    char *end = job->text[stream] + job->length[stream];
    const ssize_t count = read(job->pipes[stream].fd, end, CHUNK);
    if (count <= 0) {
        close(job->pipes[stream].fd);
        job->pipes[stream].fd = -1;
    }
    for (ssize_t i = 0; i < count; i++, end++)
        if (!*end)
            *end = '\n';
    *end = '\0';
    job->length[stream] = end - job->text[stream];
}

/* It is left unreaped, so that its number cannot go to another process before its group is ended.
 */
static bool has_ended(const child *job)
{
    siginfo_t info = {0};
    return waitid(P_PID, job->pid, &info, WEXITED | WNOHANG | WNOWAIT) || info.si_pid;
}

static bool follow(child *job, double timeout_s, td_error *error)
{
    for (const double deadline = clock_seconds() + timeout_s; !caught;) {
        const bool ended = has_ended(job);
        const bool closed = job->pipes[OUT].fd < 0 && job->pipes[ERR].fd < 0;
        const int ready = poll(job->pipes, STREAMS, ended ? 0 : closed ? 1 : LOOK_MS);
        if (ended && !ready)
            return true;
        for (int i = 0; i < STREAMS && ready > 0; i++)
            if (job->pipes[i].revents)
                take(job, i);
        if (job->length[OUT] > SHELL_MAX_OUTPUT)
            return fail(error, "printed more than %d MiB", SHELL_MAX_OUTPUT >> 20);
        if (clock_seconds() > deadline)
            return fail(error, "did not end within %g s (see --timeout)", timeout_s);
    }
    return fail(error, "was interrupted");
}

static bool succeeded(child *job, int status, td_error *error)
{
    if (WIFSIGNALED(status))
        return fail(error, "was ended by signal %d", WTERMSIG(status));
    const int code = WEXITSTATUS(status);
    if (code == 0 || (code == 1 && !job->length[OUT] && !job->length[ERR]))
        return true;
    const char *last = NULL;
    for (char *rest = job->text[ERR], *line; (line = strtok_r(rest, "\r\n", &rest));)
        last = line;
    return fail(error, "ended with status %d%s%s", code, last ? ": " : "", last ? last : "");
}

static double in_seconds(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

char *shell_output(const char *line, double timeout_s, double *cpu_s, td_error *error)
{
    child job = {0};
    bool done = start(&job, line, error);
    if (done) {
        int status = 0;
        done = follow(&job, timeout_s, error);
        kill(-job.pid, SIGKILL);
        struct rusage usage = {0};
        wait4(job.pid, &status, 0, &usage);
        if (cpu_s)
            *cpu_s = in_seconds(usage.ru_utime) + in_seconds(usage.ru_stime);
        done = done && succeeded(&job, status, error);
    }
    close(job.pipes[OUT].fd);
    close(job.pipes[ERR].fd);
    free(job.text[ERR]);
    if (done)
        return job.text[OUT];
    free(job.text[OUT]);
    return NULL;
}
