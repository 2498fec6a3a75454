#include "apps/lib/text/utf8.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

bool utf8_valid(const char *text)
{
    for (size_t length; *text; text += length)
        if (!(length = utf8_length(text)))
            return false;
    return true;
}

char *utf8_put(char *to, uint32_t character)
{
    static const uint8_t lead[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    *to++ = (char)(lead[more] | character >> 6 * more);
    while (more--)
        *to++ = (char)(0x80 | (character >> 6 * more & 0x3f));
    return to;
}

/* Windows-1252 is Latin-1 but for 0x80 to 0x9f, five of which stand for nothing. */
static uint32_t from_windows_1252(uint8_t byte)
{
    static const uint16_t characters[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    return byte >= 0x80 && byte < 0xa0 ? characters[byte - 0x80] : byte;
}

uint32_t utf8_next(const char **text)
{
    const uint8_t *bytes = (const uint8_t *)*text;
    const size_t length = utf8_length(*text);
    uint32_t character = length > 1 ? bytes[0] & (0x7f >> length) : from_windows_1252(bytes[0]);
    for (size_t i = 1; i < length; i++)
        character = character << 6 | (bytes[i] & 0x3f);
    *text += length ? length : 1;
    return character;
}

char *utf8_repair(const char *text)
{
    char *copy = must(malloc(3 * strlen(text) + 1)), *to = copy;
    while (*text)
        to = utf8_put(to, utf8_next(&text));
    *to = '\0';
    return copy;
}
