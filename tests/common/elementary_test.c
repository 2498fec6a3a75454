#include "common/elementary.h"

#include <math.h>

#include "support/suite.h"

START_TEST(they_agree_with_the_c_library)
{
    double worst = 0;
    for (int i = -20000; i <= 20000; i++) {
        const double x = i * 0.0371, size = exp(x / 20);
        worst = fmax(worst, fmax(fabs(td_sin(x) - sin(x)), fabs(td_cos(x) - cos(x))));
        worst = fmax(worst, fabs(td_exp(x / 200) / exp(x / 200) - 1));
        worst = fmax(worst, fabs(td_log(size) - log(size)) / fmax(1, fabs(log(size))));
        worst = fmax(worst, fabs(td_pow(10, x / 500) / pow(10, x / 500) - 1));
    }
    ck_assert_double_lt(worst, 2e-15);
    ck_assert(td_sin(0) == 0 && td_cos(0) == 1 && td_pow(1, 2.2) == 1 && td_pow(10, 0) == 1);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, they_agree_with_the_c_library);
}
