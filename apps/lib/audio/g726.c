#include "apps/lib/audio/g726.h"

#include <math.h>
#include <stdlib.h>

#include "apps/lib/base/report.h"

enum { JUDGED_BYTES = 1 << 20 }; /* four minutes at 32 kbit/s */

/* Of pairs of neighbouring codes, in nats, less a constant. Neighbours resemble each other, and
 * unpacking in the wrong way tears them apart. */
static double pair_entropy(const uint8_t *bytes, size_t size, unsigned bits, bool low_first)
{
    uint32_t counts[1 << 2 * G726_MAX_BITS] = {0};
    const unsigned mask = (1u << bits) - 1;
    unsigned held = 0, held_bits = 0, previous = 0;
    for (size_t i = 0; i < size; i++) {
        held = low_first ? held | (unsigned)bytes[i] << held_bits : held << 8 | bytes[i];
        for (held_bits += 8; held_bits >= bits; held_bits -= bits) {
            const unsigned code = (low_first ? held : held >> (held_bits - bits)) & mask;
            held >>= low_first ? bits : 0;
            counts[previous << bits | code]++;
            previous = code;
        }
    }
    double entropy = 0;
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        entropy -= counts[i] ? counts[i] * log(counts[i]) : 0;
    return entropy;
}

bool g726_packs_low_first(byte_input *file, unsigned bits)
{
    uint8_t *bytes = must(malloc(JUDGED_BYTES));
    const size_t size = bytes_read_at(file, 0, bytes, JUDGED_BYTES);
    const bool low_first =
        pair_entropy(bytes, size, bits, true) <= pair_entropy(bytes, size, bits, false);
    free(bytes);
    return low_first;
}
