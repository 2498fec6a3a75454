#include "train/corpus.h"

#include <glob.h>
#include <sndfile.h>
#include <string.h>

#include "apps/lib/base/format.h"
#include "kernels/kernel.h"
#include "vectors/channel/random.h"

enum { ONE_HELD_OUT_IN = 4 };

/* The duets are made to be hard, and real music has few such notes. */
#define DUET_WORTH 0.3f

static SNDFILE *open_sound(const char *path, SF_INFO *info, td_error *error)
{
    *info = (SF_INFO){0};
    SNDFILE *file = sf_open(path, SFM_READ, info);
    if (file && info->samplerate == TD_RATE_HZ && info->channels == 1)
        return file;
    fail(error, "%s: %s", path, file ? "it is not mono at 8 kHz" : sf_strerror(NULL));
    if (file)
        sf_close(file);
    return NULL;
}

bool recording_is(const recording *source, const char *kind)
{
    return strncmp(source->name, kind, strlen(kind)) == 0;
}

static bool add_recording(corpus *fitted, corpus *held_out, const char *path, td_error *error)
{
    SF_INFO info;
    SNDFILE *file = open_sound(path, &info, error);
    if (!file)
        return false;
    sf_close(file);
    recording found = {.path = must(strdup(path)), .length = (size_t)info.frames};
    found.name = strrchr(found.path, '/') + 1;
    found.worth = recording_is(&found, "duet") ? DUET_WORTH : 1;
    uint64_t hash = random_state(0, found.name);
    corpus *part = random_bits(&hash) % ONE_HELD_OUT_IN ? fitted : held_out;
    LIST_ADD(part, found);
    return true;
}

bool corpus_list(corpus *fitted, corpus *held_out, const char *folder, td_error *error)
{
    char *pattern = format_text("%s/*.wav", folder);
    glob_t paths;
    bool listed = glob(pattern, 0, NULL, &paths) == 0 || fail(error, "%s has no WAV files", folder);
    for (size_t i = 0; listed && i < paths.gl_pathc; i++)
        listed = add_recording(fitted, held_out, paths.gl_pathv[i], error);
    globfree(&paths);
    free(pattern);
    return listed;
}

void corpus_free(corpus *sounds)
{
    for (size_t i = 0; i < sounds->count; i++)
        free(sounds->item[i].path);
    free(sounds->item);
}

const recording *corpus_pick(const corpus *sounds, const char *kind, size_t length,
                             uint64_t *random)
{
    const recording *picked = NULL;
    for (size_t i = 0, seen = 0; i < sounds->count; i++) {
        const recording *next = &sounds->item[i];
        if (next->length >= length && recording_is(next, kind) && random_bits(random) % ++seen == 0)
            picked = next;
    }
    return picked;
}

bool recording_read(const recording *source, size_t first, size_t count, clip *audio,
                    td_error *error)
{
    SF_INFO info;
    SNDFILE *file = open_sound(source->path, &info, error);
    if (!file)
        return false;
    const bool whole =
        sf_seek(file, (sf_count_t)first, SEEK_SET) >= 0 &&
        sf_read_float(file, clip_extend(audio, count), (sf_count_t)count) == (sf_count_t)count;
    sf_close(file);
    return whole || fail(error, "%s is shorter than it says", source->path);
}
