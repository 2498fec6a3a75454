/* Text files as people save them: UTF-8, UTF-16 or Windows-1252, with or without a byte order
 * mark, and with any system's line ends. */
#ifndef APPS_LIB_TEXT_TEXT_FILE_H
#define APPS_LIB_TEXT_TEXT_FILE_H

#include <tonedial/base.h>

/* The file's text, to free: NUL-terminated UTF-8, lines ended by \n, no mark. "-" is standard
 * input. NULL if it cannot be read, is longer than max_bytes, or is not text. */
char *text_file_read(const char *path, size_t max_bytes, td_error *error);

/* The same from bytes in memory. */
char *text_decode(const void *bytes, size_t size, td_error *error);

#endif
