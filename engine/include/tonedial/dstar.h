/* The four addresses of a D-STAR transmission. Each has exactly eight characters, padded with
 * spaces, and a port or terminal letter stands in the eighth place. Commands are ircDDBGateway's.
 */
#ifndef TONEDIAL_DSTAR_H
#define TONEDIAL_DSTAR_H

#include <tonedial/base.h>

enum {
    TD_DSTAR_ROLES = 4,
    TD_DSTAR_BYTES = 9, /* a field with its NUL */
};

typedef enum td_dstar_role {
    TD_DSTAR_MY = 0,   /* who sends */
    TD_DSTAR_RPT1 = 1, /* the repeater's port that is to answer */
    TD_DSTAR_RPT2 = 2, /* the port to which it passes the voice on */
    TD_DSTAR_UR = 3,   /* the destination, or a command */
} td_dstar_role;

/* "MY", "RPT1", "RPT2" or "UR"; NULL past the last role. */
TD_API const char *td_dstar_role_name(td_dstar_role role);

/* Builds and checks a field from text as people type it: "oe0abc b", "OE0ABC-B" and "OE0ABC_B" all
 * give "OE0ABC B". A field that is already right stays as it is. */
TD_API td_status td_dstar_build(td_dstar_role role, const char *text, char field[TD_DSTAR_BYTES],
                                td_error *error);

/* Builds all four, indexed by role, and checks that they fit together. MY and RPT1 are required.
 * RPT2 may be a port letter alone, or NULL for RPT1's gateway; a NULL UR is CQCQCQ. */
TD_API td_status td_dstar_build_all(const char *const texts[TD_DSTAR_ROLES],
                                    char fields[TD_DSTAR_ROLES][TD_DSTAR_BYTES], td_error *error);

/* Says in words what a field, or a text that builds one, means: "link to the reflector REF030,
 * module C". Writes and returns as snprintf does; -1 if it is not valid in that role. */
TD_API int td_dstar_explain(td_dstar_role role, const char *field, char *text, size_t size);

#endif
