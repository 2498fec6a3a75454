/* The least that a program needs in order to print the keys in a file with spandsp. */
#include <inttypes.h>
#include <sndfile.h>
#include <spandsp.h>
#include <stdio.h>

enum { BLOCK_SAMPLES = 4096 };

static void print_keys(void *out, const char *keys, int count)
{
    fwrite(keys, 1, (size_t)count, out);
}

int main(int argc, char **argv)
{
    SF_INFO format = {0};
    SNDFILE *input = argc == 2 ? sf_open(argv[1], SFM_READ, &format) : NULL;
    if (!input || format.channels != 1 || format.samplerate != SAMPLE_RATE) {
        fprintf(stderr, "%s: give one mono file at 8 kHz\n", argv[0]);
        return 2;
    }
    dtmf_rx_state_t *receiver = dtmf_rx_init(NULL, print_keys, stdout);
    int16_t block[BLOCK_SAMPLES];
    int count;
    while ((count = (int)sf_readf_short(input, block, BLOCK_SAMPLES)) > 0)
        dtmf_rx(receiver, block, count);
    dtmf_rx_free(receiver);
    sf_close(input);
    return puts("") < 0;
}
