#include "train/stages.h"

#include <inttypes.h>
#include <string.h>

#include "train/learn.h"
#include "vectors/channel/random.h"

/* The final network's bar. More gives fewer false keys, but loses first keys in deep noise. */
#define FINAL_BAR_DB 5.5f

/* A false look costs this much less if it is so short that only the profile "fast" weighs it. */
#define SHORT_COST 0.03f

/* To the screen, a false look costs this much more if it is in speech: most audio is speech. */
#define SPEECH_COST 10.0f

/* To the final network, one in a recording costs this much more than one that we made up. */
#define RECORDED_COST 2.0f

/* The default profile's limit. A false look's errors lie anywhere within it. */
#define WIDEST_ERROR_PCT 2.5f

/* To the pilot: about the mean worth of a key. */
#define PILOT_KEY_COST 6.0f

static const struct stage {
    const char *name, *label;
    int inputs, blocks;
    float false_cost; /* of a false look that passes, where a lost key costs 1 */
    float lost_share; /* of the keys that the later networks would hear, which its bar gives up */
} stages[TD_STAGES] = {
    [TD_SCREEN] = {"screen", "fitting the screen", TD_SCREEN_CLUES, 2, 0.004f, 0.003f},
    [TD_ENVELOPE] = {"envelope", "fitting the envelope's network", TD_ENVELOPE_CLUES, 1, 0.01f,
                     0.0002f},
    [TD_FINAL] = {"final", "fitting the final network", TD_CLUES, 6, 12, 0},
};

static const method methods[TD_STAGES] = {
    [TD_SCREEN] = {60, 256, 0.005f, 0.005f, 0.07f, 30},
    [TD_ENVELOPE] = {30, 256, 0.005f, 0.05f, 0.07f, 30},
    [TD_FINAL] = {120, 1024, 0.008f, 0.06f, 0.15f, 100},
};
static const method pilots_method = {60, 256, 0.005f, 0.03f, 0.15f, 100};

static const float *clues_of(const look *seen, int stage)
{
    return stage == TD_SCREEN ? seen->screen : seen->evidence.clues;
}

static bool passes_later(const look *seen, const td_network *networks, int stage,
                         const td_kernel *kernel)
{
    for (int later = stage + 1; later < TD_STAGES && !seen->is_pure; later++)
        if (kernel->weigh(&networks[later], clues_of(seen, later)) < 0)
            return false;
    return true;
}

static float false_cost(const look *seen, const scene *where, int stage)
{
    const recording *source = where->recording;
    const float cost = stages[stage].false_cost * (seen->is_rare ? KEPT_ONE_IN : 1) *
                       (source ? source->worth : where->condition->worth);
    if (stage == TD_SCREEN)
        return source && recording_is(source, "speech") ? SPEECH_COST * cost : cost;
    return cost * (seen->is_short ? SHORT_COST : 1) *
           (source && stage == TD_FINAL ? RECORDED_COST : 1);
}

/* One burst alone is a key to the profile "fast". */
static bool is_pagers(const look *seen, const scene *where)
{
    return seen->is_short && where->condition && where->condition->sender == BURSTS;
}

/* Music and voices come at any pitch, so each of their looks could as well have been in tune. Only
 * one in ten is, and from those alone a network would learn the corpus by heart. So each is studied
 * with random frequency errors. Small ones are drawn more often, and count the less. */
static float retune(float *clues, uint64_t seed)
{
    const float low = (float)random_between(&seed, -1, 1),
                high = (float)random_between(&seed, -1, 1);
    td_note_errors((td_envelope_clues *)clues,
                   WIDEST_ERROR_PCT * td_both(low * fabsf(low), high * fabsf(high)));
    return 4 * fabsf(low * high);
}

static variation *variation_of(const scene *where, int stage)
{
    const bool has_any_pitch = where->recording || where->condition->sender >= SYNTHESIZER;
    return stage == TD_FINAL && has_any_pitch ? retune : NULL;
}

/* A network is to pass those looks of keys that the later ones pass. */
static lesson make_lesson(int stage, const td_network *networks, const looks *all,
                          const script *scenes, const td_kernel *kernel)
{
    const struct stage *plan = &stages[stage];
    lesson made = {.name = plan->label,
                   .inputs = plan->inputs,
                   .blocks = plan->blocks,
                   .method = methods[stage]};
    const look *last = NULL;
    for (const look *seen = all->item; seen < all->item + all->count; seen++) {
        const scene *where = &scenes->scenes.item[seen->scene];
        if (stage == TD_SCREEN ? seen->is_second : !seen->keeps_limits)
            continue;
        if (seen->is_false) {
            if (!seen->is_pure && !is_pagers(seen, where))
                LIST_ADD(&made.falses,
                         ((example){clues_of(seen, stage), false_cost(seen, where, stage),
                                    variation_of(where, stage)}));
        } else if (passes_later(seen, networks, stage, kernel)) {
            if (last && (last->scene != seen->scene || last->key != seen->key))
                LIST_ADD(&made.key_ends, made.trues.count);
            LIST_ADD(&made.trues,
                     ((example){clues_of(seen, stage), where->condition->worth, NULL}));
            last = seen;
        }
    }
    LIST_ADD(&made.key_ends, made.trues.count);
    return made;
}

static int ascending(const void *one, const void *other)
{
    const float a = *(const float *)one, b = *(const float *)other;
    return (a > b) - (a < b);
}

/* The odds below which the best looks of that share of the keys lie. */
static float bar_for_keys(const lesson *taught, const td_network *network, const td_kernel *kernel,
                          float share)
{
    LIST(float) best = {0};
    for (size_t key = 0, n = 0; key < taught->key_ends.count; key++) {
        float most = -INFINITY;
        for (; n < taught->key_ends.item[key]; n++)
            most = fmaxf(most, kernel->weigh(network, taught->trues.item[n].clues));
        LIST_ADD(&best, most);
    }
    LIST_SORT(&best, ascending);
    const float bar_db = best.count ? best.item[(size_t)(share * (float)best.count)] : 0;
    free(best.item);
    return bar_db;
}

td_network stages_fit_pilot(const looks *all, const script *scenes, const td_kernel *kernel,
                            uint64_t seed)
{
    lesson taught = make_lesson(TD_FINAL, NULL, all, scenes, kernel);
    taught.name = "fitting the pilot";
    taught.method = pilots_method;
    /* All keys count alike, so that a change to their worth gathers the same looks. */
    for (size_t n = 0; n < taught.trues.count; n++)
        taught.trues.item[n].cost = PILOT_KEY_COST;
    const td_network pilot = learn(&taught, kernel, seed);
    lesson_free(&taught);
    return pilot;
}

void stages_fit(td_network networks[TD_STAGES], const looks *all, const script *scenes,
                const td_kernel *kernel, uint64_t seed)
{
    for (int stage = TD_STAGES - 1; stage >= 0; stage--) {
        lesson taught = make_lesson(stage, networks, all, scenes, kernel);
        td_network *network = &networks[stage];
        *network = learn(&taught, kernel, seed);
        const float bar_db = stage == TD_FINAL
                                 ? FINAL_BAR_DB
                                 : bar_for_keys(&taught, network, kernel, stages[stage].lost_share);
        network->bias -= bar_db;
        lesson_free(&taught);
    }
}

/* In hexadecimal, which is exact. */
static void write_floats(FILE *file, const float row[TD_UNITS])
{
    enum { A_LINE = 4 };
    for (int i = 0; i < TD_UNITS; i++)
        fprintf(file, "%s%15af,", !i ? "{" : i % A_LINE ? " " : "\n      ", row[i]);
    fputs("},", file);
}

static void write_network(FILE *file, const td_network *network, const char *name)
{
    enum { A_LINE = 16 };
    fprintf(file, "static const td_weight %s_weights[] = {", name);
    for (int i = 0; i < network->inputs * network->blocks * TD_UNITS; i++)
        fprintf(file, "%s%4d,", i % A_LINE ? " " : "\n    ", network->weights[i]);
    fprintf(file, "\n};\nstatic const td_units %s_units[] = {\n", name);
    for (int block = 0; block < network->blocks; block++) {
        fputs("    {", file);
        write_floats(file, network->units[block].bias);
        fputs("\n     ", file);
        write_floats(file, network->units[block].gain);
        fputs("},\n", file);
    }
    fputs("};\n\n", file);
}

void stages_write(FILE *file, const td_network networks[TD_STAGES], uint64_t seed)
{
    fprintf(file,
            "/* Written by `./run train`, with seed %" PRIu64
            ". Do not edit: change engine/train/ and run it. */\n"
            "#include \"detect/weights.h\"\n\n// clang-format off\n",
            seed);
    for (int stage = 0; stage < TD_STAGES; stage++)
        write_network(file, &networks[stage], stages[stage].name);
    fputs("const td_network td_networks[TD_STAGES] = {\n", file);
    for (int stage = 0; stage < TD_STAGES; stage++)
        fprintf(file, "    {%d, %d, %af, %s_weights, %s_units},\n", networks[stage].inputs,
                networks[stage].blocks, networks[stage].bias, stages[stage].name,
                stages[stage].name);
    fputs("};\n// clang-format on\n", file);
}
