/* An H.248 digit map. */
#include "fuzz/plans.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *map = take_text(&(fuzz_input){data, size});
    td_plan *plan;
    td_error error = {0};
    const td_status status = td_plan_from_map(&plan, map, NULL, &error);
    REQUIRE((status == TD_OK) == (plan != NULL));
    if (plan)
        require_sound_plan(plan, hash_on(0, data, size));
    else
        require_cause(&error, map);
    td_plan_destroy(plan);
    free(map);
    return 0;
}
