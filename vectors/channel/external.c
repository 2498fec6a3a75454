/* Codecs that ffmpeg or sox runs. The audio passes through files in memory, so nothing can block.
 */
#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "apps/lib/base/format.h"
#include "apps/lib/base/list.h"
#include "vectors/channel/models.h"

enum { SENT, CODED, DECODED, COMPLAINTS, FILES };

bool external_codec_is_installed(const external_codec *codec, td_error *error)
{
    const int length = (int)strcspn(codec->encode, " ");
    char *folders = must(strdup(getenv("PATH") ? getenv("PATH") : "/usr/bin:/bin"));
    bool found = false;
    for (char *rest = folders, *folder; !found && (folder = strsep(&rest, ":"));) {
        char *path = format_text("%s/%.*s", *folder ? folder : ".", length, codec->encode);
        found = !access(path, X_OK);
        free(path);
    }
    free(folders);
    return found || fail(error, "%.*s is not installed", length, codec->encode);
}

static bool succeeded(pid_t child, const char *program, int complaints, td_error *error)
{
    int status;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return fail_errno(error);
    if (WIFEXITED(status) && !WEXITSTATUS(status))
        return true;
    char said[200] = "";
    if (pread(complaints, said, sizeof said - 1, 0) <= 0)
        return fail(error, "%s failed", program);
    return fail(error, "%s failed: %.*s", program, (int)strcspn(said, "\n"), said);
}

/* Spaces part the command's words, and no shell reads it. */
static bool run(const char *command, double value, const int files[FILES], int in, td_error *error)
{
    const char *mark = strstr(command, "{}");
    char *line = mark ? format_text("%.*s%g%s", (int)(mark - command), command, value, mark + 2)
                      : must(strdup(command));
    LIST(char *) words = {0};
    char *rest = line, *word;
    do {
        word = strtok_r(rest, " ", &rest);
        LIST_ADD(&words, word);
    } while (word);

    lseek(files[in], 0, SEEK_SET);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, files[in], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, files[in + 1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, files[COMPLAINTS], STDERR_FILENO);
    pid_t child;
    const int status = posix_spawnp(&child, line, &actions, NULL, words.item, environ);
    posix_spawn_file_actions_destroy(&actions);
    const bool done = status ? fail(error, "%s cannot be started: %s", line, strerror(status))
                             : succeeded(child, line, files[COMPLAINTS], error);
    free(words.item);
    free(line);
    return done;
}

/* One call moves at most 2 GiB. */
static bool write_all(int file, const char *bytes, size_t count, td_error *error)
{
    for (ssize_t moved; count; bytes += moved, count -= (size_t)moved)
        if ((moved = write(file, bytes, count)) < 0)
            return fail_errno(error);
    return true;
}

static bool read_all(int file, char *bytes, size_t count, td_error *error)
{
    memset(bytes, 0, count);
    size_t total = 0;
    for (ssize_t moved = 1; moved && total < count; total += (size_t)moved)
        if ((moved = pread(file, bytes + total, count - total, (off_t)total)) < 0)
            return fail_errno(error);
    return total || fail(error, "the codec gave no audio");
}

bool external_codec_run(const external_codec *codec, double value, int16_t *pcm, size_t count,
                        td_error *error)
{
    int files[FILES], opened = 0;
    while (opened < FILES && (files[opened] = memfd_create("codec", MFD_CLOEXEC)) >= 0)
        opened++;
    const bool done = opened < FILES
                          ? fail_errno(error)
                          : write_all(files[SENT], (char *)pcm, count * sizeof *pcm, error) &&
                                run(codec->encode, value, files, SENT, error) &&
                                run(codec->decode, value, files, CODED, error) &&
                                read_all(files[DECODED], (char *)pcm, count * sizeof *pcm, error);
    while (opened--)
        close(files[opened]);
    return done;
}
