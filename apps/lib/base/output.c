#include "apps/lib/base/output.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#include "apps/lib/base/report.h"

/* A handler, unlike SIG_IGN, is not handed down to the programs that we start. */
static void ignore_signal(int number)
{
    (void)number;
}

void output_start(void)
{
    const struct sigaction action = {.sa_handler = ignore_signal, .sa_flags = SA_RESTART};
    sigaction(SIGPIPE, &action, NULL);
    sigaction(SIGXFSZ, &action, NULL);
}

bool output_flush(void)
{
    static atomic_flag reported = ATOMIC_FLAG_INIT;
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    td_error error;
    fail(&error, "%s", strerror(errno ? errno : EIO));
    if (!atomic_flag_test_and_set(&reported))
        report_error(STANDARD_OUTPUT, &error);
    return false;
}

const char *output_name(const char *path)
{
    return strcmp(path, "-") == 0 ? STANDARD_OUTPUT : path;
}
