#include "train/looks.h"

#include "vectors/channel/random.h"

enum {
    PROMPT = 45 * TD_SAMPLES_PER_MS,
    RINGING = 300 * TD_SAMPLES_PER_MS, /* a key may echo this long, which is no false key */
};

/* A pilot network's odds below which a look is hopeless. */
#define HOPELESS_DB (-45.0f)
#define IN_TUNE_PCT 0.2f

typedef struct gathering {
    const script *scenes;
    const td_network *pilot;
    looks *by_scene;
    td_tables usual, fast;
} gathering;

/* Gives a look its truth. False if it has none to teach: it is at a key's echo, or comes too late
 * for an urgent key. */
static bool label(look *seen, const clip *audio, const td_window *window, const td_fit *fit,
                  bool is_urgent)
{
    const int64_t start = window->start + (int64_t)fit->start;
    const int64_t middle = start + (int64_t)(fit->end - fit->start) / 2;
    const int64_t now = window->start + (window->points + 1) * TD_SLICE;
    seen->is_false = true;
    for (size_t i = 0; i < audio->key_count; i++) {
        const int64_t sent_start = (int64_t)audio->keys[i].start,
                      sent_end = (int64_t)audio->keys[i].end;
        if (audio->keys[i].key != TD_KEYS[fit->key] || middle < sent_start - TD_STEP ||
            start > sent_end + RINGING)
            continue;
        seen->is_false = false;
        seen->key = (uint32_t)i;
        if (middle <= sent_end)
            return !is_urgent || now <= sent_start + PROMPT;
    }
    return seen->is_false;
}

/* Where the last key ended that is over, as the channel would know had it heard that key. */
static int64_t end_of_last_key(const clip *audio, int64_t now)
{
    int64_t end = 0;
    for (size_t i = 0; i < audio->key_count && (int64_t)audio->keys[i].end + TD_HISTORY <= now; i++)
        end = (int64_t)audio->keys[i].end;
    return end;
}

/* Even in tune, as it may be studied so. */
static bool is_hopeless(td_evidence evidence, const td_network *pilot, const td_kernel *kernel)
{
    td_note_errors(&evidence.envelope, td_both(IN_TUNE_PCT, IN_TUNE_PCT));
    return kernel->weigh(pilot, evidence.clues) < HOPELESS_DB;
}

/* False if the look is not to be kept. */
static bool examine(look *seen, const gathering *self, const td_tables *tables,
                    const td_window *window, const td_fit *fit, int open_steps)
{
    uint64_t random = (uint64_t)window->start;
    const bool is_picked = seen->is_false && random_bits(&random) % KEPT_ONE_IN == 0;
    seen->is_short = td_fit_ms(fit) < tables->profile.min_tone_ms;
    if (seen->is_short && !is_picked)
        return false;
    seen->keeps_limits =
        td_gather_evidence(&seen->evidence, &seen->is_pure, &self->fast, window, fit, open_steps);
    seen->is_rare =
        seen->is_short || !seen->keeps_limits ||
        (seen->is_false && self->pilot && is_hopeless(seen->evidence, self->pilot, tables->kernel));
    return !seen->is_rare || is_picked;
}

/* As the channel does with a candidate, had the screen passed it and the judge refused it. */
static void try_candidate(const gathering *self, size_t index, td_channel *channel,
                          const td_tables *tables, const clip *audio)
{
    const condition *row = self->scenes->scenes.item[index].condition;
    td_candidate *candidate = &channel->candidate;
    td_window window;
    td_channel_window(channel, tables->kernel, td_candidate_steps(candidate, &channel->gate),
                      end_of_last_key(audio, td_channel_time(channel)), &window);
    td_fit fit;
    while (td_channel_fit(&fit, channel, tables, &window, candidate->key)) {
        look seen = {.scene = (uint32_t)index, .is_second = candidate->is_second};
        td_candidate_clues(seen.screen, candidate, &channel->gate, tables);
        if (label(&seen, audio, &window, &fit, row && row->timing == URGENT) &&
            examine(&seen, self, tables, &window, &fit, candidate->age))
            LIST_ADD(&self->by_scene[index], seen);
        if (!td_candidate_refuse(candidate, &channel->gate, tables, &fit, fit.key))
            break;
    }
}

static void gather(void *context, size_t index, const take *played)
{
    const gathering *self = context;
    const condition *row = self->scenes->scenes.item[index].condition;
    const td_tables *tables = row && row->sender == PAGER ? &self->fast : &self->usual;
    _Alignas(64) int16_t history[TD_HISTORY];
    td_channel channel;
    td_channel_start(&channel, (td_history){history, TD_STEP});
    const uint64_t steps = played->audio.length / TD_STEP;
    while (channel.gate.steps < steps) {
        td_channel_listen(&channel, tables, played->pcm + channel.gate.steps * TD_STEP,
                          steps - channel.gate.steps, false);
        if (td_channel_is_due(&channel) &&
            td_candidate_look(&channel.candidate, &channel.gate, tables))
            try_candidate(self, index, &channel, tables, &played->audio);
    }
}

void tables_for(td_tables *tables, const char *name, const td_kernel *kernel)
{
    td_profile profile;
    td_profile_init(&profile, sizeof profile);
    td_profile_parse(&profile, name, NULL);
    td_tables_init(tables, &profile, kernel);
}

bool looks_gather(looks *all, const script *scenes, const td_network *pilot,
                  const td_kernel *kernel, td_error *error)
{
    const size_t count = scenes->scenes.count;
    gathering self = {
        .scenes = scenes, .pilot = pilot, .by_scene = must(calloc(count, sizeof(looks)))};
    tables_for(&self.usual, "default", kernel);
    tables_for(&self.fast, "fast", kernel);
    const bool played = script_play(scenes, gather, &self,
                                    pilot ? "gathering clues" : "gathering for the pilot", error);
    for (size_t i = 0; i < count; i++) {
        for (size_t n = 0; n < self.by_scene[i].count; n++)
            LIST_ADD(all, self.by_scene[i].item[n]);
        free(self.by_scene[i].item);
    }
    free(self.by_scene);
    return played;
}
