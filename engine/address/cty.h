/* cty.dat in memory: cty.c reads it, and countries.c searches it. */
#ifndef TD_ADDRESS_CTY_H
#define TD_ADDRESS_CTY_H

#include <tonedial/countries.h>

typedef struct td_cty_entry {
    td_country country;
    bool whole_call;
    bool enclave; /* starred: a part of another country, whose record may list the same calls */
} td_cty_entry;

struct td_countries {
    char *texts;           /* what the entries point to */
    td_cty_entry *entries; /* in the order of td_cty_compare, no two equal */
    size_t count;
};

int td_cty_compare(const void *a, const void *b);

#endif
