/* Reading a plan's text. A function that returns false or NULL has recorded why. */
#ifndef TD_DIAL_READER_H
#define TD_DIAL_READER_H

#include "dial/model.h"

/* A stretch of text; it need not end in a NUL. */
typedef struct td_span {
    const char *at, *end;
} td_span;

/* For "%.*s". Cut short, so that the rest of a message has room. */
#define TD_QUOTE(span) ((span).end - (span).at > 40 ? 40 : (int)((span).end - (span).at)), (span).at

typedef struct td_reader {
    td_plan *plan;
    td_error *error;
    td_status status;
    bool in_text; /* what is read lies in the plan's text, so a fault has a line and a column */
    bool digit_map;
    const char *home_at; /* where the text sets the home, if that is still in force */
    size_t name_count, entry_count;
} td_reader;

/* reader.c */

/* Records a fault at a place, which may be NULL, and returns false. */
__attribute__((format(printf, 4, 5))) bool td_fault(td_reader *reader, td_status status,
                                                    const char *at, const char *format, ...);
#define td_syntax(reader, ...) td_fault(reader, TD_ERR_SYNTAX, __VA_ARGS__)

void *td_take(td_reader *reader, size_t bytes);
char *td_keep(td_reader *reader, td_span text);

td_span td_span_of(const char *text);
td_span td_trim(td_span text);
bool td_is_empty(td_span text);

/* Splits at the first of `separators`: returns what is before it, trimmed, and leaves what is after
 * it in `rest`. */
td_span td_split(td_span *rest, const char *separators);

/* The first character, with all its UTF-8 bytes. */
td_span td_first_character(td_span text);

/* Without the double quotes around it, if it has them. */
td_span td_unquote(td_span text);

/* Whether a text is a word, in any letter case, and with _ or spaces for -. */
bool td_says(td_span text, const char *word);

/* Decimal digits at the start, which it steps past; -1 if there are none. Stops growing at 10^8. */
long td_read_count(td_span *text);

/* A name in lower case, checked; `what` it is names it in messages. */
const char *td_read_word(td_reader *reader, td_span text, const char *what);

/* The name for a word from td_read_word, made on first sight. */
td_name *td_find_name(td_reader *reader, const char *word, const char *at);

td_route *td_add_rule(td_reader *reader, const char *name, const char *at);

/* settings.c */

void td_default_settings(td_plan *plan);
bool td_read_setting(td_reader *reader, td_span name, td_span value);
bool td_read_overrides(td_reader *reader, const char *settings);
bool td_read_time(td_reader *reader, td_span value, bool may_be_off, uint32_t *ms);

/* The index of a value among `words`, which end in NULL; -1 after a fault. */
int td_read_choice(td_reader *reader, td_span value, const char *const *words);

/* pattern.c */

/* In a digit map, `wait` gets the timer that is forced at the pattern's end. It may be NULL. */
td_pattern *td_read_pattern(td_reader *reader, td_span text, td_wait *wait);

/* A sequence of two patterns, or a choice of them in any order. `first` may be NULL. */
td_pattern *td_join_patterns(td_reader *reader, int type, td_pattern *first, td_pattern *second);
td_pattern *td_any_keys(td_reader *reader);

/* template.c */

td_piece *td_read_template(td_reader *reader, td_span text);

/* The steps from text to plan: parse.c or digit_map.c, then link.c. */

bool td_read_plan(td_reader *reader);
bool td_read_digit_map(td_reader *reader);
bool td_link_plan(td_reader *reader);

#endif
