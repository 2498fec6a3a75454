/* Reading plans: faults, limits, texts as people save them, and the stored format. */
#include <ctype.h>

#include "dial/dialling.h"
#include "support/random.h"

#define RULE "[rule a]\nkind = k\n"

/* Lines count the version's, which try_plan puts in front. */
static const struct {
    const char *text;
    uint32_t line, column;
    const char *cause;
} faults[] = {
    {"title = x", 0, 0, "no [rule]"},
    {"colour = red", 2, 1, "\"colour\" is not a setting"},
    {"title = x\n  just words", 3, 3, "is not \"name = value\""},
    {"short-timer = 3000", 2, 15, "is not a time"},
    {"short-timer = off", 2, 15, "is not a time"},
    {"long-timer = -1 s", 2, 14, "is not a time"},
    {"enter-key = ##", 2, 13, "is not 1 of the keys"},
    {"judge = never", 2, 9, "each-key, at-pause, at-enter"},
    {"enter-key = #\nclear-key = #\n" RULE "keys = 1", 0, 0, "for two things"},
    {"judge = at-enter\n" RULE "keys = 1", 0, 0, "need an enter-key"},
    {"[rules a]", 2, 2, "is not one of: rule, table"},
    {"[rule a", 2, 1, "must end in ]"},
    {"[rule]", 2, 6, "1 to 31 characters"},
    {"[rule gr\xc3\xbcn]", 2, 9, "only the letters"},
    {"[patterns x]", 2, 11, "takes no name"},
    {RULE, 2, 1, "has no \"keys\""},
    {"[rule a]\nkeys = 1", 2, 1, "neither \"kind\" nor \"refuse\""},
    {RULE "keys = 1\nrefuse = no", 2, 1, "refuses, so it takes only"},
    {RULE "keys = 1\n[rule A]", 5, 7, "already a rule a, on line 2"},
    {RULE "kind = j", 4, 1, "already has its \"kind\""},
    {RULE "short-timer = 1", 4, 1, "is not one of: keys, except"},
    {RULE "keys =", 4, 7, "keys are missing"},
    {RULE "keys = 1||2", 4, 10, "keys are missing"},
    {RULE "keys = 12e", 4, 10, "\"e\" is not a key"},
    {RULE "keys = 1\xc3\xa4", 4, 9, "\"\xc3\xa4\" is not a key"},
    {RULE "keys = 9x.", 4, 10, "repeat by"},
    {RULE "keys = 1 (2", 4, 10, "( is not closed"},
    {RULE "keys = 1 2)", 4, 11, ") has no ("},
    {RULE "keys = [12", 4, 8, "[ is not closed"},
    {RULE "keys = []", 4, 8, "no key in this []"},
    {RULE "keys = [7-1]", 4, 9, "must rise"},
    {RULE "keys = [1-", 4, 9, "must rise"},
    {RULE "keys = [9-A]", 4, 9, "must rise"},
    {RULE "keys = x{3,2}", 4, 9, "a repeat is written"},
    {RULE "keys = x{99999999999999999999}", 4, 9, "at most 63 keys"},
    {RULE "keys = <a", 4, 8, "< is not closed"},
    {RULE "keys = 1 <b>", 4, 10, "<b> is not defined"},
    {RULE "keys = 1\ntarget = <home>", 5, 10, "needs a section [regions]"},
    {RULE "keys = 1\ntarget = \xc3\xa4<p>\n[patterns]\np = 2", 5, 11, "not part of the keys"},
    {RULE "keys = 1\ntarget = <x>", 5, 10, "only in \"station\""},
    {RULE "keys = 1\ntarget = <keys:wide>", 5, 16, "or a width"},
    {RULE "keys = 1\ntarget = <keys", 5, 10, "< is not closed"},
    {RULE "keys = 1\ntarget = a # b", 5, 12, "a comment starts with ;"},
    {RULE "keys = 1\ntarget = \"a", 5, 10, "in a pair"},
    {RULE "keys = 1\ntarget = a\tb", 5, 11, "a tab or another control"},
    {RULE "keys = 1\nwait = ever", 5, 8, "short, long"},
    {"[mode m]\n" RULE "keys = 1\nnext-mode = m\nguard = g", 3, 1, "before its guard"},
    {"[rule a]\nkeys = 1\nrefuse = no\nguard = g", 2, 1, "refuses, so it takes only"},
    {RULE "keys = 1\nnext-mode = m", 5, 13, "no [mode m]"},
    {"[mode m]\n[mode m]", 3, 7, "already a mode"},
    {RULE "mode = n\n[mode m]", 5, 7, "define the first mode above"},
    {"[patterns]\np = 1\n[table p]", 4, 8, "already defined"},
    {"[table home]", 2, 8, "built in"},
    {"[table t]\n1=A 2=B 1=C", 3, 9, "1 is already in this table"},
    {"[table t]\nQ=11", 3, 1, "KEYS=TEXT"},
    {"[table t]\n1=two words", 3, 7, "KEYS=TEXT"},
    {"home = C\n[regions]\n1=A 2=B\n" RULE "keys = 1", 2, 8, "which has: A B"},
    {RULE "keys = <p>\n[patterns]\np = 1 <p>?", 2, 1, "contains itself"},
    {RULE "keys = (((((((((((1)))))))))))", 4, 18, "more than 10 nested brackets"},
    {RULE "keys = (((x{60}){60}){60}){60}", 2, 1, "limit of 200000 keys"},
    {RULE "keys = x{0,} 1 x{20}", 0, 0, "limit of 20000 states"},
    {RULE "keys = (x{0,60}){0,60} 1 x{12}", 0, 0, "million steps"},
    {"(12|3Z4)", 1, 6, "long key presses"},
    {"(12|3<a>)", 1, 6, "is not a key"},
    {"(12|)", 1, 5, "keys are missing"},
    {"(12|3", 1, 1, "( is not closed"},
    {"Q:1,(1)", 1, 1, "T:, S: and L:"},
};

START_TEST(a_fault_has_its_place_and_cause)
{
    td_plan *plan;
    td_error error;
    ck_assert_int_ne(try_plan(&plan, faults[_i].text, NULL, NULL, &error), TD_OK);
    ck_assert_ptr_null(plan);
    ck_assert_msg(error.line == faults[_i].line && error.column == faults[_i].column &&
                      strstr(error.message, faults[_i].cause),
                  "%s: got %u:%u: %s", faults[_i].text, error.line, error.column, error.message);
}
END_TEST

static td_error refusal(const char *text, size_t bytes, td_status status)
{
    td_plan *plan;
    td_error error;
    ck_assert_int_eq(td_plan_parse(&plan, text, bytes, NULL, &error), status);
    return error;
}

START_TEST(a_plan_starts_with_a_version_that_is_known)
{
    static const char newer[] = "; new\ntonedial-plan = 2\nmagic";
    const td_error error = refusal(newer, strlen(newer), TD_ERR_SYNTAX);
    ck_assert_ptr_nonnull(strstr(error.message, "needs a newer tonedial"));
    ck_assert_uint_eq(error.line, 2);
    ck_assert_uint_eq(refusal("", 0, TD_ERR_SYNTAX).line, 1);
    ck_assert_uint_eq(refusal(RULE, strlen(RULE), TD_ERR_SYNTAX).line, 1);
    refusal("t\0o\0", 4, TD_ERR_SYNTAX);
}
END_TEST

static const struct {
    const char *heading, *line;
    int times;
    const char *cause;
} excesses[] = {
    {"", "[rule r%d]\n", 2001, "more than 2000 rules"},
    {"", "[table t%d]\n", 1001, "more than 1000 patterns"},
    {"", "[mode m%d]\n", 17, "more than 16 modes"},
    {"[table t]\n", "%d=a ", 10001, "more than 10000 entries"},
    {RULE "target = ", "<keys>%d", 9, "more than 16 pieces"},
    {"", "; %d\n", 200000, "the limit is 1048576 bytes"},
};

START_TEST(too_much_of_anything_is_refused)
{
    char *text;
    size_t bytes;
    FILE *out = open_memstream(&text, &bytes);
    fprintf(out, "tonedial-plan = 1\n%s", excesses[_i].heading);
    for (int i = 0; i < excesses[_i].times; i++)
        fprintf(out, excesses[_i].line, i);
    fclose(out);
    const td_error error = refusal(text, bytes, TD_ERR_LIMIT);
    ck_assert_msg(strstr(error.message, excesses[_i].cause), "%s", error.message);
    free(text);
}
END_TEST

START_TEST(a_callers_faults_have_no_place_in_the_text)
{
    td_plan *plan;
    td_error error;
    ck_assert_int_eq(try_plan(&plan, "hamnet-oe-2010", "OE0", NULL, &error), TD_ERR_NOT_FOUND);
    ck_assert_uint_eq(error.line, 0);
    ck_assert_int_eq(try_plan(&plan, "dstar", NULL, "short-timer=x", &error), TD_ERR_SYNTAX);
    ck_assert_uint_eq(error.line, 0);
    ck_assert_int_eq(try_plan(&plan, "dstar", NULL, "fast", &error), TD_ERR_SYNTAX);
    ck_assert_int_eq(try_plan(&plan, "nowhere", NULL, NULL, &error), TD_ERR_NOT_FOUND);
}
END_TEST

START_TEST(any_value_may_be_quoted_and_exceptions_add_up)
{
    td_plan *plan = open_plan("long-timer = \"2 s\"\n[mode m]\n" RULE "keys = \"x\"\nmode = \"m\"\n"
                              "next-mode = \"m\"\nexcept = 1\nexcept = 2|3\nexcept = 4",
                              NULL, "after-invalid=restart");
    const caller call = dial(plan, "12345");
    ck_assert_str_eq(call.log, "invalid/key; invalid/key; invalid/key; invalid/key; k 5/key");
    ck_assert_uint_eq(td_plan_about(plan)->long_ms, 2000);
    td_plan_destroy(plan);
}
END_TEST

START_TEST(a_target_is_never_cut_short)
{
    td_plan *plan = open_plan(RULE "keys = x\ntarget = <keys:63><keys:63><keys:2>", NULL, NULL);
    const caller call = dial(plan, "1");
    ck_assert_str_eq(call.log, "invalid/key");
    td_plan_destroy(plan);
}
END_TEST

static void assert_same_automaton(const td_plan *a, const td_plan *b)
{
    ck_assert_uint_eq(td_plan_about(a)->states, td_plan_about(b)->states);
    ck_assert_uint_eq(td_plan_about(a)->short_ms, td_plan_about(b)->short_ms);
    ck_assert_str_eq(td_plan_about(a)->enter_key, td_plan_about(b)->enter_key);
    for (uint32_t state = 1; state <= td_plan_about(a)->states; state++) {
        const td_plan_rule *x = td_plan_state_rule(a, state), *y = td_plan_state_rule(b, state);
        bool same = td_plan_state_wait(a, state) == td_plan_state_wait(b, state) && !x == !y &&
                    (!x || (strcmp(x->name, y->name) == 0 && strcmp(x->kind, y->kind) == 0));
        for (const char *key = TD_KEYS; *key; key++)
            same &= td_plan_next(a, state, *key) == td_plan_next(b, state, *key);
        ck_assert_msg(same, "state %u differs", state);
    }
}

START_TEST(a_plan_as_people_save_it_reads_like_a_clean_one)
{
    static const char *const line_ends[] = {"\r\n", "\r", " \t\n\n  ", "\r\n\r\n\xc2\xa0"};
    for (int i = 0; i < COUNT(line_ends); i++) {
        td_plan *clean = open_plan(td_plan_name(_i), NULL, NULL), *saved;
        char *text;
        size_t bytes;
        FILE *out = open_memstream(&text, &bytes);
        fputs("\xef\xbb\xbf\n", out);
        for (const char *c = td_plan_about(clean)->text; *c; c++) {
            const char one[] = {(char)(i % 2 ? toupper(*c) : tolower(*c)), '\0'};
            fputs(*c == '\n' ? line_ends[i] : *c == '=' && i > 1 ? "  =\t" : one, out);
        }
        fclose(out);
        td_error error;
        const td_status status = td_plan_parse(&saved, text, bytes, NULL, &error);
        ck_assert_msg(status == TD_OK, "%u:%u: %s", error.line, error.column, error.message);
        assert_same_automaton(clean, saved);
        td_plan_destroy(clean);
        td_plan_destroy(saved);
        free(text);
    }
}
END_TEST

static size_t read_stored(char *text, size_t size)
{
    FILE *file = fopen("tests/stored/format-1.plan", "rb");
    ck_assert_ptr_nonnull(file);
    const size_t bytes = fread(text, 1, size, file);
    fclose(file);
    return bytes;
}

START_TEST(a_stored_plan_of_format_1_opens_whole)
{
    char text[4096], keys[TD_NUMBER_BYTES];
    td_plan *plan;
    ck_assert_int_eq(td_plan_parse(&plan, text, read_stored(text, sizeof text), NULL, NULL), TD_OK);
    ck_assert_str_eq(td_plan_about(plan)->title, "Format 1; all of it");
    ck_assert_str_eq(td_plan_region(plan, 1), "South");
    caller call = dial(plan, "72123* 91 7121 (1500) 0 (3999) 0# 7111> 7 D1# 71 (60000) 7121# 9245");
    ck_assert_str_eq(call.log, "local North Far West123/key; local North East21/timer; "
                               "service desk/key; invalid/key; command D1/key; invalid/key; "
                               "local North East21/key; regional  9245    |0009245/timer");
    ck_assert_str_eq(call.last.via, "South");
    ck_assert_str_eq(call.last.send, "02");
    call = dial(plan, "725");
    ck_assert_str_eq(call.last.reason, "floor 5 of Far West is closed");
    ck_assert_int_eq(td_plan_number(plan, "r7east21", keys, sizeof keys, NULL), TD_OK);
    ck_assert_str_eq(keys, "7121");
    td_plan_destroy(plan);
}
END_TEST

START_TEST(a_number_with_its_enter_key_is_judged_as_dialled)
{
    static const char text[] = "tonedial-plan = 1\njudge = at-enter\nenter-key = #\n"
                               "[rule plain]\nkeys = 1x\nkind = k\ntarget = p<keys>\n"
                               "[rule hashed]\nkeys = 12#\nkind = k\ntarget = hashed\n"
                               "[rule split]\nkeys = 2#2\nkind = k\ntarget = split\n";
    static const char *const targets[] = {"p13", "hashed", "p12", "split"};
    td_plan *plan;
    td_decision judged;
    char keys[TD_NUMBER_BYTES];
    ck_assert_int_eq(td_plan_parse(&plan, text, strlen(text), NULL, NULL), TD_OK);
    const td_status status = td_plan_number(plan, targets[_i], keys, sizeof keys, NULL);
    ck_assert_int_eq(status, _i < 2 ? TD_OK : TD_ERR_NOT_FOUND);
    if (status == TD_OK) {
        ck_assert_int_eq(td_plan_judge(plan, keys, &judged, sizeof judged), TD_OK);
        ck_assert_str_eq(judged.target, targets[_i]);
        const caller call = dial(plan, keys);
        ck_assert_str_eq(call.last.target, targets[_i]);
    }
    td_plan_destroy(plan);
}
END_TEST

START_TEST(a_damaged_plan_is_refused_or_works)
{
    static const char marks[] = "\n\"#()*,-0159:;<=>?ADx[]{|} \xc3";
    char text[4096], keys[TD_NUMBER_BYTES];
    const size_t bytes = read_stored(text, sizeof text);
    uint64_t seed = 1;
    int refused = 0, tries = 1000;
    for (int i = 0; i < tries; i++) {
        char damaged[sizeof text];
        td_plan *plan;
        td_error error = {0};
        memcpy(damaged, text, bytes);
        for (int n = 0; n < 2; n++)
            damaged[random_below(&seed, bytes)] = marks[random_below(&seed, sizeof marks - 1)];
        if (td_plan_parse(&plan, damaged, bytes, NULL, &error) == TD_OK) {
            dial(plan, "72123* 917121# 00# 725# D1# 92456");
            td_plan_number(plan, "North East21", keys, sizeof keys, NULL);
        }
        ck_assert(!plan == (*error.message != '\0'));
        refused += !plan;
        td_plan_destroy(plan);
    }
    ck_assert(refused > 0 && refused < tries);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_number_with_its_enter_key_is_judged_as_dialled, 0, 4);
    int plans = 0;
    while (td_plan_name(plans))
        plans++;
    tcase_add_loop_test(tests, a_fault_has_its_place_and_cause, 0, COUNT(faults));
    tcase_add_test(tests, a_plan_starts_with_a_version_that_is_known);
    tcase_add_loop_test(tests, too_much_of_anything_is_refused, 0, COUNT(excesses));
    tcase_add_test(tests, a_callers_faults_have_no_place_in_the_text);
    tcase_add_test(tests, any_value_may_be_quoted_and_exceptions_add_up);
    tcase_add_test(tests, a_target_is_never_cut_short);
    tcase_add_loop_test(tests, a_plan_as_people_save_it_reads_like_a_clean_one, 0, plans);
    tcase_add_test(tests, a_stored_plan_of_format_1_opens_whole);
    tcase_add_test(tests, a_damaged_plan_is_refused_or_works);
}
