/* Results as text, as JSON and as a chart. */
#ifndef BENCH_RESULTS_H
#define BENCH_RESULTS_H

#include <stdio.h>

#include "bench/bench.h"

const char *cpu_name(void);

void write_heading(FILE *out);
void write_result(FILE *out, const result *measured);

void write_json(FILE *out, const result *results, size_t count);

/* An SVG of the rows that are measured against spandsp. */
void write_chart(FILE *out, const result *results, size_t count);

#endif
