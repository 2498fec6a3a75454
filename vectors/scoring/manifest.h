/* A manifest: a table of recordings and the keys expected in each. */
#ifndef VECTORS_SCORING_MANIFEST_H
#define VECTORS_SCORING_MANIFEST_H

#include <tonedial/base.h>

/* In the optional column "tonedial_manifest". Without that column a manifest is of version 1. */
enum { MANIFEST_VERSION = 1, MANIFEST_MAX_BYTES = 16 << 20 };
#define MANIFEST_NAME "manifest.tsv"

typedef struct recording {
    char *name; /* as the manifest has it */
    char *path; /* from where we are */
    char *keys; /* in upper case; single spaces part channels or groups */

    char *heard, *fault; /* a replay sets one of them */
    bool as_expected;
} recording;

typedef struct manifest {
    char *path;
    recording *recordings;
    size_t count;
} manifest;

/* `path` may be a folder with a manifest.tsv. Destroy the manifest in either case, and on failure
 * report the error under its `path`. */
bool manifest_read(manifest *list, const char *path, td_error *error);
void manifest_destroy(manifest *list);

#endif
