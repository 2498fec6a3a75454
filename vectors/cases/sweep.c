#include "vectors/cases/sweep.h"

#include <string.h>

#include "vectors/cases/tables.h"

const sweep_group *sweep_group_at(size_t index)
{
    static const sweep_group groups[] = {
        {"q24", "ITU-T Q.24", add_q24_sweeps, true},
        {"mitel", "Mitel-style sweeps", add_mitel_sweeps, true},
        {"radio", "Radio channels", add_radio_sweeps, true},
        {"codec", "Codecs and lost packets", add_codec_sweeps, false},
        {"field", "Faults of real recordings", add_field_sweeps, false},
        {"noise", "Keys in white noise", add_noise_sweeps, false},
        {"talkdown", "Keys under speech and music", add_talkdown_sweeps, false},
        {"talkoff", "False keys in speech and music", add_talkoff_sweeps, false},
    };
    return index < sizeof groups / sizeof *groups ? &groups[index] : NULL;
}

bool sweep_is_named(const sweep *row, const char *word)
{
    const size_t length = strlen(word);
    return !strncasecmp(word, row->name, length) && strchr("-", row->name[length]);
}

size_t clause_count(const sweep *row)
{
    size_t count = 0;
    while (count < SWEEP_MAX_CLAUSES && row->clauses[count].name)
        count++;
    return count;
}

const clause *case_clause(const test_case *test)
{
    for (size_t i = 0; i < clause_count(test->sweep); i++) {
        const clause *rule = &test->sweep->clauses[i];
        if ((test->value - rule->from) * rule->toward >= 0 &&
            (rule->limit - test->value) * rule->toward >= 0)
            return rule;
    }
    return NULL;
}
