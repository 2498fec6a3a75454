#include "apps/lib/text/search.h"

#include <ctype.h>
#include <string.h>

#include "apps/lib/text/utf8.h"

enum {
    FIRST_ACCENTED = 0xc0,
    NO_BREAK_SPACE = 0xa0,
    FIRST_COMBINING = 0x300,
    COMBINING_DIAERESIS = 0x308,
    LAST_COMBINING = 0x36f,
};

/* The plain letter of each from U+00C0 to U+017F (Latin-1 and Latin Extended-A), or a dot. */
static const char plain_letters[] =
    "aaaaaa.ceeeeiiiidnooooo.ouuuuy..aaaaaa.ceeeeiiiidnooooo.ouuuuy.y"
    "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiii..jjkkklllllll"
    "lllnnnnnnnnnoooooo..rrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzzs";

/* Ligatures, and the Romanian letters with a comma below. */
static const struct {
    uint32_t one, other; /* its two cases */
    const char *plain;
} spellings[] = {{0xc6, 0xe6, "ae"},   {0xde, 0xfe, "th"},   {0xdf, 0x1e9e, "ss"},
                 {0x132, 0x133, "ij"}, {0x152, 0x153, "oe"}, {0x218, 0x219, "s"},
                 {0x21a, 0x21b, "t"}};

/* For the Greek and Cyrillic alphabets. */
static uint32_t lower_case(uint32_t c)
{
    if ((c >= 0x391 && c <= 0x3a9) || (c >= 0x410 && c <= 0x42f))
        return c + 0x20;
    return c >= 0x400 && c <= 0x40f ? c + 0x50 : c;
}

static char *put_plain(char *to, uint32_t c)
{
    if (c < 0x80 || c == NO_BREAK_SPACE) {
        *to = (char)(c == NO_BREAK_SPACE || isspace((int)c) ? ' ' : tolower((int)c));
        return to + 1;
    }
    if (c >= FIRST_COMBINING && c <= LAST_COMBINING)
        return to;
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        if (c == spellings[i].one || c == spellings[i].other)
            return stpcpy(to, spellings[i].plain);
    const uint32_t index = c - FIRST_ACCENTED;
    const bool has_plain = index < sizeof plain_letters - 1 && plain_letters[index] != '.';
    return utf8_put(to, has_plain ? (uint32_t)plain_letters[index] : lower_case(c));
}

/* Whether `c` is an umlaut, or makes one of the plain letter `last`. The Danish and Norwegian
 * o with a stroke is spelt in the same way. */
static bool is_umlaut(uint32_t c, char last)
{
    const uint32_t small = c | 0x20;
    return c == COMBINING_DIAERESIS
               ? strchr("aou", last) != NULL
               : small == 0xe4 || small == 0xf6 || small == 0xf8 || small == 0xfc;
}

static void fold(char folded[SEARCH_MAX_BYTES], const char *text, bool umlauts_with_e)
{
    char *to = folded;
    while (*text && to + UTF8_MAX_BYTES < folded + SEARCH_MAX_BYTES) {
        const uint32_t c = utf8_next(&text);
        to = put_plain(to, c);
        if (umlauts_with_e && to > folded && is_umlaut(c, to[-1]))
            *to++ = 'e';
    }
    *to = '\0';
}

static bool holds_words(const char *text, const char *query, bool umlauts_with_e)
{
    char haystack[SEARCH_MAX_BYTES], words[SEARCH_MAX_BYTES];
    fold(haystack, text, umlauts_with_e);
    fold(words, query, umlauts_with_e);
    for (char *rest = words; rest;)
        if (!strstr(haystack, strsep(&rest, " ")))
            return false;
    return true;
}

bool search_matches(const char *text, const char *query)
{
    return holds_words(text, query, false) || holds_words(text, query, true);
}
