/* What allocates, and what happens when that fails. The linker sends allocations here. */
#include "dial/dialling.h"

static long allocations, failing = -1;

/* NOLINTBEGIN(bugprone-reserved-identifier) */
void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t bytes);

void *__wrap_malloc(size_t bytes)
{
    return allocations++ == failing ? NULL : __real_malloc(bytes);
}

void *__wrap_calloc(size_t count, size_t bytes)
{
    return allocations++ == failing ? NULL : __real_calloc(count, bytes);
}
/* NOLINTEND(bugprone-reserved-identifier) */

START_TEST(collecting_allocates_nothing)
{
    caller call;
    td_plan *plan = open_plan("hamnet-oe-2010", "OE6", NULL);
    pick_up(&call, plan, NULL);
    const long before = allocations;
    play(&call, "633210522223# 775232> 0073501053 (3000) 2");
    td_collector_flush(call.collector);
    const long after = allocations;
    ck_assert_int_gt(before, 0);
    ck_assert_int_eq(after, before);
    hang_up(&call);
    td_plan_destroy(plan);
}
END_TEST

static void ignore(void *context, const td_finding *finding)
{
    (void)context;
    (void)finding;
}

START_TEST(any_allocation_may_fail)
{
    td_status status = TD_ERR_MEMORY;
    long tries = 0;
    for (; status == TD_ERR_MEMORY; tries++) {
        td_plan *plan;
        failing = allocations + tries;
        status = td_plan_builtin(&plan, "hamnet-oe-2010", NULL, NULL);
        if (status == TD_OK)
            status = td_plan_check(plan, ignore, NULL);
        td_plan_destroy(plan);
    }
    failing = -1;
    ck_assert_int_eq(status, TD_OK);
    ck_assert_int_gt(tries, 5);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, collecting_allocates_nothing);
    tcase_add_test(tests, any_allocation_may_fail);
}
