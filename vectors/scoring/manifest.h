/* A manifest: a table of recordings and what is expected of each. */
#ifndef VECTORS_SCORING_MANIFEST_H
#define VECTORS_SCORING_MANIFEST_H

#include "vectors/scoring/findings.h"
#include "vectors/scoring/manifest_columns.h"

/* In the optional column "tonedial_manifest". Without that column a manifest is of version 1. */
enum { MANIFEST_VERSION = 1, MANIFEST_MAX_BYTES = 16 << 20 };
#define MANIFEST_NAME "manifest.tsv"

typedef struct recording {
    char *name; /* as the manifest has it */
    char *path; /* from where we are */
    expectation expected;

    findings found; /* a replay sets one of them */
    char *fault;
} recording;

typedef struct manifest {
    char *path;
    recording *recordings;
    size_t count;
} manifest;

/* `path` may be a folder with a manifest.tsv. Destroy the manifest in either case, and on failure
 * report the error under its `path`. Warns of each column that looks like a check but is not used.
 */
bool manifest_read(manifest *list, const char *path, manifest_use use, td_error *error);
void manifest_destroy(manifest *list);

#endif
