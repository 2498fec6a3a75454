#include "apps/lib/text/text_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/utf8.h"

enum { BYTE_ORDER_MARK = 0xfeff, REPLACEMENT = 0xfffd, DOS_END_OF_FILE = 0x1a };

static const char utf8_mark[] = "\xef\xbb\xbf";

static uint32_t utf16_unit(const uint8_t *bytes, bool big_endian)
{
    return (uint32_t)bytes[!big_endian] << 8 | bytes[big_endian];
}

/* Without a mark, UTF-16 shows in that the high bytes of most characters are 0. */
static bool is_utf16(const uint8_t *bytes, size_t size, bool big_endian)
{
    if (size >= 2 && utf16_unit(bytes, big_endian) == BYTE_ORDER_MARK)
        return true;
    size_t latin = 0;
    for (size_t i = 0; i + 1 < size; i += 2)
        latin += !bytes[i + !big_endian] && bytes[i + big_endian];
    return latin > size / 4;
}

/* NULL if it holds a NUL. */
static char *from_utf16(const uint8_t *bytes, size_t size, bool big_endian)
{
    char *text = must(malloc(size / 2 * 3 + 1)), *to = text;
    for (size_t i = 0; i + 1 < size; i += 2) {
        uint32_t character = utf16_unit(bytes + i, big_endian);
        const uint32_t next = i + 3 < size ? utf16_unit(bytes + i + 2, big_endian) : 0;
        if ((character & 0xfc00) == 0xd800 && (next & 0xfc00) == 0xdc00) {
            character = 0x10000 + ((character & 0x3ff) << 10 | (next & 0x3ff));
            i += 2;
        } else if ((character & 0xf800) == 0xd800) {
            character = REPLACEMENT;
        } else if (!character) {
            free(text);
            return NULL;
        }
        to = utf8_put(to, character);
    }
    *to = '\0';
    return text;
}

static char *from_bytes(const char *bytes, size_t size)
{
    if (memchr(bytes, '\0', size))
        return NULL;
    char *ended = must(strndup(bytes, size)), *text = utf8_repair(ended);
    free(ended);
    return text;
}

/* Marks are dropped everywhere, as files that were joined have them in the middle. */
static void normalise(char *text)
{
    char *to = text;
    for (const char *at = text; *at; at++) {
        if (*at == utf8_mark[0] && strncmp(at, utf8_mark, strlen(utf8_mark)) == 0) {
            at += strlen(utf8_mark) - 1;
        } else if (*at == '\r') {
            /* CR CR LF is one line's end that was converted twice. */
            at += at[1] == '\n' ? 1 : at[1] == '\r' && at[2] == '\n' ? 2 : 0;
            *to++ = '\n';
        } else if (*at != DOS_END_OF_FILE || at[1]) {
            *to++ = *at;
        }
    }
    *to = '\0';
}

char *text_decode(const void *bytes, size_t size, td_error *error)
{
    char *text = !size                          ? must(strdup(""))
                 : is_utf16(bytes, size, false) ? from_utf16(bytes, size, false)
                 : is_utf16(bytes, size, true)  ? from_utf16(bytes, size, true)
                                                : from_bytes(bytes, size);
    if (text)
        normalise(text);
    else
        fail(error, "not a text file; save it as plain text, in UTF-8");
    return text;
}

static char *read_text(FILE *file, size_t max_bytes, td_error *error)
{
    char *bytes = NULL, *text = NULL;
    size_t size = 0;
    for (size_t room = BUFSIZ; size <= max_bytes && !feof(file) && !ferror(file); room *= 2) {
        room = room > max_bytes ? max_bytes + 1 : room;
        bytes = must(realloc(bytes, room));
        size += fread(bytes + size, 1, room - size, file);
    }
    if (ferror(file))
        fail_errno(error);
    else if (size > max_bytes)
        fail(error, "too large: the limit is %zu bytes", max_bytes);
    else
        text = text_decode(bytes, size, error);
    free(bytes);
    return text;
}

char *text_file_read(const char *path, size_t max_bytes, td_error *error)
{
    if (strcmp(path, "-") == 0)
        return read_text(stdin, max_bytes, error);
    FILE *file = fopen(path, "rbe");
    if (!file) {
        fail_errno(error);
        return NULL;
    }
    char *text = read_text(file, max_bytes, error);
    fclose(file);
    return text;
}
