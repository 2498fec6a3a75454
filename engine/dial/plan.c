/* Making a plan, and looking inside one. */
#include <string.h>

#include "common/error.h"
#include "common/keys.h"
#include "common/sized.h"
#include "dial/reader.h"
#include "dial/subsets.h"
#include "plans/builtin.h"

void td_plan_config_init(td_plan_config *config, size_t size)
{
    const td_plan_config defaults = {0};
    td_sized_write(config, size, &defaults, sizeof defaults);
}

/* What editors and word processors put into a text, and what it is read as. */
static const struct {
    const char *saved, *read;
} plain[] = {
    {"\xef\xbb\xbf", ""},   /* a byte order mark */
    {"\xe2\x80\x8b", ""},   /* a space of no width */
    {"\r\n", "\n"},         /* Windows */
    {"\r", "\n"},           /* old Macs */
    {"\xc2\xa0", " "},      /* a no-break space */
    {"\xe2\x80\x9c", "\""}, /* curly quotes */
    {"\xe2\x80\x9d", "\""}, /* */
    {"\xe2\x80\x93", "-"},  /* an en dash */
};

static void copy_plainly(char *to, td_span text)
{
    while (!td_is_empty(text)) {
        size_t taken = 0;
        for (size_t i = 0; !taken && i < sizeof plain / sizeof *plain; i++) {
            const size_t length = strlen(plain[i].saved);
            if (length <= (size_t)(text.end - text.at) &&
                memcmp(text.at, plain[i].saved, length) == 0) {
                to = stpcpy(to, plain[i].read);
                taken = length;
            }
        }
        if (!taken)
            *to++ = text.at[taken++];
        text.at += taken;
    }
}

static bool keep_text(td_reader *reader, const char *text, size_t bytes)
{
    if (bytes > TD_MAX_PLAN_BYTES)
        return td_fault(reader, TD_ERR_LIMIT, NULL, "the plan is too large: the limit is %d bytes",
                        TD_MAX_PLAN_BYTES);
    if (memchr(text, '\0', bytes))
        return td_syntax(reader, NULL, "the plan is not text in UTF-8");
    char *copy = td_take(reader, bytes + 1);
    if (copy) {
        copy_plainly(copy, (td_span){text, text + bytes});
        reader->plan->about.text = copy;
    }
    return copy;
}

static bool apply(td_reader *reader, const td_plan_config *config)
{
    if (config->settings && !td_read_overrides(reader, config->settings))
        return false;
    if (!config->home)
        return true;
    reader->home_at = NULL;
    return (reader->plan->about.home = td_keep(reader, td_span_of(config->home)));
}

static td_status make_plan(td_plan **plan, const char *text, size_t bytes,
                           bool (*read)(td_reader *), const td_plan_config *theirs, td_error *error)
{
    td_plan_config config = {0};
    if (plan)
        *plan = NULL;
    if (!plan || !text)
        return td_fail(error, TD_ERR_ARGUMENT, "the text or the pointer for the plan is NULL");
    if (theirs && td_sized_read(&config, sizeof config, theirs, "td_plan_config", error) != TD_OK)
        return TD_ERR_ARGUMENT;
    td_arena arena =
        config.memory ? td_arena_in(config.memory, config.memory_bytes) : (td_arena){0};
    td_reader reader = {
        .plan = td_arena_take(&arena, sizeof(td_plan)), .error = error, .in_text = true};
    if (!reader.plan)
        return td_fail(error, TD_ERR_MEMORY, "out of memory");
    reader.plan->arena = arena;
    td_default_settings(reader.plan);
    if (keep_text(&reader, text, bytes) && read(&reader) && apply(&reader, &config) &&
        td_link_plan(&reader))
        reader.status = td_compile_plan(reader.plan, error);
    if (reader.status == TD_OK)
        *plan = reader.plan;
    else
        td_plan_destroy(reader.plan);
    return reader.status;
}

td_status td_plan_parse(td_plan **plan, const char *text, size_t bytes,
                        const td_plan_config *config, td_error *error)
{
    return make_plan(plan, text, bytes, td_read_plan, config, error);
}

td_status td_plan_from_map(td_plan **plan, const char *map, const td_plan_config *config,
                           td_error *error)
{
    return make_plan(plan, map, map ? strlen(map) : 0, td_read_digit_map, config, error);
}

td_status td_plan_builtin(td_plan **plan, const char *name, const td_plan_config *config,
                          td_error *error)
{
    for (const td_builtin_plan *known = td_builtin_plans; name && known->name; known++)
        if (td_says(td_trim(td_span_of(name)), known->name))
            return td_plan_parse(plan, known->text, strlen(known->text), config, error);
    if (plan)
        *plan = NULL;
    return td_fail(error, TD_ERR_NOT_FOUND, "no plan \"%.60s\" is built in", name ? name : "");
}

void td_plan_destroy(td_plan *plan)
{
    if (plan)
        td_arena_free(&plan->arena);
}

const char *td_plan_name(size_t index)
{
    const td_builtin_plan *known = td_builtin_plans;
    for (; known->name && index > 0; index--)
        known++;
    return known->name;
}

const td_plan_info *td_plan_about(const td_plan *plan)
{
    return &plan->about;
}

const td_plan_rule *td_plan_rule_at(const td_plan *plan, size_t index)
{
    return index < plan->rule_count ? &plan->rules[index]->about : NULL;
}

const char *td_plan_region(const td_plan *plan, size_t index)
{
    const td_entry *region = plan->regions ? plan->regions->entries : NULL;
    for (; region && index > 0; index--)
        region = region->next;
    return region ? region->text : NULL;
}

uint32_t td_plan_start(const td_plan *plan, uint32_t mode)
{
    return mode < plan->about.modes ? plan->modes[mode].start : TD_NO_STATE;
}

static bool is_state(const td_plan *plan, uint32_t state)
{
    return state != TD_NO_STATE && state <= plan->about.states;
}

uint32_t td_plan_next(const td_plan *plan, uint32_t state, char key)
{
    const int index = td_key_index(key);
    return index >= 0 && is_state(plan, state) ? plan->states[state].next[index] : TD_NO_STATE;
}

uint32_t td_plan_next_unmerged(const td_plan *plan, uint32_t state, char key)
{
    const int index = td_key_index(key);
    return index >= 0 && state < plan->unmerged_count ? plan->unmerged[state].next[index]
                                                      : TD_NO_STATE;
}

const td_plan_rule *td_plan_state_rule(const td_plan *plan, uint32_t state)
{
    const int rule = is_state(plan, state) ? plan->states[state].rule : -1;
    return rule >= 0 ? &plan->rules[rule]->about : NULL;
}

td_wait td_plan_state_wait(const td_plan *plan, uint32_t state)
{
    return is_state(plan, state) ? (td_wait)plan->states[state].wait : TD_WAIT_NONE;
}
