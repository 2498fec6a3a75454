/* All that main.c needs of the hardware. On a real board these are its ADC and its serial port. */
#ifndef BOARD_H
#define BOARD_H

#include <stddef.h>
#include <stdint.h>

/* Waits for up to `count` samples at 8 kHz. 0 is the end of the audio. */
size_t board_read(int16_t *samples, size_t count);

void board_print(const char *text);

#endif
