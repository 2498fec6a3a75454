/* Getting a main server's directory. */
#ifndef APPS_LIB_DIRECTORY_FETCH_H
#define APPS_LIB_DIRECTORY_FETCH_H

#include "apps/lib/directory/sheet.h"

/* Where a gateway serves its directory. */
#define DIRECTORY_WEB_PATH "/directory.csv"

bool is_url(const char *source);

/* Reads the sheet at an http or https URL; one without a path means DIRECTORY_WEB_PATH. Fails
 * unless all of it has come within `timeout_s`. A server that gives no length is asked twice. */
bool sheet_fetch(sheet *list, const char *url, long timeout_s, td_error *error);

#endif
