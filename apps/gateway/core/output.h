/* Outputs: where records go. A new one is a file and a row in outputs/table.c.
 * All of this runs on the loop's thread, and must not block. */
#ifndef GATEWAY_OUTPUT_H
#define GATEWAY_OUTPUT_H

#include <uv.h>

#include "core/record.h"
#include "core/settings.h"

typedef struct gw_output {
    const char *section; /* its kind, as in [command NAME] */
    bool routed_only;    /* the default of the section's `status` */

    /* Reads the section into memory from section_alloc, and does nothing else. */
    const void *(*configure)(gw_section *section);

    /* Returns the state, or NULL and why. A reload opens the new before it closes the old. */
    void *(*open)(uv_loop_t *loop, const void *settings, td_error *error);

    /* Gets the records that the section's channel, status, kind and rule let through. */
    void (*take)(void *state, gw_record *record);

    /* From its return on the settings are gone. Work in hand may go on, and keeps the loop alive.
     */
    void (*close)(void *state);

    /* Optional. False, and why, while records are not getting through. Asked five times a second.
     */
    bool (*check)(void *state, td_error *error);

    /* Optional. Whether, with these settings, it waits for decisions. */
    bool (*needs_plan)(const void *settings);

    /* Optional. The settings with which it runs when there is no section of its kind. */
    const void *defaults;
} gw_output;

extern const gw_output *const gw_outputs[]; /* ends in NULL */

/* Kills the commands that run, and drops those that wait. */
void commands_abort(void);

#endif
