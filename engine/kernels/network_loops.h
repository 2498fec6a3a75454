/* The loops that weigh clues: see td_network. */
#include "kernels/primitives.h"

/* A float's bits, read as an integer, are its logarithm to within 0.09 of an octave. The weights
 * are fitted to this very curve, so it need be no better. */
static void octaves(float *logarithms, const float *ratios, size_t count)
{
    const td_f32x8 lowest = spread(-TD_MOST_OCTAVES);
    for (size_t i = 0; i < count; i += 8) {
        const td_f32x8 any = to_floats((td_i32x8)load_floats(ratios + i)) * 0x1p-23f - 127;
        store_floats(logarithms + i, -larger(-larger(any, lowest), lowest));
    }
}

static float weigh(const td_network *network, const float *ratios)
{
    enum { VECTORS = TD_UNITS / 8 };
    const int inputs = network->inputs;
    float input[TD_MOST_INPUTS];
    octaves(input, ratios, (size_t)inputs);
    td_f32x8 output = {0};
    const float *row = network->weights;
    for (int block = 0; block < network->blocks; block++, row += 2 * TD_UNITS) {
        /* Sums of their own for the odd inputs halve the chain of dependent additions. */
        td_f32x8 sums[2][VECTORS] = {{{0}}};
        for (int i = 0; i < inputs; i += 2, row += 2 * TD_UNITS)
            for (int v = 0; v < VECTORS; v++) {
                sums[0][v] += spread(input[i]) * load_floats(row + 8 * v);
                sums[1][v] += spread(input[i + 1]) * load_floats(row + TD_UNITS + 8 * v);
            }
        for (int v = 0; v < VECTORS; v++) {
            const td_f32x8 unit = sums[0][v] + sums[1][v] + load_floats(row + 8 * v);
            output += larger(unit, spread(0)) * load_floats(row + TD_UNITS + 8 * v);
        }
    }
    return network->bias + total(output);
}
