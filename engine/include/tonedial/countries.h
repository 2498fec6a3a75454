/* A call's country, from the prefix list cty.dat (AD1C's format; Debian has it in hamradio-files).
 *
 * Its countries are those of the amateurs' awards, so Hawaii and Sicily stand apart from their
 * states. A td_countries never changes, and any number of threads may search one. */
#ifndef TONEDIAL_COUNTRIES_H
#define TONEDIAL_COUNTRIES_H

#include <tonedial/base.h>

enum { TD_MAX_COUNTRIES_BYTES = 1 << 24 };

typedef struct td_countries td_countries;

/* The texts last as long as the td_countries. The examples are those of DG1ABC. */
typedef struct td_country {
    uint32_t size;
    uint32_t cq_zone, itu_zone; /* 14, 28 */
    char continent[4];          /* EU */
    const char *name;           /* Fed. Rep. of Germany */
    const char *prefix;         /* DL: the country's main one */
    const char *matched;        /* DG: the prefix in the list that matched, or a whole call */
} td_country;

/* Reads `length` bytes of UTF-8, at most TD_MAX_COUNTRIES_BYTES. The text is not kept. */
TD_API td_status td_countries_parse(td_countries **countries, const char *text, size_t length,
                                    td_error *error);
TD_API void td_countries_destroy(td_countries *countries); /* NULL is allowed */

/* The country in which a call, as td_callsign_parse takes it, is on the air: Germany for
 * DL/OE1KBC. A call that the list names whole wins; else the longest prefix does. Pass
 * sizeof *country. TD_ERR_NOT_FOUND if nothing matches, and at sea (/MM) or in the air (/AM). */
TD_API td_status td_countries_find(const td_countries *countries, const char *call,
                                   td_country *country, size_t size, td_error *error);

/* The same for a bare prefix, such as "S5" or "hb0", by the longest match. */
TD_API td_status td_countries_find_prefix(const td_countries *countries, const char *prefix,
                                          td_country *country, size_t size, td_error *error);

#endif
