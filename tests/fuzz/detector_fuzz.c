/* The input is a recipe: a rate, an encoding and a profile, then stretches of tones, noise and raw
 * samples. The fastest kernel hears it whole. Another hears it in pieces, beside other channels and
 * with near misses, and must give the same keys. */
#include <tonedial/detector.h>

#include "fuzz/fuzz.h"
#include "support/random.h"

enum { MOST_SAMPLES = 1 << 15, MOST_CHANNELS = 3 };

typedef struct recording {
    uint32_t rate_hz;
    td_encoding encoding;
    td_profile profile;
    size_t count;
    float floats[MOST_SAMPLES];
    uint8_t bytes[MOST_SAMPLES * sizeof(float)]; /* in `encoding` */
} recording;

typedef struct hearing {
    td_detector *detector;
    uint64_t fed_before, fed_after, settled; /* around the present call */
    struct {
        uint64_t hash, time;
        td_event down; /* its key is 0 while none is down */
    } channel[MOST_CHANNELS];
} hearing;

static double take_between(fuzz_input *input, double low, double high)
{
    return low + (high - low) * take_number(input, 1) / UINT8_MAX;
}

static void take_profile(fuzz_input *input, td_profile *profile)
{
    const td_profile_limit *limit;
    const uint32_t changed = take_number(input, 1);
    td_profile_init(profile, sizeof *profile);
    for (size_t i = 0; (limit = td_profile_limit_at(i)); i++) {
        char setting[80];
        snprintf(setting, sizeof setting, "%s=%g", limit->name,
                 take_between(input, limit->lowest, limit->highest));
        REQUIRE(!(changed >> i & 1) || td_profile_parse(profile, setting, NULL) == TD_OK);
    }
}

static void take_stretch(fuzz_input *input, recording *audio, uint64_t *seed)
{
    const uint32_t kind = take_number(input, 1);
    const size_t wanted = (size_t)take_number(input, 1) * audio->rate_hz / 1000;
    const size_t count = MIN(wanted, MOST_SAMPLES - audio->count);
    float *samples = audio->floats + audio->count, hz[2];
    td_key_tones(TD_KEYS[kind % 16], &hz[0], &hz[1]);
    const double noise = pow(10, take_between(input, -6, 0));
    for (size_t i = 0; i < count; i++)
        samples[i] = kind & 0x40 ? (float)random_between(seed, -noise, noise) : 0;
    for (int tone = 0; tone < 2; tone++) {
        const double step = 2 * M_PI * hz[tone] * take_between(input, 0.94, 1.06) / audio->rate_hz;
        const double amplitude = pow(10, take_between(input, -3.5, 0.5));
        for (size_t i = 0; kind & 0x10 << tone && i < count; i++)
            samples[i] += (float)(amplitude * sin(step * (double)(audio->count + i)));
    }
    if (kind & 0x80 && count) { /* any bits at all: NaN, infinity, denormals */
        const uint32_t bits = take_number(input, 4);
        for (size_t i = 0; i < count; i += 1 + bits % 251)
            memcpy(&samples[i], &bits, sizeof bits);
    }
    audio->count += count;
}

static void take_recording(fuzz_input *input, recording *audio, uint64_t *seed)
{
    static const uint32_t usual_hz[] = {8000, 8000, 4000, 11025, 16000, 44100, 48000, 192000};
    const uint32_t rate = take_number(input, 2);
    audio->rate_hz = rate < 0xe000 ? usual_hz[rate % 8] : TD_MIN_RATE_HZ + (rate - 0xe000) * 11;
    audio->encoding = take_number(input, 1) % 4;
    take_profile(input, &audio->profile);
    for (audio->count = 0; input->left && audio->count < MOST_SAMPLES;)
        take_stretch(input, audio, seed);
    if (audio->encoding == TD_F32)
        memcpy(audio->bytes, audio->floats, audio->count * sizeof(float));
    else
        td_convert(audio->bytes, audio->encoding, audio->floats, TD_F32, audio->count);
}

static void require_in_range(const hearing *ear, const td_event *event)
{
    REQUIRE(event->channel < MOST_CHANNELS && event->key && strchr(TD_KEYS, event->key));
    REQUIRE(event->time >= ear->fed_before && event->time <= ear->fed_after);
    REQUIRE(event->time >= ear->channel[event->channel].time);
    REQUIRE(event->start <= event->time && event->length <= event->time - event->start);
    REQUIRE(isfinite(event->low_hz + event->high_hz + event->low_dbm0 + event->high_dbm0));
    REQUIRE(isfinite(event->level_dbm0 + event->twist_db + event->snr_db));
}

static void on_event(void *context, const td_event *event)
{
    hearing *ear = context;
    require_in_range(ear, event);
    td_event *down = &ear->channel[event->channel].down, same = *event;
    ear->channel[event->channel].time = event->time;
    if (event->type == TD_NEAR_MISS) {
        REQUIRE(*td_rule_name(event->rule) && isfinite(event->measured + event->limit));
        return;
    }
    if (event->type == TD_KEY_DOWN) {
        REQUIRE(!down->key && event->start >= ear->settled);
        *down = *event;
    } else {
        REQUIRE(event->key == down->key && event->start == down->start && event->length > 0);
        down->key = 0;
    }
    same.channel = 0;
    uint64_t *hash = &ear->channel[event->channel].hash;
    *hash = hash_on(*hash, &same, offsetof(td_event, rule));
}

static void feed(hearing *ear, const recording *audio, size_t count, uint32_t channels, int way)
{
    static uint8_t frames[sizeof audio->bytes * MOST_CHANNELS];
    const size_t bytes = td_encoding_bytes(audio->encoding);
    const uint8_t *samples = audio->bytes + ear->fed_after * bytes;
    const void *planes[MOST_CHANNELS] = {samples, samples, samples};
    ear->fed_after += count;
    if (way == 0) {
        for (uint32_t channel = 0; channel < channels; channel++)
            REQUIRE(!td_detector_feed(ear->detector, channel, samples, count, audio->encoding));
    } else if (way == 1) {
        REQUIRE(!td_detector_feed_planar(ear->detector, planes, count, audio->encoding));
    } else {
        for (size_t i = 0; i < count * channels; i++)
            memcpy(frames + i * bytes, samples + i / channels * bytes, bytes);
        REQUIRE(!td_detector_feed_interleaved(ear->detector, frames, count, audio->encoding));
    }
    const uint64_t settled = td_detector_settled(ear->detector, 0);
    REQUIRE(settled >= ear->settled && settled <= ear->fed_after);
    REQUIRE(td_detector_time(ear->detector, 0) == ear->fed_after);
    ear->settled = settled;
    ear->fed_before = ear->fed_after;
}

/* With a seed, it hears in every other way than the plain one. Gives a hash of the keys. */
static uint64_t hear(const recording *audio, uint64_t *seed)
{
    hearing ear = {0};
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.sample_rate_hz = audio->rate_hz;
    config.profile = &audio->profile;
    config.on_event = on_event;
    config.context = &ear;
    if (seed) {
        config.channels = 1 + random_below(seed, MOST_CHANNELS);
        config.near_misses = random_below(seed, 2);
        config.kernel = td_kernel_name(random_below(seed, 4));
    }
    REQUIRE(td_detector_create(&ear.detector, &config, NULL) == TD_OK);
    while (ear.fed_after < audio->count) {
        const size_t piece = seed ? random_below(seed, 2u << random_below(seed, 12)) : SIZE_MAX;
        feed(&ear, audio, MIN(piece, audio->count - ear.fed_after), config.channels,
             seed ? (int)random_below(seed, 3) : 0);
    }
    td_detector_flush(ear.detector, TD_ALL_CHANNELS);
    td_detector_destroy(ear.detector);
    for (uint32_t i = 0; i < config.channels; i++)
        REQUIRE(!ear.channel[i].down.key && ear.channel[i].hash == ear.channel[0].hash);
    return ear.channel[0].hash;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static recording audio;
    uint64_t seed = hash_on(0, data, size);
    take_recording(&(fuzz_input){data, size}, &audio, &seed);
    REQUIRE(hear(&audio, NULL) == hear(&audio, &seed));
    return 0;
}
