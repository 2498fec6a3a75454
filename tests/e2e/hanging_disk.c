/* For LD_PRELOAD: a machine that has just booted, and whose disk never finishes a sync. */
#include <stdio.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int fsync(int descriptor)
{
    char link[32], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    if (readlink(link, path, sizeof path - 1) > 0)
        dprintf(STDERR_FILENO, "syncing %s\n", path);
    for (;;)
        pause();
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
    *time = (struct timespec){0};
    return clock == CLOCK_BOOTTIME ? 0 : (int)syscall(SYS_clock_gettime, clock, time);
}
