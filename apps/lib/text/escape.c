#include "apps/lib/text/escape.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/utf8.h"

enum { ESCAPE_BYTES = sizeof "\\xNN" - 1 };

static bool is_control(const char *text)
{
    const uint8_t *bytes = (const uint8_t *)text;
    return bytes[0] < ' ' || bytes[0] == 0x7f || (bytes[0] == 0xc2 && bytes[1] < 0xa0);
}

void write_html(FILE *out, const char *text)
{
    static const char *const entities[UINT8_MAX + 1] = {
        ['&'] = "&amp;", ['<'] = "&lt;", ['>'] = "&gt;", ['"'] = "&quot;", ['\''] = "&#39;"};
    char *valid = utf8_repair(text);
    for (const uint8_t *at = (const uint8_t *)valid; *at; at++) {
        if (entities[*at])
            fputs(entities[*at], out);
        else if (*at < ' ' && !strchr("\t\n\r", *at))
            fputs("&#xfffd;", out); /* XML cannot hold it in any form */
        else
            fputc(*at, out);
    }
    free(valid);
}

void escape_terminal(char *to, size_t size, const char *text)
{
    for (const char *end = to + size; *text && end - to > ESCAPE_BYTES;) {
        const size_t length = utf8_length(text);
        if (length && !is_control(text)) {
            to = mempcpy(to, text, length);
            text += length;
        } else {
            to += snprintf(to, ESCAPE_BYTES + 1, "\\x%02x", (uint8_t)*text++);
        }
    }
    *to = '\0';
}

void write_terminal(FILE *out, const char *text)
{
    const size_t size = ESCAPE_BYTES * strlen(text) + 1;
    char *shown = must(malloc(size));
    escape_terminal(shown, size, text);
    fputs(shown, out);
    free(shown);
}
