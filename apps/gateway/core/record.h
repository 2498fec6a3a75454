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
    RECORD_SQUELCH,
    RECORD_TRANSMITTER,
    RECORD_LINK,
    RECORD_LOCK_OUT,
    RECORD_HIDDEN_KEY,
    RECORD_TYPES
} gw_record_type;

extern const char *const record_type_names[RECORD_TYPES + 1]; /* ends in NULL */

/* A name that many records bear, as valid UTF-8 and as JSON. Starts as {0}. */
typedef struct record_name {
    char *text, *json;
} record_name;

record_name record_name_make(const char *text);
void record_name_free(record_name *name);

typedef struct record_key {
    const td_event *event;
    uint32_t rate_hz;
    bool signalled;
    const record_name *channel, *stream;
} record_key;

/* Of a key or a near miss, the object and the line are made only when they are asked for. */
typedef struct gw_record {
    gw_record_type type;
    json_t *object;
    char *line;
    record_key key; /* its `event` is NULL for other types */
    char key_text[2];
} gw_record;

/* Takes over `fields`, and adds the type and the time of day. */
gw_record record_make(gw_record_type type, json_t *fields);
gw_record record_of_key(const record_key *key);
void record_free(gw_record *record);

json_t *record_object(gw_record *record); /* lent */

/* The object as one line, with its end. */
const char *record_line(gw_record *record);

/* A field that is a string; "" if it is absent or anything else. Of a key, only "channel",
 * "stream" and "key" are to be had this way. */
const char *record_text(const gw_record *record, const char *field);

/* Its type, and its state if it has one: "decision", "link-up". */
typedef struct event_name {
    char text[32];
} event_name;
event_name record_event(const gw_record *record);

/* The time of day, as records give it. */
typedef struct utc_text {
    char text[sizeof "2001-02-03T04:05:06.789Z"];
} utc_text;
utc_text utc_now(void);

/* In record_key.c, for record_line: the line of a key that goes down or up, to free. */
char *record_key_line(const gw_record *record);

#endif
