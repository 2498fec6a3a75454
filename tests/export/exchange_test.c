/* The model behind the exports, held to the plan that it was made from. */
#include <ftw.h>
#include <string.h>

#include "apps/lib/export/build.h"
#include "support/random.h"
#include "support/suite.h"

static bool matches(const pattern *shape, size_t place, const char *keys)
{
    if (place == shape->length)
        return !*keys;
    const bool fits = shape->keys[place] & key_set_of(*keys);
    if (shape->repeats >> place & 1)
        return matches(shape, place + 1, keys) || (fits && matches(shape, place, keys + 1));
    return fits && matches(shape, place + 1, keys + 1);
}

/* Mostly follows the automaton, so that whole numbers and near misses are both common. */
static void random_number(const td_plan *plan, uint64_t *seed, char keys[TD_MAX_KEYS + 1])
{
    uint32_t state = td_plan_start(plan, 0);
    size_t length = 0;
    do {
        int tries = random_below(seed, 30) ? 100 : 1;
        do
            keys[length] = TD_KEYS[random_below(seed, 16)];
        while (--tries && !td_plan_next(plan, state, keys[length]));
        state = td_plan_next(plan, state, keys[length++]);
    } while (length < TD_MAX_KEYS && state &&
             random_below(seed, td_plan_state_rule(plan, state) ? 2 : 30));
    keys[length] = '\0';
}

static void check_number(const exchange *office, const pattern_list *short_form, const char *keys)
{
    td_decision number;
    ck_assert_int_eq(td_plan_judge(office->routing.plan, keys, &number, sizeof number), TD_OK);
    int branches = 0, patterns = 0;
    for (size_t i = 0; i < office->branches.count; i++) {
        const branch *way = &office->branches.item[i];
        if (!matches(&way->shape, 0, keys))
            continue;
        char sent[2 * NUMBER_SIZE];
        snprintf(sent, sizeof sent, "%s%s", way->add, keys + way->drop);
        ck_assert_str_eq(sent, keys_sent(&number));
        ck_assert_str_eq(way->via, number.via);
        branches++;
    }
    for (size_t i = 0; i < short_form->count; i++)
        patterns += matches(&short_form->item[i], 0, keys);
    const int routed = number.outcome == TD_ROUTED;
    ck_assert_msg(branches == routed && patterns == routed, "%s in %s: %d branches, %d patterns",
                  keys, td_plan_about(office->routing.plan)->text, branches, patterns);
}

static void check_plan(td_plan *plan, uint64_t seed, int numbers)
{
    exchange office;
    pattern_list short_form = {0};
    td_error error = {0};
    ck_assert_msg(exchange_build(&office, &(export_job){.plan = plan}, &error) &&
                      patterns_of_plan(&short_form, plan, true, &error),
                  "%s", error.message);
    while (numbers--) {
        char keys[TD_MAX_KEYS + 1];
        random_number(plan, &seed, keys);
        check_number(&office, &short_form, keys);
    }
    free(short_form.item);
    exchange_free(&office);
    td_plan_destroy(plan);
}

static td_plan *builtin(const char *name, const char *home)
{
    td_plan *plan;
    td_plan_config config;
    td_plan_config_init(&config, sizeof config);
    config.home = home;
    ck_assert_int_eq(td_plan_builtin(&plan, name, &config, NULL), TD_OK);
    return plan;
}

static const char *const plans[][2] = {
    {"hamnet-oe-2010", "OE9"}, {"hamnet-oe-2021"}, {"dstar"}, {"allstar"}};

START_TEST(a_built_in_plan_s_number_has_one_pattern_if_it_is_routed_and_else_none)
{
    check_plan(builtin(plans[_i][0], plans[_i][1]), (uint64_t)_i, 1000);
}
END_TEST

static void random_map(uint64_t *seed, char *map)
{
    static const char *const places[] = {"1", "2", "3", "x", "[1-2]", "[2-5]", "[139]", "E", "A"};
    for (uint32_t rules = 1 + random_below(seed, 5), i = 0; i < rules; i++) {
        map = stpcpy(map, i ? "|" : "(");
        for (uint32_t length = 1 + random_below(seed, 4); length--;)
            map = stpcpy(map, places[random_below(seed, COUNT(places))]);
        map = stpcpy(map, random_below(seed, 20) ? "" : "F7.");
    }
    stpcpy(map, ")");
}

START_TEST(so_has_a_random_digit_map_s)
{
    for (uint64_t seed = 0, round = 0; round < 50; round++) {
        char map[256];
        td_plan *plan;
        random_map(&seed, map);
        ck_assert_msg(td_plan_from_map(&plan, map, NULL, NULL) == TD_OK, "%s", map);
        check_plan(plan, round, 50);
    }
}
END_TEST

/* Overlapping choices in few keys, so that the merged automaton hides most of them. */
static void random_plan(uint64_t *seed, char *text)
{
    static const char *const parts[] = {"1",        "[1-3]",  "[12]{1,3}",  "(22)?",
                                        "(2 1 2)?", "<code>", "(2 | 3 3)?", "(<code> | [12]{3})"};
    static const char *const sends[] = {"<tail>", "<tail:keys>", "0<tail>", "<head><tail:keys>"};
    const char *part[3];
    for (int i = 0; i < COUNT(part); i++)
        part[i] = parts[random_below(seed, COUNT(parts))];
    sprintf(text,
            "tonedial-plan = 1\n[patterns]\nhead = %s %s\ntail = %s [12]{1,5}\n"
            "[table code]\n121=7 211=211 22=22 312=88\n"
            "[rule a]\nkind = a\nkeys = <head> <tail>\nsend = %s\nvia = %s\n",
            part[0], part[1], part[2], sends[random_below(seed, COUNT(sends))],
            random_below(seed, 2) ? "far" : "to<head>");
}

START_TEST(and_a_random_plan_s_is_sent_on_as_the_plan_says)
{
    for (uint64_t seed = 0, round = 0; round < 40; round++) {
        char text[512];
        td_plan *plan;
        random_plan(&seed, text);
        ck_assert_msg(td_plan_parse(&plan, text, strlen(text), NULL, NULL) == TD_OK, "%s", text);
        check_plan(plan, round, 200);
    }
}
END_TEST

static directory *small_directory(const char *path)
{
    static const char *const rows[][ENTRY_FIELDS] = {
        {"station", "OE5AOC", [FIELD_PBX] = "yes"},
        {"extension", "OE5AOC/10", [FIELD_TRUNK] = "sip:desk@[::1]:5070"},
        {"station", "OE5KBC", [FIELD_FORWARD] = "OE5AOC"},
        {"club", "OE1XKD"},
        {"club", "OE5XKD"},
        {"route", "S5", [FIELD_TRUNK] = "sip:localhost", [FIELD_STRIP] = "yes"},
    };
    directory *dir = directory_open(path, DIRECTORY_CREATE, NULL);
    ck_assert(dir && directory_begin(dir, NULL));
    for (int i = 0; i < COUNT(rows); i++) {
        directory_entry entry;
        ck_assert(entry_parse(&entry, rows[i], NULL) && directory_put(dir, &entry, NULL));
    }
    ck_assert(directory_commit(dir, NULL));
    return dir;
}

static const struct {
    export_writer *write;
    const char *plan, *home, *holds;
} exports[] = {
    {export_asterisk, "hamnet-oe-2021", NULL, "TARGETS,&)=PJSIP/tonedial/sip:desk@[::1]:5070)"},
    {export_asterisk, "hamnet-oe-2010", NULL,
     "_7350!,1,Dial(PJSIP/tonedial/sip:${EXTEN:4}@localhost)"},
    {export_kamailio, "hamnet-oe-2010", "OE5", "\"216323\";\n        route(FORWARD);"},
    {export_phone, "hamnet-oe-2010", "OE5", "6332S10"},
};

static int remove_file(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

START_TEST(each_target_writes_a_directory)
{
    char folder[] = "/tmp/tonedial-export-XXXXXX", path[sizeof folder + sizeof "/d.db"], *text;
    ck_assert_ptr_nonnull(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/d.db", folder);
    size_t size;
    FILE *out = open_memstream(&text, &size);
    td_plan *plan = builtin(exports[_i].plan, exports[_i].home);
    const bool gateway = td_plan_region(plan, 0) && !exports[_i].home;
    const export_job job = {plan, small_directory(path), gateway, .max_length = 2000};
    ck_assert(exports[_i].write(out, &job, &(td_error){0}));
    fclose(out);
    ck_assert_ptr_nonnull(strstr(text, exports[_i].holds));
    free(text);
    directory_close(job.dir);
    ck_assert_int_eq(nftw(folder, remove_file, 2, FTW_DEPTH), 0);
    td_plan_destroy(plan);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests,
                        a_built_in_plan_s_number_has_one_pattern_if_it_is_routed_and_else_none, 0,
                        COUNT(plans));
    tcase_add_test(tests, so_has_a_random_digit_map_s);
    tcase_add_test(tests, and_a_random_plan_s_is_sent_on_as_the_plan_says);
    tcase_add_loop_test(tests, each_target_writes_a_directory, 0, COUNT(exports));
}
