#include "vectors/cases/corpus.h"

#include <string.h>
#include <sys/stat.h>

#include "vectors/cases/clip_file.h"

enum {
    PART_BYTES = 8 << 20, /* nine minutes of a telephone's WAV */
    SAMPLE_MS = 10 * 60 * 1000,
};

static bool append_file(clip *audio, const char *path, td_error *error)
{
    td_error cause;
    audio_source *source = audio_source_open(&(audio_spec){.name = path}, &cause);
    clip *channels = source ? clips_read(source, &cause) : NULL;
    if (!channels) {
        audio_source_close(source);
        return fail(error, "%s: %s", path, cause.message);
    }
    for (clip *channel = channels; channel < channels + source->channels; channel++) {
        clip_resample(channel, audio->rate_hz);
        if (channel->length)
            memcpy(clip_extend(audio, channel->length), channel->samples,
                   channel->length * sizeof(float));
    }
    clips_free(channels, source->channels);
    audio_source_close(source);
    return true;
}

static bool has_audio(const char *path, td_error *error)
{
    audio_source *source = audio_source_open(&(audio_spec){.name = path}, error);
    audio_block block;
    const bool readable = source && audio_source_read(source, &block, error);
    audio_source_close(source);
    return readable;
}

/* A large folder often has an empty or a broken file, which need not stop a long run. */
static bool add_files(audio_files *files, const char *path, td_error *error)
{
    const size_t first = files->count;
    if (!strcmp(path, "-"))
        return fail(error, "it is read many times, so it must be a file or a folder");
    if (!audio_files_add(files, path, error))
        return false;
    size_t kept = first;
    for (size_t i = first; i < files->count; i++) {
        if (has_audio(files->item[i].path, error)) {
            files->item[kept++] = files->item[i];
            continue;
        }
        if (files->item[i].below)
            report("%s is left out: %s", files->item[i].path, error->message);
        free(files->item[i].path);
    }
    files->count = kept;
    return kept > first || (is_folder(path) && fail(error, "none of its files can be read"));
}

static void find_parts(corpus *sounds)
{
    off_t filled = PART_BYTES;
    for (size_t i = 0; i < sounds->files.count; i++) {
        if (filled >= PART_BYTES) {
            LIST_ADD(&sounds->parts, i);
            filled = 0;
        }
        struct stat about;
        filled += stat(sounds->files.item[i].path, &about) ? 0 : about.st_size;
    }
}

/* The files are taken in steps of a large prime, which visits each once and in no useful order. */
static bool read_sample(corpus *sounds, td_error *error)
{
    const uint64_t step = 2654435761u;
    const size_t count = sounds->files.count, enough = clip_samples_in(&sounds->sample, SAMPLE_MS);
    for (size_t i = 0; i < count && sounds->sample.length < enough; i++)
        if (!append_file(&sounds->sample, sounds->files.item[i * step % count].path, error))
            return false;
    return true;
}

bool corpus_open(corpus *sounds, const char *const *paths, size_t count, uint32_t rate_hz,
                 td_error *error)
{
    *sounds = (corpus){.rate_hz = rate_hz, .sample.rate_hz = rate_hz};
    td_error cause;
    for (size_t i = 0; i < count; i++)
        if (!add_files(&sounds->files, paths[i], &cause))
            return fail(error, "%s: %s", paths[i], cause.message);
    find_parts(sounds);
    return read_sample(sounds, error);
}

void corpus_close(corpus *sounds)
{
    audio_files_free(&sounds->files);
    free(sounds->parts.item);
    clip_free(&sounds->sample);
}

bool corpus_read_part(const corpus *sounds, size_t part, clip *audio, td_error *error)
{
    *audio = (clip){.rate_hz = sounds->rate_hz};
    const size_t end =
        part + 1 < sounds->parts.count ? sounds->parts.item[part + 1] : sounds->files.count;
    for (size_t i = sounds->parts.item[part]; i < end; i++)
        if (!append_file(audio, sounds->files.item[i].path, error))
            return false;
    return true;
}

sound corpus_sound(const corpus *sounds)
{
    return sounds->files.count ? (sound){&sounds->sample, clip_active_dbm0(&sounds->sample)}
                               : (sound){0};
}
