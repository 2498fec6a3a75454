/* The figures are second-hand. docs/vectors.md names their sources. */
#include "vectors/cases/columns.h"

#include <math.h>

#define Q24 "ITU-T Q.24, table A-1"

// clang-format off
static const q24_column columns[] = {
    /* Frequency: accept in % and Hz, reject in %. In ms: accept, reject, pause, cycle, break.
     * Twist: low louder, high louder. Level: loudest, quietest, reject. */
    {"att", "Q.24's AT&T column", Q24,
     1.5, 0, 3.5,    40,  23,  40,  93,  10,     -8,   4,      0, -25, -55},
    {"ntt", "Q.24's NTT column", Q24,
     1.8, 0, 3.0,    40,  24,  30, 120,  10,     -5,   5,     -3, -24, -29},
    {"danish", "Q.24's Danish column", Q24,
     1.5, 2, NAN,    40, NAN, NAN, NAN, NAN,     -6,   6,    NAN, NAN, NAN},
    {"australian", "Q.24's Australian column", Q24,
     1.5, 4, 7.0,    40, NAN, NAN, NAN, NAN,    -10,  10,    NAN, NAN, NAN},
    {"brazilian", "Q.24's Brazilian column", Q24,
     1.8, 0, 3.0,    40, NAN, NAN, NAN, NAN,     -9,   9,    NAN, NAN, NAN},
    {"etsi", "ETSI ES 201 235-3", "ETSI ES 201 235-3",
     1.5, 2, NAN,    40,  20,  40, NAN,  19,     -6,   6,    NAN, NAN, NAN},
    {"fast", "the timing of paging encoders", "Paging encoders send 20 ms on and 20 ms off",
     NAN, 0, NAN,    20, NAN,  20,  40, NAN,    NAN, NAN,    NAN, NAN, NAN},
};
// clang-format on

const q24_column *q24_column_at(size_t index)
{
    return index < sizeof columns / sizeof *columns ? &columns[index] : NULL;
}
