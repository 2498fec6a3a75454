#include "apps/lib/base/printable.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

size_t utf8_length(const char *text)
{
    static const uint32_t lowest[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const uint8_t *bytes = (const uint8_t *)text;
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8)
        return 0;
    const size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    uint32_t character = bytes[0] & (0x7f >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        character = character << 6 | (bytes[i] & 0x3f);
    }
    const bool surrogate = character >= 0xd800 && character < 0xe000;
    return character < lowest[length] || character > 0x10ffff || surrogate ? 0 : length;
}

bool utf8_is_control(const char *text)
{
    const uint8_t *bytes = (const uint8_t *)text;
    return bytes[0] < ' ' || bytes[0] == 0x7f || (bytes[0] == 0xc2 && bytes[1] < 0xa0);
}

void escape_terminal(char *to, size_t size, const char *text)
{
    for (const char *end = to + size; *text && end - to > ESCAPE_BYTES;) {
        const size_t length = utf8_length(text);
        if (length && !utf8_is_control(text)) {
            to = mempcpy(to, text, length);
            text += length;
        } else {
            to += snprintf(to, ESCAPE_BYTES + 1, "\\x%02x", (uint8_t)*text++);
        }
    }
    *to = '\0';
}
