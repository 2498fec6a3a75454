/* The passages to silence for the traces that count. */
#ifndef APPS_LIB_REDACT_MARGINS_H
#define APPS_LIB_REDACT_MARGINS_H

#include "apps/lib/redact/passages.h"
#include "apps/lib/redact/voices.h"

/* Adds to `found`, for a recording of so many frames. The traces are as runs_find leaves them, and
 * the voices are those of all channels. */
void margins_add(const traces *all, const lasting_sounds *voices, double margin_s, uint32_t rate_hz,
                 uint64_t frames, passages *found);

#endif
