/* Times spandsp on 16-bit audio at 8 kHz: tonedial-bench-js-peer SAMPLES SAMPLES_A_CALL <audio.
 * It prints the keys, and the CPU seconds of the hearing alone. */
#include <inttypes.h>
#include <spandsp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <time.h>

static void print_keys(void *out, const char *keys, int count)
{
    fwrite(keys, 1, (size_t)count, out);
}

int main(int argc, char **argv)
{
    const size_t count = argc == 3 ? strtoul(argv[1], NULL, 10) : 0;
    const size_t chunk = argc == 3 ? strtoul(argv[2], NULL, 10) : 0;
    int16_t *samples = count && chunk ? calloc(count, sizeof *samples) : NULL;
    if (!samples || fread(samples, sizeof *samples, count, stdin) != count) {
        fprintf(stderr, "%s: this is for `./run bench js`\n", argv[0]);
        free(samples);
        return 2;
    }
    dtmf_rx_state_t *receiver = dtmf_rx_init(NULL, print_keys, stdout);
    const clock_t start = clock();
    for (size_t done = 0; done < count; done += chunk)
        dtmf_rx(receiver, samples + done, (int)MIN(chunk, count - done));
    printf(" %f\n", (double)(clock() - start) / CLOCKS_PER_SEC);
    dtmf_rx_free(receiver);
    free(samples);
    return 0;
}
