/* Help with printing. */
#ifndef APPS_LIB_BASE_FORMAT_H
#define APPS_LIB_BASE_FORMAT_H

/* What printf would print, to free. Never NULL. */
__attribute__((format(printf, 1, 2), returns_nonnull)) char *format_text(const char *format, ...);

/* Rounded to so many decimals, so that it never prints as "-0.0". */
double rounded(double value, int decimals);

#endif
