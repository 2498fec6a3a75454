/* Elementary functions for making tables, right to about 1e-15. They use only arithmetic that IEEE
 * 754 defines exactly, so unlike the C library's they give the same bits on every machine. */
#ifndef TD_COMMON_ELEMENTARY_H
#define TD_COMMON_ELEMENTARY_H

/* Of an angle within a million radians. */
double td_sin(double angle);
double td_cos(double angle);

double td_exp(double x); /* x within 700 of 0 */
double td_log(double x); /* x above 0, and finite */
double td_pow(double base, double exponent);

/* For tables, in a tenth of the flash that lrint takes on a CPU with no doubles. */
static inline int td_nearest(double x)
{
    return (int)(x + (x < 0 ? -0.5 : 0.5));
}

#endif
