/* A plan's text, then its home, settings and a target to spell, with NULs between them. */
#include "fuzz/plans.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_input input = {data, size};
    size_t bytes = strnlen((const char *)data, size);
    uint8_t *unterminated = take_bytes(&(fuzz_input){data, size}, &bytes);
    char *text = take_text(&input), *home = take_text(&input), *settings = take_text(&input);
    char *target = take_text(&input);
    td_plan_config config;
    td_plan_config_init(&config, sizeof config);
    config.home = *home ? home : NULL;
    config.settings = *settings ? settings : NULL;
    td_plan *plan;
    td_error error = {0};
    const td_status status = td_plan_parse(&plan, (char *)unterminated, bytes, &config, &error);
    free(unterminated);
    REQUIRE((status == TD_OK) == (plan != NULL));
    if (plan) {
        require_sound_plan(plan, hash_on(0, data, size));
        require_way_back(plan, target);
    } else {
        require_cause(&error, text);
    }
    td_plan_destroy(plan);
    free(target);
    free(settings);
    free(home);
    free(text);
    return 0;
}
