/* One channel's spectrogram, in bounded memory: an overview of the whole, which grows coarser as
 * the recording goes on, and fine tiles of the seconds in which something was heard. */
#ifndef APPS_LIB_EXPLAIN_SPECTROGRAM_H
#define APPS_LIB_EXPLAIN_SPECTROGRAM_H

#include <stdbool.h>
#include <stdint.h>

#include "apps/lib/spectrum/spectrum.h"

enum {
    SPECTROGRAM_ROWS = 160,
    SPECTROGRAM_TOP_HZ = 2500,
    COLUMNS_A_SECOND = 200,
    OVERVIEW_COLUMNS = 2400,
    MAX_TILES = 120,
    OPEN_TILES = 4, /* the latest, which an event may still claim */
};

/* From 0 Hz up, in dB above SPECTRUM_FLOOR_DBM0. */
typedef struct column {
    uint8_t level[SPECTROGRAM_ROWS];
} column;

typedef struct tile {
    uint64_t second;
    bool claimed;
    column columns[COLUMNS_A_SECOND];
} tile;

typedef struct spectrogram {
    spectrum *analyser; /* feed this */
    uint64_t columns;   /* so far */
    uint8_t loudest;

    column overview[OVERVIEW_COLUMNS]; /* each the peak of 2^halvings columns */
    unsigned halvings;

    tile *tiles[MAX_TILES + OPEN_TILES]; /* in order */
    size_t tile_count, claimed, budget;
    uint64_t claimed_to; /* the second before which new tiles start as claimed */
    bool full;           /* a claim was refused */
} spectrogram;

/* `budget` is how many tiles it may keep, up to MAX_TILES. */
spectrogram *spectrogram_create(size_t budget);
void spectrogram_destroy(spectrogram *picture);

/* Keeps the tiles around these seconds, if they are still open. What is `minor` gets no more than
 * half the budget, so that an hour of speech leaves room for the keys at its end. */
void spectrogram_claim(spectrogram *picture, double from_s, double to_s, bool minor);

/* Takes the last samples out of the window. */
void spectrogram_finish(spectrogram *picture);

#endif
