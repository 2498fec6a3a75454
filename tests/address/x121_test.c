#include <stdio.h>
#include <tonedial/x121.h>

#include "support/suite.h"

static const char *const numbers[][2] = {
    {"0 3100 (201) 555-1212", "0|amateur packet|3100 US|201 555 1212|regional directory"},
    {"31002015550123", "||3100 US|201 555 0123|administration, local agent"},
    {"9-3020-416-000-0001", "9|telephone|3020 CA|416 000 0001|administration, national agent"},
    {"1 2624 5221 40000", "1|public packet|2624 DE|  |"},
    {"8 2624 5221 40000", "8|telex|2624 DE|  |"},
    {"3300 787 911 0000", "||3300 PR|787 911 0000|service code, for the local agent to define"},
    {"3320 340 199 0001", "||3320 VI|340 199 0001|a station, assigned by the area's agent"},
    {"3340 200 200 0001", "||3340 MX|200 200 0001|a station, by its telephone number"},
    {"03020416", "0|amateur packet|3020 CA|416  |a whole area"},
    {"2624 5221 40000", "||2624 DE|  |"},
    {"3100 2015", "the network 3100 takes 3 or 10 more digits, not 4"},
    {"3100 101", "101 is not an area code: those start with 2 to 9"},
    {"2 3100 201 555 1212", "the X.121 prefix 2 is reserved"},
    {"0 3100 201 555 12120", "an X.121 number has 5 to 14 digits after its prefix, not 15"},
    {"--", "an X.121 number has 5 to 14 digits after its prefix, not 0"},
    {"7990 123", "no country has the code 799"},
};

START_TEST(numbers_are_split_or_refused_with_the_reason)
{
    td_x121 x;
    td_error said;
    if (td_x121_parse(&x, sizeof x, numbers[_i][0], &said) == TD_OK)
        snprintf(said.message, sizeof said.message, "%s|%s|%s %s|%s %s %s|%s", x.prefix, x.network,
                 x.dnic, x.country->iso, x.area, x.exchange, x.line, x.use);
    ck_assert_str_eq(said.message, numbers[_i][1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, numbers_are_split_or_refused_with_the_reason, 0, COUNT(numbers));
}
