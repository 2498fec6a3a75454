/* Spectrogram columns as a PNG within a page. */
#ifndef APPS_LIB_EXPLAIN_PICTURE_H
#define APPS_LIB_EXPLAIN_PICTURE_H

#include <stdio.h>

#include "apps/lib/explain/spectrogram.h"

enum { PICTURE_RANGE_DB = 66 }; /* from the brightest colour to the darkest */

/* Writes a data: URL. `loudest` is the level that gets the brightest colour. */
void write_picture(FILE *out, const column *columns, size_t count, uint8_t loudest);

#endif
