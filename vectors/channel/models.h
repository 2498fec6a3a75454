/* The table of channel models. A new model is one function and one row. */
#ifndef VECTORS_CHANNEL_MODELS_H
#define VECTORS_CHANNEL_MODELS_H

#include <tonedial/base.h>

#include "vectors/channel/chain_inputs.h"

enum { MODEL_MAX_PARAMETERS = 8, LAND_MOBILE_EMPHASIS_US = 750 };

typedef struct model_parameter {
    const char *name, *unit;
    double usual, lowest, highest;
} model_parameter;

/* What a model works on. */
typedef struct stage {
    clip *audio;
    const struct channel_model *model;
    const double *values; /* in the order of the model's parameters */
    double reference_dbm0;
    const chain_inputs *inputs;
    uint64_t *random;
    td_error *error;
} stage;

typedef bool model_function(stage *at);

/* A codec that another program runs. Each command takes standard input to standard output. */
typedef struct external_codec {
    const char *encode; /* from raw 16-bit samples; {} stands for the model's first value */
    const char *decode; /* back to them */
    uint32_t rate_hz;
    size_t delay; /* of both together, in samples */
} external_codec;

typedef struct channel_model {
    const char *name, *summary;
    model_function *run;
    model_parameter parameters[MODEL_MAX_PARAMETERS];
    const external_codec *codec; /* for model_external */
} channel_model;

/* From index 0; NULL past the last. */
const channel_model *channel_model_at(size_t index);
size_t model_parameter_count(const channel_model *model);

/* interference.c: sounds that are added. The first value is the reference level above them. */
model_function model_noise, model_brown_noise, model_wind, model_tone, model_moving_tone;
model_function model_dial_tone, model_harmonics, model_speech, model_music;

/* line.c: what changes the signal itself. */
model_function model_gain, model_dc, model_clip, model_preemphasis, model_deemphasis;
model_function model_transmitter, model_high_pass, model_low_pass, model_echo, model_room;
model_function model_loss, model_speed;

/* fm.c */
model_function model_fm;

/* codecs.c */
model_function model_mulaw, model_alaw, model_gsm, model_opus, model_external;

/* external.c. Puts the samples through the codec's two commands, and pads what is missing. */
bool external_codec_run(const external_codec *codec, double value, int16_t *pcm, size_t count,
                        td_error *error);
bool external_codec_is_installed(const external_codec *codec, td_error *error);

#endif
