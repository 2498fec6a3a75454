/* The sweeps, as data. A new one is a row: its name, its title, its limits' source, its unit, and
 * the parameter with its lowest value, its highest and its step. No limit comes from what our
 * detector does. */
#ifndef VECTORS_CASES_TABLES_H
#define VECTORS_CASES_TABLES_H

#include <math.h>

#include "vectors/cases/sweep.h"

typedef void sweep_table(sweep_list *sweeps, const q24_column *column);
sweep_table add_q24_sweeps, add_mitel_sweeps;                          /* standard_sweeps.c */
sweep_table add_radio_sweeps, add_codec_sweeps;                        /* link_sweeps.c */
sweep_table add_field_sweeps;                                          /* field_sweeps.c */
sweep_table add_noise_sweeps, add_talkdown_sweeps, add_talkoff_sweeps; /* masking_sweeps.c */

#define ADD_SWEEPS(sweeps, table)                                                                  \
    for (size_t row = 0; row < sizeof(table) / sizeof *(table); row++)                             \
    LIST_ADD(sweeps, (table)[row])

#define SWEPT(field) offsetof(recipe, field)
#define NO_SOURCE ""
#define ALL TD_KEYS

// clang-format off
#define KEYS(set, times, on, off, level) \
    .keys = (set), .rounds = (times), .key.on_ms = (on), .key.off_ms = (off), .key.level_dbm0 = (level)

/* Keys as a person presses them, from a keypad that is a little off. */
#define BY_HAND(times, level) KEYS(ALL, times, 90, 70, level), .spread_ms = 150, .spread_pct = 0.5

/* Each stands alone as a number's first key does, with no key before it to be guided by. */
#define FIRST_KEYS(times, level) KEYS(ALL, times, 100, 4500, level), .spread_pct = 0.5

/* The one clause of most sweeps. */
#define HEAR(from, toward, limit) .clauses = {{"accept", MUST_HEAR, from, toward, limit}}
// clang-format on

#endif
