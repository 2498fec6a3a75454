#include "vectors/scoring/decoder.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/detector.h>
#include <unistd.h>

#include "apps/lib/audio/source.h"
#include "apps/lib/base/format.h"
#include "apps/lib/base/report.h"
#include "vectors/cases/clip_file.h"
#include "vectors/scoring/printed.h"
#include "vectors/scoring/shell.h"

/* Our detector. */

static void on_event(void *context, const td_event *event)
{
    if (event->type == TD_KEY_DOWN)
        heard_add(context, event->channel, event->key);
}

static td_detector *detect_start(const decoder *tested, uint32_t channels, uint32_t rate_hz,
                                 heard *keys, td_error *error)
{
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.channels = channels;
    config.sample_rate_hz = rate_hz;
    config.profile = &tested->profile;
    config.kernel = tested->kernel;
    config.on_event = on_event;
    config.context = keys;
    td_detector *detector;
    return td_detector_create(&detector, &config, error) == TD_OK ? detector : NULL;
}

static heard *detect_finish(td_detector *detector, heard *keys, bool whole)
{
    if (whole)
        td_detector_flush(detector, TD_ALL_CHANNELS);
    else
        heard_destroy(keys);
    td_detector_destroy(detector);
    return whole ? keys : NULL;
}

static heard *detect_clip(const decoder *tested, const clip *audio, td_error *error)
{
    heard *keys = heard_create(1);
    td_detector *detector = detect_start(tested, 1, audio->rate_hz, keys, error);
    int16_t *pcm = clip_pcm(audio);
    if (detector)
        td_detector_feed(detector, 0, pcm, audio->length, TD_S16);
    free(pcm);
    return detect_finish(detector, keys, detector != NULL);
}

static heard *detect_source(const decoder *tested, audio_source *source, td_error *error)
{
    heard *keys = heard_create(source->channels);
    td_detector *detector = detect_start(tested, source->channels, source->rate_hz, keys, error);
    audio_block block;
    bool whole = detector != NULL;
    while (whole && (whole = audio_source_read(source, &block, error)) && block.count)
        td_detector_feed_interleaved(detector, block.frames, block.count, source->encoding);
    return detect_finish(detector, keys, whole);
}

static audio_source *open_recording(const decoder *tested, const char *path, td_error *error)
{
    audio_spec spec = tested->raw;
    spec.name = path;
    return audio_source_open(&spec, error);
}

static bool is_audio(const decoder *tested, const char *path, td_error *error)
{
    audio_source *source = open_recording(tested, path, error);
    const bool opened = source != NULL;
    audio_source_close(source);
    return opened;
}

static heard *detect_file(const decoder *tested, const char *path, td_error *error)
{
    audio_source *source = open_recording(tested, path, error);
    heard *keys = source ? detect_source(tested, source, error) : NULL;
    audio_source_close(source);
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

heard *decoder_hear_file(decoder *tested, const char *path, td_error *error)
{
    if (!tested->command)
        return detect_file(tested, path, error);
    /* Some decoders say nothing of a bad file, which would then pass for one with no keys. */
    if (access(path, R_OK)) {
        fail_errno(error);
        return NULL;
    }
    heard *keys = is_plain(path) ? command_hears(tested, path, NULL, error)
                                 : command_hears_link(tested, path, error);
    if (!keys || heard_any(keys) || is_audio(tested, path, error))
        return keys;
    heard_destroy(keys);
    return NULL;
}
