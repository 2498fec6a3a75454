/* X.121 numbers: a four-digit network code (DNIC), then up to ten digits. The amateur packet plan
 * for North America gives its five networks the form [P] DDDD AAA [EEE NNNN]. */
#ifndef TONEDIAL_X121_H
#define TONEDIAL_X121_H

#include <tonedial/mcc.h>

/* Texts are "" where absent. The examples are those of "0 3100 201 555-1212". */
typedef struct td_x121 {
    uint32_t size;
    char prefix[4];   /* 0 */
    char number[16];  /* 31002015551212: all but the prefix */
    char dnic[8];     /* 3100 */
    char area[4];     /* 201; this and the next two in the plan for North America only */
    char exchange[4]; /* 555 */
    char line[8];     /* 1212 */
    const td_mcc_country *country;
    const char *network; /* amateur packet: what the prefix chooses */
    const char *use;     /* regional directory: what the plan keeps the number for */
} td_x121;

/* Reads a number, which may have spaces, dashes, dots and brackets. Pass sizeof *number. */
TD_API td_status td_x121_parse(td_x121 *number, size_t size, const char *text, td_error *error);

#endif
