#include "common/sized.h"

#include <string.h>

#include "common/error.h"

void td_sized_write(void *theirs, size_t their_size, const void *ours, size_t our_size)
{
    const uint32_t size = (uint32_t)their_size;
    if (!theirs || their_size < sizeof size)
        return;
    memset(theirs, 0, their_size);
    memcpy(theirs, ours, their_size < our_size ? their_size : our_size);
    memcpy(theirs, &size, sizeof size);
}

td_status td_sized_read(void *ours, size_t our_size, const void *theirs, const char *name,
                        td_error *error)
{
    uint32_t size = 0;
    if (theirs)
        memcpy(&size, theirs, sizeof size);
    if (size < sizeof size || size > our_size || size % sizeof size)
        return td_fail(error, TD_ERR_ARGUMENT,
                       "the %s was not set up by %s_init, or is from a newer library", name, name);
    memcpy((char *)ours + sizeof size, (const char *)theirs + sizeof size, size - sizeof size);
    return TD_OK;
}
