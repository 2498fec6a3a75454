/* Searches a whole recording for traces of keys: by the detector, its near misses and the spectrum.
 * It keeps when they are, and never which keys. */
#ifndef APPS_LIB_REDACT_SEARCH_H
#define APPS_LIB_REDACT_SEARCH_H

#include "apps/lib/audio/source.h"
#include "apps/lib/redact/passages.h"

typedef struct search {
    double margin_s;        /* is added before and after each trace */
    const passages *silent; /* optional: any sound well within these is a trace too */
    /* Optional. It gets how much has been read, from 0 to 1, and returns false to stop. */
    bool (*on_progress)(void *context, double done);
    void *context;
} search;

/* Reads the source to its end. Free the passages in either case. */
bool search_for_keys(const search *how, audio_source *source, passages *found, td_error *error);

#endif
