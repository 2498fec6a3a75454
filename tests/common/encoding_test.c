#include <math.h>
#include <stdlib.h>
#include <tonedial/base.h>

#include "support/suite.h"

static int16_t decoded(td_encoding encoding, uint8_t code)
{
    int16_t sample = 0;
    ck_assert_int_eq(td_convert(&sample, TD_S16, &code, encoding, 1), TD_OK);
    return sample;
}

START_TEST(g711_decodes_to_the_ends_of_the_standards_tables)
{
    ck_assert_int_eq(decoded(TD_ULAW, 0xff), 0);
    ck_assert_int_eq(decoded(TD_ULAW, 0x80), 8031 * 4);
    ck_assert_int_eq(decoded(TD_ULAW, 0x00), -8031 * 4);
    ck_assert_int_eq(decoded(TD_ALAW, 0xd5), 1 * 8);
    ck_assert_int_eq(decoded(TD_ALAW, 0xaa), 4032 * 8);
    ck_assert_int_eq(decoded(TD_ALAW, 0x2a), -4032 * 8);
}
END_TEST

START_TEST(g711_keeps_every_sample_within_half_a_step)
{
    const td_encoding encoding = _i ? TD_ALAW : TD_ULAW;
    for (int value = INT16_MIN; value <= INT16_MAX; value++) {
        const int16_t sample = (int16_t)value;
        uint8_t code = 0;
        td_convert(&code, encoding, &sample, TD_S16, 1);
        if (abs(decoded(encoding, code) - value) > 8 + abs(value) / 32)
            ck_abort_msg("%d came back as %d", value, decoded(encoding, code));
    }
}
END_TEST

START_TEST(floats_are_rounded_and_clipped_and_nan_is_silence)
{
    const float floats[] = {0.5f, -1.6f / 32768, 1, -1, 7, -INFINITY, NAN};
    const int16_t expected[] = {16384, -2, 32767, -32768, 32767, -32768, 0};
    int16_t samples[COUNT(floats)];
    td_convert(samples, TD_S16, floats, TD_F32, COUNT(floats));
    ck_assert_mem_eq(samples, expected, sizeof expected);
}
END_TEST

START_TEST(an_unknown_encoding_is_refused)
{
    int16_t from = 0, to;
    ck_assert_int_eq(td_convert(&to, TD_S16, &from, (td_encoding)9, 1), TD_ERR_ARGUMENT);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, g711_decodes_to_the_ends_of_the_standards_tables);
    tcase_add_loop_test(tests, g711_keeps_every_sample_within_half_a_step, 0, 2);
    tcase_add_test(tests, floats_are_rounded_and_clipped_and_nan_is_silence);
    tcase_add_test(tests, an_unknown_encoding_is_refused);
}
