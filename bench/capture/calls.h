/* A capture of calls that all run at once: SIP, then speech in G.711 both ways. Each caller also
 * sends a number as telephone events. */
#ifndef BENCH_CAPTURE_CALLS_H
#define BENCH_CAPTURE_CALLS_H

#include <stdio.h>

#include "bench/clip.h"

enum { CALL_KEYS = 10, CALL_BYTES_A_SECOND = 2 * 50 * 230, MIN_CALL_SECONDS = 4 };

/* `speech` has no keys. */
void write_calls(FILE *out, long calls, long seconds, const clip *speech);

/* The number that a caller sends. */
void call_keys(long call, char keys[CALL_KEYS + 1]);

#endif
