/* The kinds of address that `tonedial address` tells apart. Each reads a text into a JSON object.
 */
#ifndef APPS_CLI_COMMANDS_ADDRESS_KINDS_H
#define APPS_CLI_COMMANDS_ADDRESS_KINDS_H

#include <jansson.h>
#include <tonedial/countries.h>
#include <tonedial/dstar.h>

typedef struct address_query {
    const char *text;
    const td_countries *countries; /* may be NULL */
    /* Counts of the text's characters, by which a kind is guessed. */
    size_t digits, letters;
} address_query;

typedef struct address_kind {
    const char *name;
    /* Whether to try it when the user has named no kind. */
    bool (*fits)(const address_query *query);
    /* The fields, starting with "address". NULL, with the reason, if the text is not of the kind.
     */
    json_t *(*read)(const address_query *query, td_error *error);
} address_kind;

const address_kind *address_kind_at(size_t index); /* NULL past the last */

/* Adds what a D-STAR field means in a role to `fields`, under the role's name in lower case. */
void add_dstar_meaning(json_t *fields, td_dstar_role role, const char *field);

#endif
