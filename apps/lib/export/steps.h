/* The steps of exchange_build, in branches.c, trunks.c and lines.c. */
#ifndef APPS_LIB_EXPORT_STEPS_H
#define APPS_LIB_EXPORT_STEPS_H

#include "apps/lib/export/exchange.h"

bool add_branches(exchange *office, td_error *error);
void add_pbx_branches(exchange *office, const td_decision *station);
bool keep_gateway_branches(exchange *office, td_error *error);
void add_trunks(exchange *office);
void add_lines(exchange *office);

#endif
