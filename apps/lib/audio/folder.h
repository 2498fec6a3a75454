/* The recordings that a user's operands name: files as they are, and folders searched. */
#ifndef APPS_LIB_AUDIO_FOLDER_H
#define APPS_LIB_AUDIO_FOLDER_H

#include "apps/lib/base/list.h"

typedef struct audio_file {
    char *path;
    const char *below; /* the part of `path` below the folder; NULL if it was named itself */
} audio_file;

typedef LIST(audio_file) audio_files;

bool is_folder(const char *path);

/* Adds a path that is no folder as it is, unchecked. A folder is searched, with those in it, in the
 * byte order of the names. It gives the files whose extension is that of audio or of a capture, and
 * the WAVs and captures under other names. Hidden files are left out. What cannot be read is added
 * too, so that opening it tells why. Fails if a folder gives nothing. */
bool audio_files_add(audio_files *files, const char *path, td_error *error);

void audio_files_free(audio_files *files);

#endif
