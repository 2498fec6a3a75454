/* Countries' three-digit codes, and the numbers that are built on them: HAMNET's 32-bit AS numbers
 * and DMR IDs. The codes are the mobile country codes of ITU-T E.212, with those that ITU-T X.121
 * adds for large countries. */
#ifndef TONEDIAL_MCC_H
#define TONEDIAL_MCC_H

#include <tonedial/base.h>

/* The library owns these, and may add fields. */
typedef struct td_mcc_country {
    const char *iso;   /* ISO 3166-1: "DE" */
    const char *name;  /* "Germany" */
    uint16_t codes[8]; /* 262, 263, 264, 265, then 0; AS numbers use the first */
} td_mcc_country;

/* The countries from index 0, in the order of their first codes; NULL past the last. */
TD_API const td_mcc_country *td_mcc_at(size_t index);

/* The country that has a code; NULL if none has. */
TD_API const td_mcc_country *td_mcc_of(uint32_t code);

/* The country that a text names: by a code, its ISO letters, its name, or a start of a word in its
 * name that has four letters or more and fits no other. */
TD_API td_status td_mcc_find(const td_mcc_country **country, const char *text, td_error *error);

typedef enum td_id_kind {
    TD_ID_AS = 0,           /* 42, a code, five digits */
    TD_ID_DMR_USER = 1,     /* a code, four digits */
    TD_ID_DMR_REPEATER = 2, /* a code, three digits */
} td_id_kind;

typedef struct td_id {
    uint32_t size;
    uint32_t number; /* 4226200001 */
    uint32_t code;   /* 262 */
    uint32_t serial; /* 1: the part that the country hands out */
    const td_mcc_country *country;
} td_id;

/* Reads a number, which may have spaces or dashes. An AS number may start with "AS", or be written
 * as two halves, "64486.45505". Pass sizeof *id. TD_ERR_NOT_FOUND if no country has its code. */
TD_API td_status td_id_parse(td_id *id, size_t size, td_id_kind kind, const char *text,
                             td_error *error);

/* As td_mcc_of, but it also knows the spare codes into which DMR IDs have overflowed. */
TD_API const td_mcc_country *td_id_country(td_id_kind kind, uint32_t code);

/* The numbers that belong to a code: add a serial to *first to make one. */
TD_API td_status td_id_range(td_id_kind kind, uint32_t code, uint32_t *first, uint32_t *last,
                             td_error *error);

#endif
