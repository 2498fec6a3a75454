#include "apps/lib/text/escape.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/utf8.h"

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

void write_terminal(FILE *out, const char *text)
{
    const size_t size = ESCAPE_BYTES * strlen(text) + 1;
    char *shown = must(malloc(size));
    escape_terminal(shown, size, text);
    fputs(shown, out);
    free(shown);
}
