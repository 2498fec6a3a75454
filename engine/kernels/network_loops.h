/* The loops that weigh clues: see td_network. */
#include "kernels/primitives.h"

/* A float's bits, read as an integer, are its logarithm to within 0.09 of an octave. The weights
 * are fitted to this very curve, so it need be no better. */
static void octaves(float *logarithms, const float *ratios, size_t count)
{
    const td_floats lowest = spread(-TD_MOST_OCTAVES);
    for (size_t i = 0; i < count; i += TD_FLOATS) {
        const td_floats any = to_floats((td_ints)load_floats(ratios + i)) * 0x1p-23f - 127;
        store_floats(logarithms + i, -larger(-larger(any, lowest), lowest));
    }
}

static inline td_floats load_weights(const td_weight *weights)
{
    if (sizeof(td_weight) == sizeof(float))
        return load_floats((const float *)weights);
    td_floats lanes = {0};
    for (int i = 0; i < TD_FLOATS; i++)
        lanes[i] = weights[i];
    return lanes;
}

static float weigh(const td_network *network, const float *ratios)
{
    enum { VECTORS = TD_UNITS / TD_FLOATS, AT_ONCE = 8 };
    const size_t inputs = (size_t)network->inputs;
    float input[TD_MOST_INPUTS];
    octaves(input, ratios, inputs);
    td_floats output[TD_PARTS] = {{0}};
    const td_weight *row = network->weights;
    for (int block = 0; block < network->blocks; block++, row += 2 * TD_UNITS) {
        /* Sums of their own for the odd inputs halve the chain of dependent additions. */
        td_floats sums[2][VECTORS] = {{{0}}};
        for (const float *next = input; next < input + inputs; next += AT_ONCE)
            for (int i = 0; i < AT_ONCE; i++, row += TD_UNITS)
                for (int v = 0; v < VECTORS; v++)
                    sums[i % 2][v] += spread(next[i]) * load_weights(row + TD_FLOATS * v);
        for (int v = 0; v < VECTORS; v++) {
            const td_floats unit = sums[0][v] + sums[1][v] + load_weights(row + TD_FLOATS * v);
            output[v % TD_PARTS] +=
                larger(unit, spread(0)) * load_weights(row + TD_UNITS + TD_FLOATS * v);
        }
    }
    return network->bias + total(output);
}
