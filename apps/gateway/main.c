#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/text_file.h"
#include "core/config.h"
#include "core/daemon.h"
#include "rig/keeper.h"

static const char usage[] =
    "usage: tonedial-gateway [--check | --unkey] FILE.ini\n"
    "\n"
    "Detects keys on the channels that FILE.ini names, and acts on the dialled numbers.\n"
    "SIGHUP reads the file again. SIGTERM ends the numbers in progress, and exits.\n"
    "\n"
    "  --check    only check the file: exit with status 0 if it is valid, and 1 if not.\n"
    "             Settings that are probably a mistake get a warning\n"
    "  --unkey    only unkey the transmitters that the file names, as after a crash\n"
    "  --version  print the version\n"
    "  --help     print this help\n";

static int check(const char *path)
{
    gw_config config;
    td_error error = {0};
    if (!config_load(&config, path, &error)) {
        report_error(path, &error);
        return access(path, R_OK) ? EXIT_ERROR : EXIT_FAILED;
    }
    const size_t warnings = config_report_warnings(&config, path);
    settings_release(config.settings);
    if (warnings)
        report("%s: the settings can be used, but have %zu warning%s", path, warnings,
               warnings == 1 ? "" : "s");
    else
        report("%s: no error was found", path);
    return EXIT_DONE;
}

/* It reads no more than it must, as the last edit may have left a fault in the file. */
static int unkey(const char *path)
{
    td_error error = {0};
    char *text = text_file_read(path, SETTINGS_MAX_BYTES, &error);
    if (!text)
        return report_error(path, &error);
    gw_settings *settings = settings_parse(text, ".");
    const td_error *unread = settings_syntax_fault(settings);
    int status =
        unread ? refuse("%s:%u: %s; a transmitter that is named after this line is not unkeyed",
                        path, unread->line, unread->message)
               : EXIT_DONE;
    gw_section *section;
    for (size_t i = 0; (section = settings_section(settings, i)); i++) {
        const struct sockaddr *rig = rig_keyed_by(section);
        if (rig && keeper_unkey(rig, &error))
            report("rigctld at %s has unkeyed", endpoint_text(rig).text);
        else if (rig)
            status = refuse("rigctld at %s: %s", endpoint_text(rig).text, error.message);
    }
    settings_release(settings);
    free(text);
    return status;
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
    bool only_check = false, only_unkey = false;
    if (count == 5 && !strcmp(arguments[1], KEEPER_FLAG))
        return keeper_run(arguments[2], arguments[3], arguments[4]);
    for (int i = 1; i < count; i++) {
        const char *word = arguments[i];
        if (!strcmp(word, "--help") || !strcmp(word, "-h"))
            return fputs(usage, stdout) < 0 ? EXIT_ERROR : EXIT_DONE;
        if (!strcmp(word, "--version"))
            return printf("tonedial-gateway %s\n", td_version()) < 0 ? EXIT_ERROR : EXIT_DONE;
        if (!strcmp(word, "--check"))
            only_check = true;
        else if (!strcmp(word, "--unkey"))
            only_unkey = true;
        else if (*word == '-' || path)
            return refuse("'%s' is not understood; see --help", word);
        else
            path = word;
    }
    if (!path)
        return refuse("name a settings file; see --help");
    if (only_check)
        return check(path);
    if (only_unkey)
        return unkey(path);
    fill_closed_standard_streams();
    return daemon_run(path);
}
