/* A manifest's results after its replay, in each format. */
#ifndef VECTORS_REPORTS_REPLAY_REPORT_H
#define VECTORS_REPORTS_REPLAY_REPORT_H

#include <stdio.h>

#include "vectors/scoring/replay.h"

void replay_write_text(FILE *out, const manifest *list);
void replay_write_json(FILE *out, const manifest *list);
void replay_write_junit(FILE *out, const manifest *list);
void replay_write_html(FILE *out, const manifest *list);

#endif
