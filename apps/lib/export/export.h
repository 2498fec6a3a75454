/* Writes a plan, and what a directory adds to it, in the language of a real exchange or phone. */
#ifndef APPS_LIB_EXPORT_EXPORT_H
#define APPS_LIB_EXPORT_EXPORT_H

#include <stdio.h>
#include <tonedial/plan.h>

#include "apps/lib/directory/directory.h"

typedef enum asterisk_channel { CHANNEL_PJSIP, CHANNEL_IAX2, ASTERISK_CHANNELS } asterisk_channel;

typedef struct export_job {
    const td_plan *plan;
    directory *dir; /* may be NULL */
    bool gateway;   /* for the international gateway, and not for the plan's home */

    asterisk_channel channel; /* Asterisk: of phones, and of trunks that the directory lacks */
    const char *dundi;        /* Asterisk: the DUNDi context; NULL for the default */
    const char *address;      /* Asterisk: where DUNDi sends calls for this server; may be NULL */
    size_t max_length;        /* a phone: of its dial string; 0 for no limit */
} export_job;

/* Writes nothing if it fails. An error that has a line is the plan's. */
typedef bool export_writer(FILE *out, const export_job *job, td_error *error);

export_writer export_asterisk, export_kamailio, export_phone;

#endif
