#include "common/settings.h"

#include "common/error.h"

td_status td_check_ranges(const td_range *ranges, size_t count, td_error *error)
{
    for (const td_range *range = ranges; range < ranges + count; range++)
        if (!(range->value >= range->lowest && range->value <= range->highest))
            return td_fail(error, TD_ERR_ARGUMENT, "a %s of %g %s: it must be %.0f to %.0f %s",
                           range->name, range->value, range->unit, range->lowest, range->highest,
                           range->unit);
    return TD_OK;
}

td_status td_check_encoding(td_encoding encoding, td_error *error)
{
    if (!td_encoding_bytes(encoding))
        return td_fail(error, TD_ERR_ARGUMENT, "there is no encoding %d", (int)encoding);
    return TD_OK;
}

uint8_t td_silent_byte(td_encoding encoding)
{
    const int16_t zero = 0;
    _Alignas(float) uint8_t sample[sizeof(float)] = {0};
    td_convert(sample, encoding, &zero, TD_S16, 1);
    return sample[0];
}
