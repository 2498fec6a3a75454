/* Finding and reading cty.dat, which names a call's country. Nothing else depends on it. */
#ifndef APPS_LIB_DIALLING_CTY_H
#define APPS_LIB_DIALLING_CTY_H

#include <tonedial/countries.h>

/* Reads the file at `path`, or for NULL that of Debian's hamradio-files. *countries is NULL where
 * that is not installed or the path is "none". False, after reporting, if `path` cannot be read;
 * a fault in Debian's file is only reported. */
bool cty_open(td_countries **countries, const char *path);

#endif
