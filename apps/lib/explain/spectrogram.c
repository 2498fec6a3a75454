#include "apps/lib/explain/spectrogram.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

/* 32 ms parts the closest two tones, and still shows a key of 20 ms. */
enum { WINDOW = 256, HOP = SPECTRUM_RATE_HZ / COLUMNS_A_SECOND };
enum { SIZE = SPECTRUM_RATE_HZ * SPECTROGRAM_ROWS / SPECTROGRAM_TOP_HZ };
static const double surroundings_s = 0.3;

static void keep_peaks(column *peaks, const column *other)
{
    for (int row = 0; row < SPECTROGRAM_ROWS; row++)
        peaks->level[row] =
            other->level[row] > peaks->level[row] ? other->level[row] : peaks->level[row];
}

static void add_to_overview(spectrogram *picture, const column *fresh)
{
    if (picture->columns >> picture->halvings == OVERVIEW_COLUMNS) {
        for (int i = 0; i < OVERVIEW_COLUMNS / 2; i++) {
            keep_peaks(&picture->overview[2 * i], &picture->overview[2 * i + 1]);
            picture->overview[i] = picture->overview[2 * i];
        }
        memset(picture->overview + OVERVIEW_COLUMNS / 2, 0, sizeof picture->overview / 2);
        picture->halvings++;
    }
    keep_peaks(&picture->overview[picture->columns >> picture->halvings], fresh);
}

static void claim_tile(spectrogram *picture, tile *part, size_t budget)
{
    if (part->claimed)
        return;
    part->claimed = picture->claimed < budget;
    picture->claimed += part->claimed;
    picture->full |= !part->claimed;
}

static void open_tile(spectrogram *picture)
{
    if (picture->tile_count >= OPEN_TILES) {
        tile **closing = &picture->tiles[picture->tile_count - OPEN_TILES];
        if (!(*closing)->claimed) {
            free(*closing);
            memmove(closing, closing + 1, (OPEN_TILES - 1) * sizeof(tile *));
            picture->tile_count--;
        }
    }
    tile *part = picture->tiles[picture->tile_count++] = must(calloc(1, sizeof *part));
    part->second = picture->columns / COLUMNS_A_SECOND;
    if (part->second < picture->claimed_to)
        claim_tile(picture, part, picture->budget);
}

static void add_column(void *context, const float *dbm0)
{
    spectrogram *picture = context;
    if (picture->columns % COLUMNS_A_SECOND == 0)
        open_tile(picture);
    column *fresh =
        &picture->tiles[picture->tile_count - 1]->columns[picture->columns % COLUMNS_A_SECOND];
    for (int row = 0; row < SPECTROGRAM_ROWS; row++) {
        fresh->level[row] = (uint8_t)(dbm0[row] - SPECTRUM_FLOOR_DBM0 + 0.5f);
        picture->loudest =
            fresh->level[row] > picture->loudest ? fresh->level[row] : picture->loudest;
    }
    add_to_overview(picture, fresh);
    picture->columns++;
}

spectrogram *spectrogram_create(size_t budget)
{
    spectrogram *picture = must(calloc(1, sizeof *picture));
    const spectrum_shape shape = {WINDOW, HOP, SIZE, SPECTROGRAM_ROWS};
    picture->analyser = spectrum_create(shape, add_column, picture);
    picture->budget = budget;
    spectrum_feed(picture->analyser, NULL,
                  (WINDOW - HOP) / 2); /* centres each column on its time */
    return picture;
}

void spectrogram_destroy(spectrogram *picture)
{
    while (picture->tile_count)
        free(picture->tiles[--picture->tile_count]);
    spectrum_destroy(picture->analyser);
    free(picture);
}

void spectrogram_claim(spectrogram *picture, double from_s, double to_s, bool minor)
{
    const uint64_t first = (uint64_t)fmax(0, from_s - surroundings_s);
    const uint64_t end = (uint64_t)(to_s + surroundings_s) + 1;
    const size_t budget = minor ? picture->budget / 2 : picture->budget;
    for (size_t i = 0; i < picture->tile_count; i++)
        if (picture->tiles[i]->second >= first && picture->tiles[i]->second < end)
            claim_tile(picture, picture->tiles[i], budget);
    if (picture->claimed < budget && end > picture->claimed_to)
        picture->claimed_to = end;
}

void spectrogram_finish(spectrogram *picture)
{
    spectrum_feed(picture->analyser, NULL, WINDOW / 2);
}
