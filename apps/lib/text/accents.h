/* An accented letter may be one character, as keyboards type it, or a letter and its marks, as
 * macOS names files. Unicode calls these forms NFC and NFD. */
#ifndef APPS_LIB_TEXT_ACCENTS_H
#define APPS_LIB_TEXT_ACCENTS_H

typedef enum accent_form { ACCENTS_COMPOSED, ACCENTS_DECOMPOSED, ACCENT_FORMS } accent_form;

/* A copy of UTF-8 text in that form, to free. NULL if libunistring is not installed. */
char *accents_rewrite(const char *text, accent_form form);

#endif
