/* Taking every trace of keys out of one recording, and checking that it worked. */
#ifndef APPS_LIB_REDACT_REDACT_H
#define APPS_LIB_REDACT_REDACT_H

#include "apps/lib/redact/search.h"

/* Fill in the first part, and leave the rest 0. */
typedef struct redaction {
    audio_spec input;
    const char *output; /* may be the input; NULL to search the input for residue, and no more */
    search how;         /* its progress spans the whole job */

    uint32_t rate_hz;
    uint64_t frames;
    passages silenced, residue;
    char warning[sizeof(td_error)]; /* about the input, or "" */
    const char *at_fault;           /* the file that an error is about */
} redaction;

/* The output is written whole or not at all. It has the input's format, unless its name ends in
 * another extension. Finding residue is no failure. Free the redaction in either case. */
bool redact(redaction *job, td_error *error);
void redaction_free(redaction *job);

#endif
