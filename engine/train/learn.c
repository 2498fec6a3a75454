#include "train/learn.h"

#include <math.h>
#include <string.h>

#include "common/elementary.h"
#include "train/progress.h"
#include "vectors/channel/random.h"

enum { MOST_UNITS = 8 * TD_UNITS };

/* A key whose chance is far below this is given up: it lies too deep to teach anything. */
#define HOPELESS 1e-7f

/* Most exercises have less error than this, which would move no weight. */
#define LEAST_ERROR 1e-5f

/* Of the false looks that are far from passing, one in this many is studied in an epoch. */
#define RAREST 200.0f

/* Nearly all have less pull than this, and need be weighed again only now and then. */
#define NO_PULL 1e-7f
enum { WEIGHED_ONE_IN = 8 };

/* The largest weight of the network that chooses what to study. With only 8 bits it would misjudge
 * some false looks, which then count far too much when they do come. */
#define FINE_WEIGHT 8191.0f

/* A network while it learns. Its inputs are scaled to a mean of 0 and a variance of 1. Each row has
 * a value for each unit: first the inputs' rows, then the biases, then the output's weights, and a
 * last row that begins with the output's bias. */
typedef float rows[TD_MOST_INPUTS + 3][MOST_UNITS];
typedef struct pupil {
    const td_kernel *kernel;
    int inputs, units, batches;
    float mean[TD_MOST_INPUTS], scale[TD_MOST_INPUTS];
    rows weights, gradient, momentum, variance;
    uint64_t random;
} pupil;

typedef struct exercise {
    const example *look;
    uint64_t form; /* the seed of its variation */
    float weight;
    bool is_key;
} exercise;

/* What the last weighing found of a false look. */
typedef struct standing {
    uint64_t form;
    float cost, times; /* in that form; how often it is studied in an epoch */
    bool is_far;       /* from passing */
} standing;

typedef LIST(exercise) exercises;

static float sigmoid(float logit)
{
    return logit < -30 ? 0 : logit > 30 ? 1 : (float)(1 / (1 + td_exp(-logit)));
}

/* Copies a look's clues in one of its forms, and returns what that form costs. */
static float take_form(float *clues, const pupil *self, const example *look, uint64_t form)
{
    memcpy(clues, look->clues, (size_t)self->inputs * sizeof *clues);
    return look->cost * (look->vary ? look->vary(clues, form) : 1);
}

static void take_octaves(float *octaves, const pupil *self, const float *clues)
{
    int16_t logarithms[TD_MOST_INPUTS];
    self->kernel->octaves(logarithms, clues, (size_t)self->inputs);
    for (int i = 0; i < self->inputs; i++)
        octaves[i] = (float)logarithms[i] / TD_OCTAVE;
}

static void measure_inputs(pupil *self, const lesson *from)
{
    double sum[TD_MOST_INPUTS] = {0}, squares[TD_MOST_INPUTS] = {0};
    const double count = (double)from->trues.count;
    for (size_t n = 0; n < from->trues.count; n++) {
        float octaves[TD_MOST_INPUTS];
        take_octaves(octaves, self, from->trues.item[n].clues);
        for (int i = 0; i < self->inputs; i++) {
            sum[i] += octaves[i];
            squares[i] += octaves[i] * octaves[i];
        }
    }
    for (int i = 0; i < self->inputs; i++) {
        self->mean[i] = (float)(sum[i] / count);
        self->scale[i] =
            (float)(1 / sqrt(squares[i] / count - self->mean[i] * self->mean[i] + 0.1));
    }
}

/* Into the kernel's layout, with the inputs' scaling folded in and the output in dB. */
static td_network export(const pupil *self, float most_weight)
{
    const int inputs = self->inputs, blocks = self->units / TD_UNITS;
    td_weight *weights = must(calloc((size_t)inputs * (size_t)self->units, sizeof *weights));
    td_units *units = must(calloc((size_t)blocks, sizeof *units));
    for (int unit = 0; unit < self->units; unit++) {
        const int block = unit / TD_UNITS, lane = unit % TD_UNITS;
        float largest = 1e-6f;
        for (int i = 0; i < inputs; i++)
            largest = fmaxf(largest, fabsf(self->weights[i][unit] * self->scale[i]));
        const float gain = most_weight / largest;
        float bias = self->weights[inputs][unit] * gain;
        for (int i = 0; i < inputs; i++) {
            const float weight = rintf(self->weights[i][unit] * self->scale[i] * gain);
            weights[(block * inputs + i - i % 2) * TD_UNITS + 2 * lane + i % 2] = (td_weight)weight;
            bias -= weight * self->mean[i];
        }
        units[block].bias[lane] = bias * TD_OCTAVE;
        units[block].gain[lane] = self->weights[inputs + 1][unit] * DB_A_LOGIT / (gain * TD_OCTAVE);
    }
    return (td_network){inputs, blocks, self->weights[inputs + 2][0] * DB_A_LOGIT, weights, units};
}

void network_free(td_network *network)
{
    free((td_weight *)network->weights);
    free((td_units *)network->units);
}

static void add_scaled(float *restrict sum, const float *restrict row, float gain, int units)
{
    for (int unit = 0; unit < units; unit++)
        sum[unit] += gain * row[unit];
}

/* Adds the gradient of one exercise's loss. */
static void study(pupil *self, const exercise *task, const method *how)
{
    const int inputs = self->inputs, units = self->units;
    float input[TD_MOST_INPUTS + 1], hidden[MOST_UNITS] = {0}, blame[MOST_UNITS];
    _Alignas(td_f32x4) float clues[TD_MOST_INPUTS];
    take_form(clues, self, task->look, task->form);
    take_octaves(input, self, clues);
    for (int i = 0; i < inputs; i++)
        input[i] = (input[i] - self->mean[i]) * self->scale[i] +
                   (float)random_between(&self->random, -how->jitter, how->jitter);
    input[inputs] = 1;
    for (int i = 0; i <= inputs; i++)
        add_scaled(hidden, self->weights[i], input[i], units);
    float logit = self->weights[inputs + 2][0];
    for (int unit = 0; unit < units; unit++) {
        hidden[unit] = hidden[unit] > 0 ? hidden[unit] : 0;
        logit += hidden[unit] * self->weights[inputs + 1][unit];
    }
    const float chance = sigmoid(logit);
    const float error =
        fminf(task->weight * (task->is_key ? (chance - 1) * chance / (chance + HOPELESS) : chance),
              how->most_error);
    if (fabsf(error) < LEAST_ERROR)
        return;
    for (int unit = 0; unit < units; unit++)
        blame[unit] = hidden[unit] > 0 ? error * self->weights[inputs + 1][unit] : 0;
    for (int i = 0; i <= inputs; i++)
        add_scaled(self->gradient[i], blame, input[i], units);
    add_scaled(self->gradient[inputs + 1], hidden, error, units);
    self->gradient[inputs + 2][0] += error;
}

/* A step of Adam with decoupled weight decay, and its authors' constants. */
static void improve(pupil *self, float rate, float weight_decay)
{
    self->batches++;
    const float settled =
        (float)(sqrt(1 - td_pow(0.999, self->batches)) / (1 - td_pow(0.9, self->batches)));
    for (int row = 0; row < self->inputs + 3; row++) {
        const bool is_bias = row == self->inputs || row == self->inputs + 2;
        const float kept = is_bias ? 1 : 1 - rate * weight_decay;
        for (int unit = 0; unit < self->units; unit++) {
            /* The offset keeps a dead unit's means away from slow denormal numbers. */
            const float gradient = self->gradient[row][unit] + 1e-12f;
            float *momentum = &self->momentum[row][unit], *variance = &self->variance[row][unit];
            *momentum += 0.1f * (gradient - *momentum);
            *variance += 0.001f * (gradient * gradient - *variance);
            self->weights[row][unit] = kept * self->weights[row][unit] -
                                       rate * settled * *momentum / (sqrtf(*variance) + 1e-4f);
            self->gradient[row][unit] = 0;
        }
    }
}

/* One look of each key: the likelier, the more often. */
static void choose_trues(exercises *tasks, pupil *self, const lesson *from, const td_network *now)
{
    for (size_t key = 0, n = 0; key < from->key_ends.count; key++) {
        const example *best = NULL;
        for (float most = -INFINITY; n < from->key_ends.item[key]; n++) {
            const float odds_db = self->kernel->weigh(now, from->trues.item[n].clues) +
                                  (float)random_between(&self->random, 0, 3 * DB_A_LOGIT);
            if (!best || odds_db > most) {
                most = odds_db;
                best = &from->trues.item[n];
            }
        }
        if (best)
            LIST_ADD(tasks, ((exercise){best, 0, best->cost, true}));
    }
}

/* Importance sampling: a false look comes as often as it would move the weights, and counts the
 * less each time. At most `most` come. */
static void choose_falses(exercises *tasks, pupil *self, const lesson *from, const td_network *now,
                          standing *standings, float most)
{
    double all = 0;
    for (size_t n = 0; n < from->falses.count; all += standings[n++].times) {
        if (standings[n].is_far && random_bits(&self->random) % WEIGHED_ONE_IN)
            continue;
        const example *look = &from->falses.item[n];
        const uint64_t form = random_bits(&self->random);
        _Alignas(td_f32x4) float clues[TD_MOST_INPUTS];
        const float cost = take_form(clues, self, look, form);
        const float chance = sigmoid(self->kernel->weigh(now, clues) / DB_A_LOGIT);
        const float pull = cost * chance;
        standings[n] = (standing){form, cost, 1 / RAREST + fminf(20 * pull, 1) + pull,
                                  look->cost * chance < NO_PULL};
    }
    /* While it still passes most of them, they count less than they cost, or it would learn to
     * refuse everything. */
    const float thinning = (float)fmin(1, most / all);
    for (size_t n = 0; n < from->falses.count; n++) {
        const standing *its = &standings[n];
        const exercise task = {&from->falses.item[n], its->form, its->cost / its->times, false};
        for (int left = (int)(thinning * its->times + random_share(&self->random)); left; left--)
            LIST_ADD(tasks, task);
    }
}

static void shuffle(exercises *tasks, uint64_t *random)
{
    for (size_t n = tasks->count; n > 1; n--) {
        const size_t other = random_bits(random) % n;
        const exercise last = tasks->item[n - 1];
        tasks->item[n - 1] = tasks->item[other];
        tasks->item[other] = last;
    }
}

td_network learn(const lesson *from, const td_kernel *kernel, uint64_t seed)
{
    pupil *self = must(calloc(1, sizeof *self));
    self->kernel = kernel;
    self->inputs = from->inputs;
    self->units = from->blocks * TD_UNITS;
    self->random = random_state(seed, from->name);
    measure_inputs(self, from);
    for (int row = 0; row < self->inputs + 2; row++)
        for (int unit = 0; unit < self->units; unit++)
            self->weights[row][unit] =
                (float)(random_between(&self->random, -1, 1) / sqrt(self->inputs));

    standing *standings = must(calloc(from->falses.count + 1, sizeof *standings));
    const method *how = &from->method;
    for (int epoch = 0; epoch < how->epochs; epoch++) {
        td_network now = export(self, FINE_WEIGHT);
        exercises tasks = {0};
        choose_trues(&tasks, self, from, &now);
        choose_falses(&tasks, self, from, &now, standings, 2 * (float)from->key_ends.count);
        network_free(&now);
        shuffle(&tasks, &self->random);
        const float rate = how->rate * (float)(1 + td_cos(M_PI * epoch / how->epochs)) / 2;
        for (size_t n = 0; n < tasks.count; n++) {
            study(self, &tasks.item[n], how);
            if ((n + 1) % (size_t)how->batch == 0)
                improve(self, rate, how->weight_decay);
        }
        free(tasks.item);
        show_progress(from->name, (size_t)epoch + 1, (size_t)how->epochs);
    }
    const td_network learnt = export(self, TD_MOST_WEIGHT);
    free(standings);
    free(self);
    return learnt;
}

void lesson_free(lesson *self)
{
    free(self->falses.item);
    free(self->trues.item);
    free(self->key_ends.item);
}
