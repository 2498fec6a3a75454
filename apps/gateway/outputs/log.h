/* [log]: JSON lines. Settings with no such section get one with the defaults. */
#ifndef GATEWAY_LOG_H
#define GATEWAY_LOG_H

#include "core/output.h"

typedef struct log_settings {
    const char *path;
    unsigned types; /* a bit for each gw_record_type */
} log_settings;

extern const gw_output log_output;
extern const log_settings log_defaults;

#endif
