/* Standard output that notices a full disk or a closed pipe. Write to it with stdio. */
#ifndef APPS_LIB_BASE_OUTPUT_H
#define APPS_LIB_BASE_OUTPUT_H

#include <stdbool.h>

/* Call once, first: makes a closed pipe or a limit on file size an error instead of a signal. */
void output_start(void);

/* Sends what has been printed. False if any of it was lost, which is reported the first time. */
bool output_flush(void);

/* The name that messages give to an output: its path, or "standard output" for "-". */
const char *output_name(const char *path);

#endif
