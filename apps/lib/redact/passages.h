/* Stretches of a recording, on all its channels. */
#ifndef APPS_LIB_REDACT_PASSAGES_H
#define APPS_LIB_REDACT_PASSAGES_H

#include "apps/lib/base/list.h"

typedef struct passage {
    uint64_t from, to; /* in frames */
} passage;

typedef LIST(passage) passages;

/* Sorts them, and joins those that touch. The other functions need that done. */
void passages_tidy(passages *list);

/* The first that ends after `frame`; NULL if there is none. */
const passage *passage_after(const passages *list, uint64_t frame);

/* Whether any has a frame from `from` up to `to`. */
bool passages_touch(const passages *list, uint64_t from, uint64_t to);

#endif
