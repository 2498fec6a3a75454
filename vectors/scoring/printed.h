/* The keys in what another decoder printed. */
#ifndef VECTORS_SCORING_PRINTED_H
#define VECTORS_SCORING_PRINTED_H

#include "apps/lib/dialling/heard.h"

/* A line holds keys if, after any label up to its last colon, it has only keys, spaces and commas;
 * or if it is a JSON object with a "key" or a "digit". A label "ch1:" or a "channel" field gives
 * the channel. Changes the text. *unread_line is the first line that was not understood, or NULL.
 */
heard *printed_keys(char *text, const char **unread_line);

#endif
