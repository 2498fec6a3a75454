#include "apps/lib/explain/picture.h"

#include <png.h>
#include <stdlib.h>

#include "apps/lib/base/report.h"

enum {
    STEP_DB = 2,
    COLOURS = PICTURE_RANGE_DB / STEP_DB + 1
}; /* few colours keep the file small */

/* From night blue to white, ever brighter. It leaves green and red to the marks. */
static void fill_palette(uint8_t palette[COLOURS][3])
{
    static const uint8_t stops[][3] = {{10, 13, 26},   {17, 27, 62},    {30, 55, 118},
                                       {52, 104, 180}, {130, 184, 230}, {255, 255, 255}};
    const int spans = sizeof stops / sizeof *stops - 1;
    for (int i = 0; i < COLOURS; i++) {
        const int stop = i * spans / COLOURS, part = i * spans - stop * (COLOURS - 1);
        for (int c = 0; c < 3; c++)
            palette[i][c] =
                stops[stop][c] + (stops[stop + 1][c] - stops[stop][c]) * part / (COLOURS - 1);
    }
}

static void write_base64(FILE *out, const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at + i < size ? bytes[at + i] : 0);
        for (size_t i = 0; i < 4; i++)
            fputc(at + i <= size ? digits[group >> (18 - 6 * i) & 63] : '=', out);
    }
}

void write_picture(FILE *out, const column *columns, size_t count, uint8_t loudest)
{
    uint8_t palette[COLOURS][3], *pixels = must(calloc(count, SPECTROGRAM_ROWS));
    fill_palette(palette);
    const int darkest = loudest > PICTURE_RANGE_DB ? loudest - PICTURE_RANGE_DB : 0;
    for (size_t x = 0; x < count; x++)
        for (size_t y = 0; y < SPECTROGRAM_ROWS; y++) {
            const int above = columns[x].level[SPECTROGRAM_ROWS - 1 - y] - darkest;
            pixels[y * count + x] = above > 0 ? above / STEP_DB : 0;
        }

    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = count,
                       .height = SPECTROGRAM_ROWS,
                       .format = PNG_FORMAT_RGB_COLORMAP,
                       .colormap_entries = COLOURS};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    uint8_t *png = must(malloc(size));
    /* With room for the worst case, it can only run out of memory. */
    must(png_image_write_to_memory(&image, png, &size, 0, pixels, 0, palette) ? png : NULL);
    fputs("data:image/png;base64,", out);
    write_base64(out, png, size);
    free(png);
    free(pixels);
}
