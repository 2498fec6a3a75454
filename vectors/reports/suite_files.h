/* The suite as files. */
#ifndef VECTORS_REPORTS_SUITE_FILES_H
#define VECTORS_REPORTS_SUITE_FILES_H

#include "vectors/cases/suite.h"
#include "vectors/scoring/pool.h"

/* Writes every case's WAV into a folder, which is made if need be. manifest.tsv lists the cases
 * within a limit, and margins.tsv the others. False after reporting. */
bool suite_write(const suite *tests, const char *folder, pool_settings pool);

#endif
