#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "apps/lib/base/report.h"
#include "core/daemon.h"

static const char usage[] =
    "usage: tonedial-gateway [--check] FILE.ini\n"
    "\n"
    "Hears keys on the channels that FILE.ini names, and acts on the numbers that they spell.\n"
    "SIGHUP reads the file again. SIGTERM ends the numbers in progress, and exits.\n"
    "\n"
    "  --check    only read the file: exit with 0 if it is sound, and with 1 if it has a fault\n"
    "  --version  print the version\n"
    "  --help     print this\n";

static int check(const char *path)
{
    gw_config config;
    td_error error = {0};
    if (!config_load(&config, path, &error)) {
        report_error(path, &error);
        return access(path, R_OK) ? EXIT_ERROR : EXIT_FAILED;
    }
    settings_release(config.settings);
    report("%s: the settings are sound", path);
    return EXIT_DONE;
}

/* Else a socket could become standard output. */
static void fill_closed_standard_streams(void)
{
    for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0)
            open("/dev/null", O_RDWR);
}

int main(int count, char **arguments)
{
    const char *path = NULL;
    bool only_check = false;
    for (int i = 1; i < count; i++) {
        const char *word = arguments[i];
        if (!strcmp(word, "--help") || !strcmp(word, "-h"))
            return fputs(usage, stdout) < 0 ? EXIT_ERROR : EXIT_DONE;
        if (!strcmp(word, "--version"))
            return printf("tonedial-gateway %s\n", td_version()) < 0 ? EXIT_ERROR : EXIT_DONE;
        if (!strcmp(word, "--check"))
            only_check = true;
        else if (*word == '-' || path)
            return refuse("'%s' is not understood; see --help", word);
        else
            path = word;
    }
    if (!path)
        return refuse("name a settings file; see --help");
    if (only_check)
        return check(path);
    fill_closed_standard_streams();
    gw_config config;
    td_error error = {0};
    return config_load(&config, path, &error) ? daemon_run(&config, path)
                                              : report_error(path, &error);
}
