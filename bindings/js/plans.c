/* Numbering plans, callsigns and keypads. */
#include <stdlib.h>
#include <string.h>

#include "host.h"

typedef enum plan_source { SOURCE_NAME, SOURCE_MAP, SOURCE_TEXT } plan_source;

FOR_HOST(void, plan_names, void)
{
    for (size_t i = 0; td_plan_name(i); i++)
        host_text(td_plan_name(i));
}

/* `home` and `settings` may be NULL. */
FOR_HOST(td_plan *, plan_create, plan_source source, const char *text, const char *home,
         const char *settings)
{
    td_error error;
    td_plan *plan = NULL;
    td_plan_config config;
    td_plan_config_init(&config, sizeof config);
    config.home = home;
    config.settings = settings;
    host_check(source == SOURCE_NAME  ? td_plan_builtin(&plan, text, &config, &error)
               : source == SOURCE_MAP ? td_plan_from_map(&plan, text, &config, &error)
                                      : td_plan_parse(&plan, text, strlen(text), &config, &error),
               &error);
    return plan;
}

FOR_HOST(void, plan_destroy, td_plan *plan)
{
    td_plan_destroy(plan);
}

/* Tells the title, and then the regions. */
FOR_HOST(void, plan_about, const td_plan *plan)
{
    host_text(td_plan_about(plan)->title);
    for (size_t i = 0; td_plan_region(plan, i); i++)
        host_text(td_plan_region(plan, i));
}

FOR_HOST(void, plan_number, const td_plan *plan, const char *target)
{
    td_error error;
    char keys[TD_NUMBER_BYTES];
    if (host_check(td_plan_number(plan, target, keys, sizeof keys, &error), &error))
        host_text(keys);
}

FOR_HOST(void, plan_judge, const td_plan *plan, const char *keys)
{
    td_decision decision;
    if (host_check(td_plan_judge(plan, keys, &decision, sizeof decision), NULL))
        host_take_decision(NULL, &decision);
}

FOR_HOST(void, callsign_parse, const char *text)
{
    td_error error;
    td_callsign call;
    if (!host_check(td_callsign_parse(&call, sizeof call, text, &error), &error))
        return;
    const char *const parts[] = {call.call,     call.prefix,   call.area, call.suffix,
                                 call.location, call.modifier, call.tag};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        host_text(parts[i]);
}

FOR_HOST(void, keypad_convert, const char *text, const char *keypad_name, bool to_keys)
{
    td_error error;
    td_keypad keypad;
    const size_t size = 2 * strlen(text) + 1;
    char *result = malloc(size);
    if (host_check(result ? TD_OK : TD_ERR_MEMORY, NULL) &&
        host_check(td_keypad_find(&keypad, keypad_name, &error), &error) &&
        host_check(
            (to_keys ? td_keypad_encode : td_keypad_decode)(keypad, text, result, size, &error),
            &error))
        host_text(result);
    free(result);
}
