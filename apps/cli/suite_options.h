/* What the `vectors` commands and `impair` share: options, to a suite and its sounds, to reports.
 */
#ifndef APPS_CLI_SUITE_OPTIONS_H
#define APPS_CLI_SUITE_OPTIONS_H

#include <stdio.h>

#include "apps/cli/command.h"
#include "vectors/cases/suite.h"
#include "vectors/scoring/pool.h"

/* Tables for a command's `options`. */
extern const cli_option suite_options[];   /* --column, --only, --seed and --jobs */
extern const cli_option sound_options[];   /* --speech and --music */
extern const cli_option scoring_options[]; /* --json, --output and --timeout */

typedef struct given_sounds {
    corpus speech, music;
} given_sounds;

/* Reads --speech and --music at that rate. False after reporting, with nothing to close. */
bool given_sounds_open(given_sounds *sounds, uint32_t rate_hz);
void given_sounds_close(given_sounds *sounds);

typedef struct chosen_suite {
    suite tests;
    given_sounds sounds;
} chosen_suite;

/* `usual` stands in for --only, as suite_open takes it. False after reporting, likewise. */
bool chosen_suite_open(chosen_suite *chosen, const char *usual);
void chosen_suite_close(chosen_suite *chosen);

/* --jobs, with a bar on a terminal. Call pool_finished before printing. */
pool_settings chosen_pool(void);
void pool_finished(void);

double chosen_timeout_s(void);

typedef enum report_format { AS_TEXT, AS_JSON, AS_JUNIT, AS_HTML, REPORT_FORMATS } report_format;
typedef void report_writer(FILE *out, const void *results, report_format format);

/* --output, or NULL. */
const char *chosen_output(void);

/* These are for before a long run, and false after reporting. The first tries whether a report
 * could be saved; `path` may be NULL. The second does that for --output, and checks that its name
 * tells a format that the command writes. */
bool check_writable(const char *path);
bool check_output(bool has_junit);

/* Prints the text or the JSON, and saves --output and the JUnit file if there is one. False after
 * reporting. */
bool write_reports(report_writer *write, const void *results, const char *junit_path);

#endif
