#include "common/elementary.h"

#include <math.h>
#include <stdint.h>

/* Pi / 2 in two parts. The first has 33 bits, so its product with a count of quarters is exact. */
#define QUARTER_TURN_HIGH 0x1.921fb544p0
#define QUARTER_TURN_LOW 0x1.0b4611a626331p-34

/* The sine of an angle plus some quarter turns, by Taylor's series about the nearest quarter. */
static double sine(double angle, int more_quarters)
{
    const int nearest = (int)(angle * M_2_PI + (angle < 0 ? -0.5 : 0.5));
    const double x = (angle - nearest * QUARTER_TURN_HIGH) - nearest * QUARTER_TURN_LOW;
    const unsigned quarter = (unsigned)(nearest + more_quarters) % 4;
    const int is_cosine = (int)quarter % 2;
    double sum = 1;
    for (int n = 17 - is_cosine; n > 1; n -= 2)
        sum = 1 - sum * (x * x / (n * (n - 1)));
    const double size = is_cosine ? sum : x * sum;
    return quarter < 2 ? size : -size;
}

double td_sin(double angle)
{
    return sine(angle, 0);
}

double td_cos(double angle)
{
    return sine(angle, 1);
}

/* ldexp and frexp take 500 bytes on a microcontroller, mostly for denormal numbers. */
typedef union binary64 {
    double value;
    uint64_t bits;
} binary64;
enum { MANTISSA_BITS = 52, EXPONENT_BIAS = 1023 };

static double power_of_two(int octaves)
{
    if (octaves <= -EXPONENT_BIAS || octaves > EXPONENT_BIAS)
        return octaves < 0 ? 0 : INFINITY;
    return (binary64){.bits = (uint64_t)(octaves + EXPONENT_BIAS) << MANTISSA_BITS}.value;
}

double td_exp(double x)
{
    const int octaves = (int)(x * M_LOG2E);
    const double rest = x - octaves * M_LN2;
    double sum = 1;
    for (int n = 17; n > 0; n--)
        sum = 1 + sum * (rest / n);
    return sum * power_of_two(octaves);
}

/* The series of 2 atanh, on a mantissa between 0.7 and 1.4. */
double td_log(double x)
{
    const int octaves = (int)((binary64){x * M_SQRT2}.bits >> MANTISSA_BITS) - EXPONENT_BIAS;
    const double mantissa = x * power_of_two(-octaves), t = (mantissa - 1) / (mantissa + 1);
    double sum = 0;
    for (int n = 21; n > 0; n -= 2)
        sum = 1.0 / n + sum * (t * t);
    return octaves * M_LN2 + 2 * t * sum;
}

double td_pow(double base, double exponent)
{
    return td_exp(exponent * td_log(base));
}
