#include "vectors/cases/recipe.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/format.h"
#include "apps/lib/base/report.h"
#include "vectors/channel/random.h"

enum { SILENCE_MS = 200, JITTER_MS = 15 };

static key_shape shape_of(const recipe *how, char key, unsigned round, uint64_t *random)
{
    static const int signs[8][2] = {{1, 1}, {-1, -1}, {1, -1}, {-1, 1},
                                    {1, 0}, {-1, 0},  {0, 1},  {0, -1}};
    const int low_sign = signs[round % 8][0], high_sign = signs[round % 8][1];
    key_shape shape = how->key;
    if (how->cycle_ms)
        shape.on_ms = shape.off_ms = how->cycle_ms / 2;
    shape.on_ms += how->spread_ms * random_share(random);
    shape.off_ms += how->spread_ms * random_share(random);
    shape.low_error_pct += low_sign * (how->error_pct + 100 * how->error_hz / key_low_hz(key)) +
                           how->spread_pct * random_between(random, -1, 1);
    shape.high_error_pct += high_sign * (how->error_pct + 100 * how->error_hz / key_high_hz(key)) +
                            how->spread_pct * random_between(random, -1, 1);
    return shape;
}

static void add_round(clip *audio, const recipe *how, unsigned round, uint64_t *random)
{
    char left[sizeof TD_KEYS];
    size_t remaining = strnlen(how->keys, sizeof left);
    memcpy(left, how->keys, remaining);
    while (remaining) {
        char *pick = &left[(size_t)(random_share(random) * (double)remaining)];
        clip_extend(audio, clip_samples_in(audio, JITTER_MS * random_share(random)));
        for (unsigned i = 0; i <= how->repeats; i++) {
            const key_shape shape = shape_of(how, *pick, round, random);
            clip_add_key(audio, *pick, &shape, random);
        }
        *pick = left[--remaining];
    }
}

char *recipe_chain(const recipe *how)
{
    const char *text = how->through ? how->through : "", *mark = strstr(text, "{}");
    if (!mark)
        return must(strdup(text));
    const bool negated = mark > text && mark[-1] == '-';
    return format_text("%.*s%g%s", (int)(mark - text - negated), text,
                       negated ? -how->amount : how->amount, mark + 2);
}

bool recipe_make(clip *audio, const recipe *how, const chain_inputs *sounds, uint64_t seed,
                 td_error *error)
{
    *audio = (clip){.rate_hz = CASE_RATE_HZ};
    clip_extend(audio, clip_samples_in(audio, SILENCE_MS));
    for (unsigned round = 0; round < how->rounds; round++)
        add_round(audio, how, round, &seed);
    clip_extend(audio, clip_samples_in(audio, SILENCE_MS + how->extra_silence_ms));

    chain_inputs inputs = sounds ? *sounds : (chain_inputs){0};
    inputs.reference_dbm0 = how->per_tone ? how->key.level_dbm0 : key_power_dbm0(&how->key);
    char *chain = recipe_chain(how);
    const bool made = chain_apply(chain, audio, &inputs, &seed, error);
    free(chain);
    return made;
}
