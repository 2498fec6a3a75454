/* Checks and conversions of the settings that the generator and the muter have in common. */
#ifndef TD_COMMON_SETTINGS_H
#define TD_COMMON_SETTINGS_H

#include <tonedial/base.h>

typedef struct td_range {
    const char *name, *unit;
    double value, lowest, highest;
} td_range;

/* Refuses the first value that is outside its range, or is NaN. */
td_status td_check_ranges(const td_range *ranges, size_t count, td_error *error);

td_status td_check_encoding(td_encoding encoding, td_error *error);

/* What every byte of a silent sample is. */
uint8_t td_silent_byte(td_encoding encoding);

#endif
