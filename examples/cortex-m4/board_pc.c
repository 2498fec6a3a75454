/* A PC in the board's place, to compare with. The audio is the file call.raw. */
#include <stdio.h>

#include "board.h"

size_t board_read(int16_t *samples, size_t count)
{
    static FILE *audio;
    audio = audio ? audio : fopen("call.raw", "rb");
    if (!audio)
        perror("call.raw");
    return audio ? fread(samples, sizeof *samples, count, audio) : 0;
}

void board_print(const char *text) { fputs(text, stdout); }
