#include <string.h>

#include "mumble/roster.h"
#include "support/suite.h"

static const struct {
    const char *name;
    uint32_t parent;
} tree[] = {{"Root", 0}, {"OE1", 0},  {"OE9", 0},    {"Club", 1},
            {"Club", 2}, {"Loop", 5}, {"A/B net", 2}};

static const struct {
    const char *path;
    int id;
    const char *refusal;
} paths[] = {
    {"/", 0},
    {"root", 0},
    {"oe9", 2},
    {"OE1/Club", 3},
    {"/OE9/Club/", 4},
    {"Root/OE9/Club", 4},
    {"OE9/A/B net", 6},
    {"Club", -1, "several rooms"},
    {"/Club", -1, "no room"},
    {"XOE1", -1, "no room"},
    {"Root/Root", -1, "no room"},
    {"/Loop/Loop", -1, "no room"},
};

START_TEST(a_path_finds_one_room_or_says_why_not)
{
    roster rooms = {0};
    td_error error;
    for (int i = 0; i < COUNT(tree); i++)
        roster_put(&rooms, (uint32_t)i, tree[i].name)->room = tree[i].parent;
    const roster_member *room = roster_room(&rooms, paths[_i].path, &error);
    ck_assert_int_eq(room ? (int)room->id : -1, paths[_i].id);
    ck_assert(room || strstr(error.message, paths[_i].refusal));
    roster_clear(&rooms);
}
END_TEST

START_TEST(a_full_roster_takes_no_one_until_one_leaves)
{
    roster users = {0};
    for (uint32_t id = 0; id < ROSTER_MAX_MEMBERS; id++)
        roster_put(&users, id, "old");
    ck_assert_ptr_null(roster_put(&users, ROSTER_MAX_MEMBERS, "new"));
    ck_assert_str_eq(roster_put(&users, 7, NULL)->name, "old");
    roster_remove(&users, 7);
    ck_assert_ptr_null(roster_find(&users, 7));
    ck_assert_ptr_nonnull(roster_put(&users, ROSTER_MAX_MEMBERS, "new"));
    roster_clear(&users);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_path_finds_one_room_or_says_why_not, 0, COUNT(paths));
    tcase_add_test(tests, a_full_roster_takes_no_one_until_one_leaves);
}
