#include "apps/lib/audio/folder.h"

#include <fts.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "apps/lib/audio/formats.h"
#include "apps/lib/audio/wave.h"

bool is_folder(const char *path)
{
    struct stat file;
    return strcmp(path, "-") != 0 && stat(path, &file) == 0 && S_ISDIR(file.st_mode);
}

/* The other signatures would also take photographs and text. */
static bool starts_as_wave_or_capture(const char *path)
{
    uint8_t start[SIGNATURE_BYTES] = {0};
    byte_input *input = bytes_open(path, NULL);
    if (input)
        bytes_read(input, start, sizeof start);
    bytes_close(input);
    return wave_has_signature(start) || capture_has_signature(start);
}

/* Such as "call.pcap.gz". It cannot be heard, but must not be passed over in silence. */
static bool is_packed_recording_name(const char *name)
{
    const char *extension = path_extension(name);
    if (strcasecmp(extension, "gz") != 0 && strcasecmp(extension, "xz") != 0 &&
        strcasecmp(extension, "zst") != 0)
        return false;
    char *inner = must(strndup(name, (size_t)(extension - 1 - name)));
    const bool is_recording = is_recording_name(inner);
    free(inner);
    return is_recording;
}

static bool is_wanted(const FTSENT *entry)
{
    switch (entry->fts_info) {
    case FTS_F:
        return is_recording_name(entry->fts_name) || is_packed_recording_name(entry->fts_name) ||
               starts_as_wave_or_capture(entry->fts_path);
    case FTS_SLNONE: /* a link to nothing */
    case FTS_NS:
        return is_recording_name(entry->fts_name);
    default:
        return entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR;
    }
}

static int by_name(const FTSENT **left, const FTSENT **right)
{
    return strcmp((*left)->fts_name, (*right)->fts_name);
}

static bool search(audio_files *files, const char *folder, td_error *error)
{
    /* It follows links, and does not enter a folder that it is already in. */
    FTS *tree = fts_open((char *[]){(char *)folder, NULL}, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    if (!tree)
        return fail_errno(error);
    const size_t before = files->count;
    for (FTSENT *entry; (entry = fts_read(tree));) {
        if (entry->fts_level > FTS_ROOTLEVEL && entry->fts_name[0] == '.') {
            fts_set(tree, entry, FTS_SKIP);
        } else if (is_wanted(entry)) {
            char *path = must(strdup(entry->fts_path));
            const char *below = path + strlen(folder);
            LIST_ADD(files, ((audio_file){path, below + strspn(below, "/")}));
        }
    }
    fts_close(tree);
    return files->count > before || fail(error, "there are no recordings in this folder");
}

bool audio_files_add(audio_files *files, const char *path, td_error *error)
{
    if (is_folder(path))
        return search(files, path, error);
    LIST_ADD(files, (audio_file){.path = must(strdup(path))});
    return true;
}

void audio_files_free(audio_files *files)
{
    for (size_t i = 0; i < files->count; i++)
        free(files->item[i].path);
    free(files->item);
    *files = (audio_files){0};
}
