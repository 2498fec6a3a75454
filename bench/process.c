#include "bench/process.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "apps/lib/audio/sink.h"
#include "apps/lib/base/report.h"
#include "bench/race.h"

enum { MAX_SCRATCH_FILES = 4 };

void command_add(command_line *command, const char *word)
{
    if (command->count == MAX_WORDS)
        give_up("a command has more than %d words", MAX_WORDS);
    command->words[command->count++] = word;
}

static double seconds_in(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec * 1e-6;
}

static char *read_and_close(int fd)
{
    const size_t size = (size_t)lseek(fd, 0, SEEK_END);
    char *text = must(calloc(size + 1, 1));
    if (pread(fd, text, size, 0) < 0)
        give_up("a program's output: %s", strerror(errno));
    close(fd);
    return text;
}

finished command_run(const command_line *command)
{
    const char *program = command->words[0];
    const int output = memfd_create("output", MFD_CLOEXEC);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    /* Keeps tonedial from drawing its progress bar over our report. */
    setenv("TERM", "dumb", true);

    pid_t child;
    int status = 0;
    struct rusage usage;
    const double began_s = seconds_on(CLOCK_MONOTONIC);
    const int failure =
        posix_spawnp(&child, program, &actions, NULL, (char *const *)command->words, environ);
    if (failure)
        give_up("%s: %s", program, strerror(failure));
    if (wait4(child, &status, 0, &usage) < 0 || status)
        give_up("%s failed", program);
    const double wall_s = seconds_on(CLOCK_MONOTONIC) - began_s;
    posix_spawn_file_actions_destroy(&actions);
    return (finished){read_and_close(output),
                      seconds_in(usage.ru_utime) + seconds_in(usage.ru_stime), wall_s};
}

static char folder[PATH_MAX / 2], scratch[MAX_SCRATCH_FILES][PATH_MAX];
static size_t scratch_count;

void scratch_clear(void)
{
    while (scratch_count)
        unlink(scratch[--scratch_count]);
}

static void remove_folder(void)
{
    scratch_clear();
    rmdir(folder);
}

static void make_folder(void)
{
    const char *temporary = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/tonedial-bench-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(folder))
        give_up("%s: %s", folder, strerror(errno));
    atexit(remove_folder);
}

const char *scratch_audio(const char *name, const clip *audio, uint32_t rate_hz, size_t repeats)
{
    if (!*folder)
        make_folder();
    char *path = scratch[scratch_count++];
    snprintf(path, PATH_MAX, "%s/%s", folder, name);
    int16_t *resampled = rate_hz == CLIP_RATE_HZ ? NULL : clip_resampled(audio, rate_hz);
    const size_t count = (size_t)((uint64_t)audio->count * rate_hz / CLIP_RATE_HZ);
    td_error error;
    audio_sink *sink = audio_sink_open(&(audio_spec){.name = path, .rate_hz = rate_hz}, &error);
    bool fine = sink;
    while (fine && repeats--)
        fine =
            audio_sink_write(sink, resampled ? resampled : audio->samples, count, TD_S16, &error);
    free(resampled);
    if (!fine)
        audio_sink_abandon(sink);
    if (!fine || !audio_sink_finish(sink, &error))
        give_up("%s: %s", path, error.message);
    return path;
}
