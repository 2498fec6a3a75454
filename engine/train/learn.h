/* Fits one network. A key is heard if any one of its looks passes, and each false look that passes
 * counts against: multiple-instance logistic regression, by Adam. All is plain C in a fixed order,
 * so that a seed gives the same bits on any CPU, which a BLAS would not. */
#ifndef TD_TRAIN_LEARN_H
#define TD_TRAIN_LEARN_H

#include "apps/lib/base/list.h"
#include "kernels/kernel.h"

/* 10 log10(e): odds in dB for a logit. */
#define DB_A_LOGIT 4.343f

/* Changes a look's clues, as the seed says, into others that it could as well have had. Returns how
 * much that form counts, which is 1 on average. */
typedef float variation(float *clues, uint64_t seed);

typedef struct example {
    const float *clues;
    float cost;      /* of getting it wrong */
    variation *vary; /* or NULL. With one, a false look takes a new form in each epoch */
} example;

typedef struct method {
    int epochs, batch;
    float rate, weight_decay; /* the learning rate at first; it falls to 0 */
    float jitter; /* of its deviation, by which each input is moved: none is trusted exactly */
    /* That one false look may teach at once. One that is seldom studied counts thousands of times
     * when it is, and could throw the weights far off. */
    float most_error;
} method;

typedef struct lesson {
    const char *name;
    int inputs, blocks;
    method method;
    LIST(example) falses;
    LIST(example) trues;   /* the looks of one key lie together */
    LIST(size_t) key_ends; /* where those of each key end */
} lesson;

void lesson_free(lesson *self);

td_network learn(const lesson *from, const td_kernel *kernel, uint64_t seed);
void network_free(td_network *network);

#endif
