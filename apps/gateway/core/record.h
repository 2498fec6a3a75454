/* Records: all that the gateway tells of, in the form in which outputs and the page get it. */
#ifndef GATEWAY_RECORD_H
#define GATEWAY_RECORD_H

#include "apps/lib/text/json.h"

typedef enum gw_record_type {
    RECORD_KEY_DOWN,
    RECORD_KEY,
    RECORD_NEAR_MISS,
    RECORD_DECISION,
    RECORD_SOURCE,
    RECORD_RELOAD,
    RECORD_TYPES
} gw_record_type;

extern const char *const record_type_names[RECORD_TYPES + 1]; /* ends in NULL */

typedef struct gw_record {
    gw_record_type type;
    json_t *object;
    char *line; /* made by record_line */
} gw_record;

/* Takes over `fields`, and adds the type and the time of day. */
gw_record record_make(gw_record_type type, json_t *fields);
void record_free(gw_record *record);

/* The object as one line, with its end. */
const char *record_line(gw_record *record);

/* A field that is a string; "" if it is absent or anything else. */
const char *record_text(const gw_record *record, const char *field);

#endif
