/* Works out an exchange from a plan and a directory. */
#ifndef APPS_LIB_EXPORT_BUILD_H
#define APPS_LIB_EXPORT_BUILD_H

#include "apps/lib/export/exchange.h"
#include "apps/lib/export/export.h"

/* Free it even if this fails. */
bool exchange_build(exchange *office, const export_job *job, td_error *error);
void exchange_free(exchange *office);

#endif
