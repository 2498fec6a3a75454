#include "recorder/store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/lib/audio/sink.h"
#include "apps/lib/base/format.h"
#include "apps/lib/base/list.h"

enum { HEADER_BYTES = 128 }; /* no WAV header of ours is longer */

recording recording_named(struct timespec utc, unsigned keys, unsigned near_misses)
{
    recording made = {.keys = keys, .near_misses = near_misses};
    struct tm parts;
    const size_t length =
        strftime(made.name, sizeof made.name, "%FT%H.%M.%S", gmtime_r(&utc.tv_sec, &parts));
    snprintf(made.name + length, sizeof made.name - length, ".%03dZ_%u-keys_%u-missed.wav",
             (int)(utc.tv_nsec / 1000000), keys, near_misses);
    return made;
}

bool recording_parse(recording *found, const char *name)
{
    static const char shape[] = "0000-00-00T00.00.00.000Z";
    for (size_t i = 0; i < RECORDING_TIME_BYTES; i++)
        if (shape[i] == '0' ? name[i] < '0' || name[i] > '9' : name[i] != shape[i])
            return false;
    *found = (recording){0};
    if (sscanf(name + RECORDING_TIME_BYTES, "_%5u-keys_%5u", &found->keys, &found->near_misses) !=
        2)
        return false;
    snprintf(found->name, sizeof found->name, "%.*s_%u-keys_%u-missed.wav", RECORDING_TIME_BYTES,
             name, found->keys, found->near_misses);
    return strcmp(found->name, name) == 0;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const recording *)a)->name, ((const recording *)b)->name);
}

recording *store_list(const char *folder, size_t *count)
{
    LIST(recording) all = {0};
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        recording found;
        struct stat about;
        if (!recording_parse(&found, entry->d_name) ||
            fstatat(dirfd(listing), found.name, &about, AT_SYMLINK_NOFOLLOW) < 0 ||
            !S_ISREG(about.st_mode))
            continue;
        found.bytes = (uint64_t)about.st_size;
        LIST_ADD(&all, found);
    }
    if (listing)
        closedir(listing);
    LIST_SORT(&all, by_name);
    *count = all.count;
    return all.item;
}

/* Leaves recordings of no more than `bytes`. */
static bool shrink(const char *folder, uint64_t bytes, td_error *error)
{
    size_t count;
    recording *all = store_list(folder, &count);
    uint64_t total = 0;
    bool done = true;
    while (count-- && done) {
        if ((total += all[count].bytes) <= bytes)
            continue;
        char *path = format_text("%s/%s", folder, all[count].name);
        done = unlink(path) == 0 || errno == ENOENT || fail_errno(error);
        free(path);
    }
    free(all);
    return done;
}

bool store_save(const char *folder, uint64_t most_bytes, const char *name, const int16_t *samples,
                size_t count, uint32_t rate_hz, td_error *error)
{
    const uint64_t bytes = HEADER_BYTES + (uint64_t)count * sizeof *samples;
    if (bytes > most_bytes)
        return fail(error, "an over is larger than all the room for recordings");
    if (mkdir(folder, 0750) < 0 && errno != EEXIST)
        return fail_errno(error);
    if (!shrink(folder, most_bytes - bytes, error))
        return false;
    char *path = format_text("%s/%s", folder, name);
    audio_sink *sink = audio_sink_open(&(audio_spec){path, .rate_hz = rate_hz}, error);
    bool saved = sink && audio_sink_write(sink, samples, count, TD_S16, error);
    if (saved)
        saved = audio_sink_finish(sink, error);
    else
        audio_sink_abandon(sink);
    free(path);
    return saved;
}
