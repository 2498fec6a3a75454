#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/number.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"
#include "apps/lib/text/text_file.h"
#include "apps/lib/text/utf8.h"
#include "support/random.h"
#include "support/suite.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static const struct {
    const char *bytes;
    size_t size;
} saved_forms[] = {
    {BYTES("n\xc3\xa4 \xe2\x82\xac\nx\n")},
    {BYTES("\xef\xbb\xbfn\xc3\xa4 \xe2\x82\xac\r\n\xef\xbb\xbfx\r\r\n\x1a")},
    {BYTES("n\xe4 \x80\rx\r")},
    {BYTES("\xff\xfen\0\xe4\0 \0\xac\x20\r\0\n\0x\0\n\0")},
    {BYTES("\xfe\xff\0n\0\xe4\0 \x20\xac\0\n\0x\0\n")},
    {BYTES("n\0\xe4\0 \0\xac\x20\n\0x\0\n\0")},
    {BYTES("\0n\0\xe4\0 \x20\xac\0\n\0x\0\n")},
};

START_TEST(text_reads_the_same_however_it_was_saved)
{
    char *text = text_decode(saved_forms[_i].bytes, saved_forms[_i].size, NULL);
    ck_assert_pstr_eq(text, saved_forms[0].bytes);
    free(text);
}
END_TEST

START_TEST(utf16_pairs_are_joined_and_halves_replaced)
{
    char *text = text_decode(BYTES("\xff\xfe\x3d\xd8\xde\xdc\x3d\xd8"), NULL);
    ck_assert_pstr_eq(text, "\xf0\x9f\x93\x9e\xef\xbf\xbd");
    free(text);
}
END_TEST

START_TEST(what_is_not_a_small_text_file_is_refused)
{
    td_error error;
    ck_assert_ptr_null(text_decode(BYTES("PK\3\4\0\0\0\0 a spreadsheet"), &error));
    ck_assert_ptr_nonnull(strstr(error.message, "not a text file"));
    ck_assert_ptr_null(text_file_read("/dev/zero", 100000, &error));
    ck_assert_str_eq(error.message, "too large: the limit is 100000 bytes");
    ck_assert_ptr_null(text_file_read("/", 100, &error));
    ck_assert_str_eq(error.message, "Is a directory");
}
END_TEST

START_TEST(a_file_may_be_as_large_as_the_limit)
{
    char *whole = text_file_read("LICENSE", 1 << 20, NULL);
    ck_assert_ptr_nonnull(whole);
    char *again = text_file_read("LICENSE", strlen(whole), NULL);
    ck_assert_pstr_eq(again, whole);
    ck_assert_ptr_null(text_file_read("LICENSE", strlen(whole) - 1, NULL));
    free(whole);
    free(again);
}
END_TEST

/* jansson is the judge of what UTF-8 is. */
START_TEST(any_bytes_become_valid_text)
{
    static const uint8_t edges[] = {1,    '\n', 'a',  0x1b, 0x7f, 0x80, 0x8f, 0x90, 0x9b, 0x9f,
                                    0xa0, 0xbf, 0xc0, 0xc2, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xff};
    uint64_t seed = 8;
    for (int round = 0; round < 5000; round++) {
        char bytes[6] = "", shown[32];
        for (size_t i = 0, length = random_below(&seed, sizeof bytes); i < length; i++)
            bytes[i] = (char)edges[random_below(&seed, sizeof edges)];
        json_t *judged = json_string(bytes);
        char *repaired = utf8_repair(bytes);
        escape_terminal(shown, 1 + random_below(&seed, sizeof shown), bytes);
        if (utf8_valid(bytes) != (judged != NULL) || !utf8_valid(repaired) || !utf8_valid(shown) ||
            (judged && strcmp(repaired, bytes) != 0) || strpbrk(shown, "\1\n\x1b\x7f") ||
            strstr(shown, "\xc2\x9b"))
            ck_abort_msg("round %d", round);
        json_decref(judged);
        free(repaired);
    }
}
END_TEST

START_TEST(html_has_no_markup_left)
{
    char page[128] = "";
    FILE *out = fmemopen(page, sizeof page, "w");
    write_html(out, "<a b='c'>\"&\1\xe4");
    fclose(out);
    ck_assert_str_eq(page, "&lt;a b=&#39;c&#39;&gt;&quot;&amp;&#xfffd;\xc3\xa4");
}
END_TEST

START_TEST(a_key_is_a_json_line_with_round_numbers)
{
    const td_event key = {.type = TD_KEY_UP,
                          .key = '5',
                          .start = 9881,
                          .length = 640,
                          .level_dbm0 = -14.2f,
                          .twist_db = -0.01f,
                          .snr_db = INFINITY,
                          .low_hz = 770.04f,
                          .high_hz = 1336};
    char line[256] = "";
    FILE *out = fmemopen(line, sizeof line, "w");
    json_write_line(out, json_event(&key, 8000, "a.wav"));
    fclose(out);
    ck_assert_str_eq(line,
                     "{\"type\":\"key\",\"file\":\"a.wav\",\"channel\":0,\"key\":\"5\","
                     "\"start\":1.235,\"duration\":0.08,\"level_dbm0\":-14.2,\"twist_db\":0.0,"
                     "\"snr_db\":null,\"low_hz\":770.0,\"high_hz\":1336.0}\n");
}
END_TEST

START_TEST(numbers_are_read_as_people_type_them)
{
    long whole = 0;
    double real = 0;
    uint32_t rate_hz = 0;
    ck_assert(parse_integer(" 010 ", 0, 10, &whole, NULL) && whole == 10);
    ck_assert(parse_real("-2,5", -3, 3, &real, NULL) && real == -2.5);
    ck_assert(parse_rate("44.1 kHz", &rate_hz, NULL) && rate_hz == 44100);
    static const char *const wrong[] = {"",     " ",   "1,000", "nan", "inf",
                                        "0x10", "5 5", "1e999", "-"};
    for (int i = 0; i < COUNT(wrong); i++)
        ck_assert_msg(!parse_integer(wrong[i], -9999, 9999, &whole, NULL) &&
                          !parse_real(wrong[i], -INFINITY, INFINITY, &real, NULL) &&
                          !parse_rate(wrong[i], &rate_hz, NULL),
                      "took '%s'", wrong[i]);
    ck_assert(whole == 10 && real == -2.5 && rate_hz == 44100);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, text_reads_the_same_however_it_was_saved, 0, COUNT(saved_forms));
    tcase_add_test(tests, utf16_pairs_are_joined_and_halves_replaced);
    tcase_add_test(tests, what_is_not_a_small_text_file_is_refused);
    tcase_add_test(tests, a_file_may_be_as_large_as_the_limit);
    tcase_add_test(tests, any_bytes_become_valid_text);
    tcase_add_test(tests, html_has_no_markup_left);
    tcase_add_test(tests, a_key_is_a_json_line_with_round_numbers);
    tcase_add_test(tests, numbers_are_read_as_people_type_them);
}
