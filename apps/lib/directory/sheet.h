/* The directory as CSV: a header that names the columns, then an entry a row. */
#ifndef APPS_LIB_DIRECTORY_SHEET_H
#define APPS_LIB_DIRECTORY_SHEET_H

#include <stdio.h>

#include "apps/lib/directory/directory.h"

enum {
    /* A sheet is of version 1 unless its first row reads "tonedial directory format N". */
    SHEET_VERSION = 1,
    SHEET_MAX_BYTES = 64 << 20,
    SHEET_MAX_ROWS = 1000000,
};

typedef struct sheet_row {
    char address[ADDRESS_SIZE];
    uint32_t line;
    const char *field[ENTRY_FIELDS]; /* they make a valid entry; NULL if the column is absent */
} sheet_row;

typedef struct sheet {
    sheet_row *row; /* in the order of addresses, each of which is there once */
    size_t rows;
    char ignored[128]; /* the headings of columns that mean nothing to us, for a warning */
    char *text;
    struct {
        uint32_t line;     /* 0 if a line break ends the last row, as it should */
        bool lacks_cells;  /* though no row above it does */
        entry_field field; /* of its last cell; ENTRY_FIELDS if that column is ignored */
    } open_row;            /* the last one, if the text ends in it: it may have been cut short */
} sheet;

/* Reads all of `text`, which came from malloc and is now the sheet's, or says what is wrong on
 * which line. After a failure there is nothing to free. */
bool sheet_parse(sheet *list, char *text, td_error *error);

/* The same from a file, which may be CSV in any usual encoding or another directory. */
bool sheet_read(sheet *list, const char *path, td_error *error);

bool is_database(const char *path);

void sheet_free(sheet *list);

/* Every entry, and no sign-in. */
bool sheet_write(directory *dir, FILE *out, td_error *error);

#endif
