#include "common/elementary.h"

#include <math.h>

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

double td_exp(double x)
{
    const int octaves = (int)(x * M_LOG2E);
    const double rest = x - octaves * M_LN2;
    double sum = 1;
    for (int n = 17; n > 0; n--)
        sum = 1 + sum * (rest / n);
    return ldexp(sum, octaves);
}

/* The series of 2 atanh, on a mantissa between 0.7 and 1.4. */
double td_log(double x)
{
    int octaves;
    frexp(x * M_SQRT1_2, &octaves);
    const double mantissa = ldexp(x, -octaves), t = (mantissa - 1) / (mantissa + 1);
    double sum = 0;
    for (int n = 21; n > 0; n -= 2)
        sum = 1.0 / n + sum * (t * t);
    return octaves * M_LN2 + 2 * t * sum;
}

double td_pow(double base, double exponent)
{
    return td_exp(exponent * td_log(base));
}
