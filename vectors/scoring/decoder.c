#include "vectors/scoring/decoder.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/detector.h>
#include <unistd.h>

#include "apps/lib/audio/source.h"
#include "apps/lib/audio/wave.h"
#include "apps/lib/base/format.h"
#include "apps/lib/base/report.h"
#include "vectors/scoring/printed.h"
#include "vectors/scoring/shell.h"

/* Not by audio_sink, which waits for the disk: these files are many, and can be made again. */
bool clip_save(const clip *audio, const char *path, td_error *error)
{
    FILE *file = fopen(path, "we");
    if (!file)
        return fail_errno(error);
    const audio_spec spec = {.rate_hz = audio->rate_hz, .channels = 1, .encoding = AUDIO_S16};
    int16_t *pcm = clip_pcm(audio);
    const size_t bytes = audio->length * sizeof *pcm;
    uint8_t header[WAVE_MAX_HEADER_BYTES];
    const bool written = fwrite(header, wave_make_header(header, &spec, (int64_t)bytes), 1, file) &&
                         fwrite(pcm, 1, bytes, file) == bytes;
    free(pcm);
    return (fclose(file) == 0 && written) || fail_errno(error);
}

/* Our detector. */

static void on_event(void *context, const td_event *event)
{
    if (event->type == TD_KEY_DOWN)
        heard_add(context, event->channel, event->key);
}

static td_detector *detect_start(const decoder *ear, uint32_t channels, uint32_t rate_hz,
                                 heard *keys, td_error *error)
{
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.channels = channels;
    config.sample_rate_hz = rate_hz;
    config.profile = &ear->profile;
    config.kernel = ear->kernel;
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

static heard *detect_clip(const decoder *ear, const clip *audio, td_error *error)
{
    heard *keys = heard_create(1);
    td_detector *detector = detect_start(ear, 1, audio->rate_hz, keys, error);
    int16_t *pcm = clip_pcm(audio);
    if (detector)
        td_detector_feed(detector, 0, pcm, audio->length, TD_S16);
    free(pcm);
    return detect_finish(detector, keys, detector != NULL);
}

static heard *detect_source(const decoder *ear, audio_source *source, td_error *error)
{
    heard *keys = heard_create(source->channels);
    td_detector *detector = detect_start(ear, source->channels, source->rate_hz, keys, error);
    audio_block block;
    bool whole = detector != NULL;
    while (whole && (whole = audio_source_read(source, &block, error)) && block.count)
        td_detector_feed_interleaved(detector, block.frames, block.count, source->encoding);
    return detect_finish(detector, keys, whole);
}

static audio_source *open_recording(const decoder *ear, const char *path, td_error *error)
{
    audio_spec spec = ear->raw;
    spec.name = path;
    return audio_source_open(&spec, error);
}

static bool is_audio(const decoder *ear, const char *path, td_error *error)
{
    audio_source *source = open_recording(ear, path, error);
    const bool opened = source != NULL;
    audio_source_close(source);
    return opened;
}

static heard *detect_file(const decoder *ear, const char *path, td_error *error)
{
    audio_source *source = open_recording(ear, path, error);
    heard *keys = source ? detect_source(ear, source, error) : NULL;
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

static char *scratch_name(decoder *ear, const char *extension)
{
    return format_text("%s/%zu%s", ear->folder, ear->files++, extension);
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

static heard *command_hears(decoder *ear, const char *name, td_error *error)
{
    td_error cause;
    char *line = command_line(ear->command, name);
    char *output = shell_output(line, ear->timeout_s, &cause);
    free(line);
    if (!output) {
        fail(error, "the decoder %s", cause.message);
        return NULL;
    }
    const char *puzzle;
    heard *keys = printed_keys(output, &puzzle);
    if (puzzle)
        free(atomic_exchange(&ear->puzzle, must(strndup(puzzle, 100))));
    if (heard_any(keys))
        ear->heard_any = true;
    free(output);
    return keys;
}

static heard *command_hears_link(decoder *ear, const char *path, td_error *error)
{
    const char *dot = strrchr(basename(path), '.');
    char *link = scratch_name(ear, dot && is_plain(dot) ? dot : "");
    char *target = realpath(path, NULL);
    heard *keys = NULL;
    if (target && !symlink(target, link))
        keys = command_hears(ear, link, error);
    else
        fail_errno(error);
    unlink(link);
    free(target);
    free(link);
    return keys;
}

bool decoder_open(decoder *ear, td_error *error)
{
    if (!ear->command)
        return true;
    const char *parent = getenv("TMPDIR");
    if (!parent || *parent != '/' || !is_plain(parent))
        parent = P_tmpdir;
    ear->folder = format_text("%s/tonedial-XXXXXX", parent);
    if (!mkdtemp(ear->folder)) {
        fail(error, "cannot make a folder in %s: %s", parent, strerror(errno));
        free(ear->folder);
        return false;
    }
    shell_begin();
    return true;
}

void decoder_close(decoder *ear)
{
    if (!ear->command)
        return;
    rmdir(ear->folder);
    free(ear->folder);
    shell_end();
    if (ear->puzzle && !ear->heard_any)
        report("found no key in what the decoder printed, such as \"%s\"; it should print keys "
               "alone on a line, or after a label and a colon",
               ear->puzzle);
    free(ear->puzzle);
}

heard *decoder_hear_clip(decoder *ear, const clip *audio, td_error *error)
{
    if (!ear->command)
        return detect_clip(ear, audio, error);
    char *name = scratch_name(ear, ".wav");
    heard *keys = NULL;
    td_error cause;
    if (clip_save(audio, name, &cause))
        keys = command_hears(ear, name, error);
    else
        fail(error, "%s: %s", name, cause.message);
    unlink(name);
    free(name);
    return keys;
}

heard *decoder_hear_file(decoder *ear, const char *path, td_error *error)
{
    if (!ear->command)
        return detect_file(ear, path, error);
    /* Some decoders say nothing of a bad file, which would then pass for one with no keys. */
    if (access(path, R_OK)) {
        fail_errno(error);
        return NULL;
    }
    heard *keys =
        is_plain(path) ? command_hears(ear, path, error) : command_hears_link(ear, path, error);
    if (!keys || heard_any(keys) || is_audio(ear, path, error))
        return keys;
    heard_destroy(keys);
    return NULL;
}
