/* Amateur radio callsigns, as people type them. */
#ifndef TONEDIAL_CALLSIGN_H
#define TONEDIAL_CALLSIGN_H

#include <tonedial/base.h>

/* Bytes in each text of a callsign, with its NUL. */
enum { TD_CALLSIGN_BYTES = 16 };

/* Texts are in capitals, and "" where absent. The examples are those of "dl/oe1kbc/p-7". */
typedef struct td_callsign {
    uint32_t size;
    char call[TD_CALLSIGN_BYTES];     /* OE1KBC: the station itself, and the next three joined */
    char prefix[TD_CALLSIGN_BYTES];   /* OE */
    char area[TD_CALLSIGN_BYTES];     /* 1; a special-event call may have more digits */
    char suffix[TD_CALLSIGN_BYTES];   /* KBC */
    char location[TD_CALLSIGN_BYTES]; /* DL: where it is a guest; a lone digit is an area at home */
    char modifier[TD_CALLSIGN_BYTES]; /* P: how it operates; several are joined, as in P/QRP */
    char tag[TD_CALLSIGN_BYTES];      /* 7: an SSID, EchoLink's L or R, or a D-STAR terminal */
} td_callsign;

/* Reads one call, such as "oe1kbc", "OE 1 KBC", "OE1KBC/p", "OE1KBC-L", "OE1KBC T", "DL/OE1KBC" or
 * "W1AW/KH6". Pass sizeof *callsign. TD_ERR_AMBIGUOUS if two parts could each be the station, as in
 * "VP2E/W1AW"; TD_ERR_SYNTAX if none could. On failure every text is "". */
TD_API td_status td_callsign_parse(td_callsign *callsign, size_t size, const char *text,
                                   td_error *error);

#endif
