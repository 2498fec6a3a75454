/* What must make no difference to a channel's events, down to the last bit. */
#include "detect/listener.h"

static const uint32_t rates_hz[] = {8000, 8000, 8000, 4000, 11025, 16000, 44100, 48000, 96000};

static scene busy_scene(int index, uint64_t *seed, heard *expected, settings with)
{
    *seed = (uint64_t)index;
    scene audio = scene_of_anything(3000, rates_hz[index], seed);
    memset(audio.samples, 0, scene_at(&audio, 300) * sizeof(float));
    add_press(&audio, (press){.key = '2', .start_ms = 20, .ms = 20, .dbm0 = -10}); /* a near miss */
    hear(expected, &audio, with);
    ck_assert_uint_ge(strlen(expected->keys), 3);
    return audio;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

START_TEST(any_chunking_gives_the_same_events)
{
    const settings with = {.near_misses = _i % 2};
    uint64_t seed;
    heard whole, chunked;
    const scene audio = busy_scene(_i, &seed, &whole, with);
    for (uint32_t longest = 1; longest < 10000; longest *= 9) {
        td_detector *detector = listen_into(&chunked, audio.rate_hz, with);
        for (size_t at = 0, count = 0; at < audio.count; at += count) {
            count = smaller(random_below(&seed, longest + 1), audio.count - at);
            td_detector_feed(detector, 0, audio.samples + at, count, TD_F32);
        }
        finish(detector);
        assert_same_events(&chunked, &whole);
    }
    free(audio.samples);
}

START_TEST(every_kernel_gives_the_same_events)
{
    uint64_t seed;
    heard scalar, vector;
    const scene audio =
        busy_scene(_i, &seed, &scalar, (settings){.kernel = "scalar", .near_misses = true});
    for (size_t i = 0; td_kernel_name(i); i++) {
        hear(&vector, &audio, (settings){.kernel = td_kernel_name(i), .near_misses = true});
        assert_same_events(&vector, &scalar);
    }
    free(audio.samples);
}

START_TEST(near_misses_change_no_key)
{
    uint64_t seed;
    heard plain, watched;
    const scene audio = busy_scene(_i, &seed, &plain, (settings){0});
    hear(&watched, &audio, (settings){.near_misses = true});
    int keys = 0;
    for (int i = 0; i < watched.count; i++)
        if (watched.events[i].type != TD_NEAR_MISS)
            watched.events[keys++] = watched.events[i];
    ck_assert_int_lt(keys, watched.count);
    watched.count = keys;
    assert_same_events(&watched, &plain);
    free(audio.samples);
}

enum { ONE_BY_ONE, PLANAR, INTERLEAVED, LAYOUTS, MOST_CHANNELS = 11, LONGEST_CHUNK = 700 };

static void feed_all(td_detector *detector, int layout, const scene *audio, uint32_t channels,
                     size_t at, size_t count)
{
    const void *planes[MOST_CHANNELS];
    float frames[MOST_CHANNELS * LONGEST_CHUNK];
    for (uint32_t channel = 0; channel < channels; channel++) {
        planes[channel] = audio[channel].samples + at;
        for (size_t n = 0; n < count; n++)
            frames[n * channels + channel] = audio[channel].samples[at + n];
        if (layout == ONE_BY_ONE)
            td_detector_feed(detector, channel, planes[channel], count, TD_F32);
    }
    if (layout == PLANAR)
        td_detector_feed_planar(detector, planes, count, TD_F32);
    if (layout == INTERLEAVED)
        td_detector_feed_interleaved(detector, frames, count, TD_F32);
}

START_TEST(other_channels_make_no_difference_in_any_layout)
{
    uint64_t seed;
    heard alone, among;
    const scene ours = busy_scene(_i, &seed, &alone, (settings){.near_misses = true});
    settings with = {.channels = MOST_CHANNELS - (uint32_t)_i, .near_misses = true};
    with.channel = random_below(&seed, with.channels);
    scene audio[MOST_CHANNELS] = {0};
    for (uint32_t channel = 0; channel < with.channels; channel++)
        audio[channel] =
            channel == with.channel ? ours : scene_of_anything(3000, ours.rate_hz, &seed);
    for (int layout = 0; layout < LAYOUTS; layout++) {
        td_detector *detector = listen_into(&among, ours.rate_hz, with);
        for (size_t at = 0, count = 0; at < ours.count; at += count) {
            count = smaller(random_below(&seed, LONGEST_CHUNK), ours.count - at);
            feed_all(detector, layout, audio, with.channels, at, count);
        }
        finish(detector);
        assert_same_events(&among, &alone);
    }
    for (uint32_t channel = 0; channel < with.channels; channel++)
        free(audio[channel].samples);
}

START_TEST(interleaved_integers_are_heard_like_their_floats)
{
    uint64_t seed = (uint64_t)_i;
    const settings with = {.channels = (uint32_t)_i, .channel = (uint32_t)_i - 1};
    const scene audio = scene_of_anything(3001, 8000, &seed);
    int16_t *frames = calloc(audio.count * with.channels, sizeof *frames);
    for (size_t n = 0; n < audio.count; n++) {
        const int16_t sample = (int16_t)lrintf(audio.samples[n] * 16384);
        frames[n * with.channels + with.channel] = sample;
        audio.samples[n] = (float)sample / 32768;
    }
    heard floats, integers;
    hear(&floats, &audio, (settings){0});
    td_detector *detector = listen_into(&integers, 8000, with);
    td_detector_feed_interleaved(detector, frames, audio.count, TD_S16);
    finish(detector);
    ck_assert_int_gt(floats.count, 0);
    assert_same_events(&integers, &floats);
    free(frames);
    free(audio.samples);
}

/* Those are filtered where they lie. Each chunk is a block of its own, for the sanitizer's sake. */
START_TEST(chunks_of_integers_are_heard_like_their_floats)
{
    uint64_t seed = (uint64_t)_i;
    const scene audio = scene_of_anything(3000, _i ? rates_hz[_i] : 22050, &seed);
    for (size_t n = 0; n < audio.count; n++)
        audio.samples[n] = (float)(int16_t)lrintf(audio.samples[n] * 16384) / 32768;
    heard floats, integers;
    hear(&floats, &audio, (settings){.near_misses = true});
    ck_assert_int_gt(floats.count, 0);
    td_detector *detector = listen_into(&integers, audio.rate_hz, (settings){.near_misses = true});
    for (size_t at = 0, count = 0; at < audio.count; at += count) {
        const size_t usual = audio.rate_hz / 50;
        count = smaller(at < audio.count / 2 ? usual : 1 + random_below(&seed, 4 * usual),
                        audio.count - at);
        int16_t *chunk = malloc(count * sizeof *chunk);
        td_convert(chunk, TD_S16, audio.samples + at, TD_F32, count);
        td_detector_feed(detector, 0, chunk, count, TD_S16);
        free(chunk);
    }
    finish(detector);
    assert_same_events(&integers, &floats);
    free(audio.samples);
}

START_TEST(a_reset_channel_is_like_a_new_one)
{
    const settings with = {.near_misses = true};
    uint64_t seed;
    heard fresh, reused;
    const scene audio = busy_scene(_i, &seed, &fresh, with);
    td_detector *detector = listen_into(&reused, audio.rate_hz, with);
    td_detector_feed(detector, 0, audio.samples, audio.count / 2 + 1, TD_F32);
    reused = (heard){0};
    td_detector_reset(detector, 0);
    ck_assert_uint_eq(td_detector_time(detector, 0), 0);
    td_detector_feed(detector, 0, audio.samples, audio.count, TD_F32);
    finish(detector);
    assert_same_events(&reused, &fresh);
    free(audio.samples);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_chunking_gives_the_same_events, 0, COUNT(rates_hz));
    tcase_add_loop_test(tests, every_kernel_gives_the_same_events, 0, COUNT(rates_hz));
    tcase_add_loop_test(tests, near_misses_change_no_key, 0, COUNT(rates_hz));
    tcase_add_loop_test(tests, other_channels_make_no_difference_in_any_layout, 0, COUNT(rates_hz));
    tcase_add_loop_test(tests, interleaved_integers_are_heard_like_their_floats, 1, 20);
    tcase_add_loop_test(tests, chunks_of_integers_are_heard_like_their_floats, 0, COUNT(rates_hz));
    tcase_add_loop_test(tests, a_reset_channel_is_like_a_new_one, 0, COUNT(rates_hz));
}
