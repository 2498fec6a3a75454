/* CSV and TSV as spreadsheets save them, split in place. */
#ifndef APPS_LIB_TEXT_TABLE_H
#define APPS_LIB_TEXT_TABLE_H

#include <stdio.h>

#include <tonedial/base.h>

enum {
    TABLE_MAX_COLUMNS = 256,   /* further cells must be empty */
    TABLE_MAX_TITLE_ROWS = 50, /* above the header */
};

typedef struct table {
    const char *cell[TABLE_MAX_COLUMNS]; /* without quotes, and without spaces around them */
    size_t cells;                        /* up to the last that is not empty */
    size_t width;                        /* with the empty ones at the end */
    bool ended;                          /* by a line break, and not by the end of the text */
    uint32_t line;                       /* on which this row starts, from 1 */
    /* The reader's own. */
    char *rest;
    uint32_t next_line;
    char separator;
} table;

/* Finds the first row that `is_header` accepts, and with it the separator: comma, semicolon, tab
 * or bar. That row is then the current one. False if there is none. */
bool table_open(table *rows, char *text, bool (*is_header)(const table *row));

/* Moves to the next row that is not empty. TD_ERR_NOT_FOUND after the last. */
td_status table_next(table *rows, td_error *error);

/* "" for a column that the row lacks, or a negative one. */
const char *table_cell(const table *row, int column);

/* The column that is headed by one of `names`, which spaces separate; -1 if none is. Letter case,
 * spaces and punctuation in the heading do not count: "First Name" is "firstname". */
int table_column(const table *header, const char *names);

/* Writes one cell of a comma-separated row. An apostrophe keeps it from being a formula. */
void table_write_cell(FILE *out, const char *text);

/* The same for a file's name. Control characters that could drive a terminal become \xNN. */
void table_write_name(FILE *out, const char *name);

/* Takes those apostrophes out again, giving exactly the text that was written. */
void table_unguard(char *text);

#endif
