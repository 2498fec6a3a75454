#include "vectors/scoring/decoder.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/detector.h>
#include <unistd.h>

#include "apps/lib/base/format.h"
#include "apps/lib/base/report.h"
#include "vectors/cases/clip_file.h"
#include "vectors/scoring/printed.h"
#include "vectors/scoring/shell.h"

static void on_event(void *context, const td_event *event)
{
    if (event->type == TD_KEY_DOWN)
        heard_add(context, event->channel, event->key);
}

static heard *detect_clip(const decoder *tested, const clip *audio, td_error *error)
{
    heard *keys = heard_create(1);
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.sample_rate_hz = audio->rate_hz;
    config.profile = &tested->profile;
    config.kernel = tested->kernel;
    config.on_event = on_event;
    config.context = keys;
    td_detector *detector;
    if (td_detector_create(&detector, &config, error) != TD_OK) {
        heard_destroy(keys);
        return NULL;
    }
    int16_t *pcm = clip_pcm(audio);
    td_detector_feed(detector, 0, pcm, audio->length, TD_S16);
    td_detector_flush(detector, TD_ALL_CHANNELS);
    td_detector_destroy(detector);
    free(pcm);
    return keys;
}

/* A command. It only ever gets a plain name, which is mere text however {} is quoted and however
 * many shells it passes through. A file with any other name is reached by a link. */

static bool is_plain(const char *name)
{
    static const char plain[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789/._-";
    return *name != '-' && !name[strspn(name, plain)];
}

static char *scratch_name(decoder *tested, const char *extension)
{
    return format_text("%s/%zu%s", tested->folder, tested->files++, extension);
}

static char *command_line(const char *command, const char *name)
{
    char *line;
    size_t length;
    FILE *out = must(open_memstream(&line, &length));
    for (const char *mark; (mark = strstr(command, "{}")); command = mark + 2)
        fprintf(out, "%.*s%s", (int)(mark - command), command, name);
    fputs(command, out);
    return must(fclose(out) ? NULL : line);
}

static heard *command_hears(decoder *tested, const char *name, double *cpu_s, td_error *error)
{
    td_error cause;
    char *line = command_line(tested->command, name);
    char *output = shell_output(line, tested->timeout_s, cpu_s, &cause);
    free(line);
    if (!output) {
        fail(error, "the decoder %s", cause.message);
        return NULL;
    }
    const char *unread_line;
    heard *keys = printed_keys(output, &unread_line);
    if (unread_line)
        free(atomic_exchange(&tested->unread_line, must(strndup(unread_line, 100))));
    if (heard_any(keys))
        tested->heard_any = true;
    free(output);
    return keys;
}

static heard *command_hears_link(decoder *tested, const char *path, td_error *error)
{
    const char *dot = strrchr(basename(path), '.');
    char *link = scratch_name(tested, dot && is_plain(dot) ? dot : "");
    char *target = realpath(path, NULL);
    heard *keys = NULL;
    if (target && !symlink(target, link))
        keys = command_hears(tested, link, NULL, error);
    else
        fail_errno(error);
    unlink(link);
    free(target);
    free(link);
    return keys;
}

bool decoder_open(decoder *tested, td_error *error)
{
    if (!tested->command)
        return true;
    const char *parent = getenv("TMPDIR");
    if (!parent || *parent != '/' || !is_plain(parent))
        parent = P_tmpdir;
    tested->folder = format_text("%s/tonedial-XXXXXX", parent);
    if (!mkdtemp(tested->folder)) {
        fail(error, "cannot make a folder in %s: %s", parent, strerror(errno));
        free(tested->folder);
        return false;
    }
    shell_begin();
    return true;
}

void decoder_close(decoder *tested)
{
    if (!tested->command)
        return;
    rmdir(tested->folder);
    free(tested->folder);
    shell_end();
    if (tested->unread_line && !tested->heard_any)
        report("found no key in what %s printed, such as \"%s\"; it should print keys "
               "alone on a line, or after a label and a colon",
               tested->name, tested->unread_line);
    free(tested->unread_line);
}

heard *decoder_hear_clip(decoder *tested, const clip *audio, double *cpu_s, td_error *error)
{
    if (!tested->command)
        return detect_clip(tested, audio, error);
    char *name = scratch_name(tested, ".wav");
    heard *keys = NULL;
    td_error cause;
    if (clip_save(audio, name, &cause))
        keys = command_hears(tested, name, cpu_s, error);
    else
        fail(error, "%s: %s", name, cause.message);
    unlink(name);
    free(name);
    return keys;
}

heard *decoder_run_on_file(decoder *tested, const char *path, td_error *error)
{
    if (access(path, R_OK)) {
        fail_errno(error);
        return NULL;
    }
    return is_plain(path) ? command_hears(tested, path, NULL, error)
                          : command_hears_link(tested, path, error);
}
