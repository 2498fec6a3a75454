#include <string.h>
#include <tonedial/keypad.h>

#include "support/suite.h"

static const struct {
    td_keypad keypad;
    const char *typed, *keys, *text;
} spellings[] = {
    {TD_KEYPAD_ECHOLINK, "oe1kbc", "633210522223", "OE1KBC"},
    {TD_KEYPAD_ECHOLINK, "S55YMB", "735050936122", "S55YMB"},
    {TD_KEYPAD_ECHOLINK, "r.k.e.", "725232", "RKE"},
    {TD_KEYPAD_ECHOLINK, "QRSZ \u00d8", "1172731200", "QRSZ0"},
    {TD_KEYPAD_TELEPHONE, "QRSZ", "72737494", "QRSZ"},
    {TD_KEYPAD_TELEPHONE, "AOC", "216323", "AOC"},
};

START_TEST(the_plans_examples_are_spelled_and_read)
{
    char keys[32], text[16];
    const td_keypad keypad = spellings[_i].keypad;
    ck_assert_int_eq(td_keypad_encode(keypad, spellings[_i].typed, keys, sizeof keys, NULL), TD_OK);
    ck_assert_str_eq(keys, spellings[_i].keys);
    ck_assert_int_eq(td_keypad_decode(keypad, keys, text, sizeof text, NULL), TD_OK);
    ck_assert_str_eq(text, spellings[_i].text);
}
END_TEST

START_TEST(each_keypad_has_one_pair_for_each_of_36_characters)
{
    int characters = 0;
    for (int keys = 0; keys < 100; keys++) {
        const char spelled[2] = {(char)('0' + keys / 10), (char)('0' + keys % 10)};
        const char character = td_keypad_character((td_keypad)_i, spelled[0], spelled[1]);
        char pair[2];
        ck_assert_int_eq(td_keypad_pair((td_keypad)_i, character, pair), character != 0);
        if (character)
            ck_assert_mem_eq(pair, spelled, 2);
        characters += character != 0;
    }
    ck_assert_int_eq(characters, 36);
}
END_TEST

static const struct {
    const char *keys, *message;
} refusals[] = {
    {"775232", "77 is no letter on the echolink keypad"},
    {"52-74", "74 is no letter on the echolink keypad"},
    {"52222", "a character takes two keys, and 2 is left over"},
    {"5222#", "character 5 is not a digit"},
    {"52a2", "character 3 is not a digit"},
};

START_TEST(keys_that_spell_nothing_are_refused_with_the_reason)
{
    char text[16];
    td_error error;
    ck_assert_int_eq(
        td_keypad_decode(TD_KEYPAD_ECHOLINK, refusals[_i].keys, text, sizeof text, &error),
        TD_ERR_SYNTAX);
    ck_assert_str_eq(error.message, refusals[_i].message);
    ck_assert_str_eq(text, "");
}
END_TEST

START_TEST(an_accented_letter_is_refused_not_dropped)
{
    char keys[16];
    ck_assert_int_eq(td_keypad_encode(TD_KEYPAD_ECHOLINK, "K\u00c4C", keys, sizeof keys, NULL),
                     TD_ERR_SYNTAX);
}
END_TEST

START_TEST(a_result_is_whole_or_empty)
{
    for (size_t size = 1; size < 10; size++) {
        char out[12];
        memset(out, '!', sizeof out);
        td_keypad_encode(TD_KEYPAD_ECHOLINK, "KBC", out, size, NULL);
        ck_assert_str_eq(out, size > 6 ? "522223" : "");
        td_keypad_decode(TD_KEYPAD_ECHOLINK, "522223", out, size, NULL);
        ck_assert_str_eq(out, size > 3 ? "KBC" : "");
        ck_assert_int_eq(out[size], '!');
    }
}
END_TEST

START_TEST(keypads_are_found_by_name)
{
    td_keypad keypad;
    ck_assert_int_eq(td_keypad_find(&keypad, "Telephone", NULL), TD_OK);
    ck_assert_int_eq(keypad, TD_KEYPAD_TELEPHONE);
    ck_assert_int_eq(td_keypad_find(&keypad, "tele", NULL), TD_ERR_NOT_FOUND);
    ck_assert_int_eq(td_keypad_character((td_keypad)2, '2', '1'), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_plans_examples_are_spelled_and_read, 0, COUNT(spellings));
    tcase_add_loop_test(tests, each_keypad_has_one_pair_for_each_of_36_characters, 0, 2);
    tcase_add_loop_test(tests, keys_that_spell_nothing_are_refused_with_the_reason, 0,
                        COUNT(refusals));
    tcase_add_test(tests, an_accented_letter_is_refused_not_dropped);
    tcase_add_test(tests, a_result_is_whole_or_empty);
    tcase_add_test(tests, keypads_are_found_by_name);
}
