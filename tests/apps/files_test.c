#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/lib/audio/sink.h"
#include "apps/lib/audio/source.h"
#include "apps/lib/base/output.h"
#include "apps/lib/base/replacement.h"
#include "apps/lib/text/text_file.h"
#include "support/random.h"
#include "support/suite.h"

enum { CHANNELS = 3, FRAMES = 50001 }; /* more than a block, and an odd number of bytes */

static char folder[] = "/tmp/tonedial-test-XXXXXX";

static void enter_folder(void)
{
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
}

/* Fails if a temporary file, whose name starts with a dot, was left behind. */
static void leave_folder(void)
{
    glob_t found = {0};
    glob("*", 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        unlink(found.gl_pathv[i]);
    globfree(&found);
    ck_assert_int_eq(rmdir(folder), 0);
    memset(strrchr(folder, '-') + 1, 'X', 6);
}

static replacement begun(const char *path, const char *text)
{
    replacement out;
    ck_assert(replacement_open(&out, path, NULL));
    fputs(text, out.file);
    return out;
}

static void assert_holds(const char *path, const char *expected)
{
    char *text = text_file_read(path, 100, NULL);
    ck_assert_pstr_eq(text, expected);
    free(text);
}

START_TEST(a_file_is_replaced_only_at_the_commit_and_keeps_its_link_and_mode)
{
    replacement out = begun("file", "old");
    ck_assert(replacement_commit(&out, NULL) && !chmod("file", 0640) && !symlink("file", "link"));
    out = begun("link", "abandoned");
    replacement_abandon(&out);
    out = begun("link", "new");
    fflush(out.file);
    assert_holds("file", "old");
    ck_assert(replacement_commit(&out, NULL));
    assert_holds("file", "new");
    struct stat file;
    ck_assert(stat("file", &file) == 0 && (file.st_mode & 0777) == 0640);
    ck_assert(same_file("link", "file") && !same_file("file", "other") && !same_file("file", NULL));
}
END_TEST

static const float *noise(void)
{
    static float samples[FRAMES * CHANNELS];
    uint64_t seed = 3;
    for (int i = 0; i < COUNT(samples); i++)
        samples[i] = i < 2 ? (float)(2 * i - 1) : (float)random_between(&seed, -1, 1);
    return samples;
}

static bool save_noise(const audio_spec *spec, size_t frames, td_error *error)
{
    audio_sink *sink = audio_sink_open(spec, error);
    if (sink && audio_sink_write(sink, noise(), frames, TD_F32, error))
        return audio_sink_finish(sink, error);
    audio_sink_abandon(sink);
    return false;
}

static const char *const output_names[] = {"a.wav", "a.flac", "a.ogg", "a.mp3", "a.aiff", "a.raw"};

START_TEST(a_write_that_fails_is_noticed_and_leaves_the_old_file)
{
    const char *name = output_names[_i];
    replacement out = begun(name, "old");
    ck_assert(replacement_commit(&out, NULL));
    output_start();
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){5000, usual.rlim_max});
    td_error error;
    const bool saved = save_noise(&(audio_spec){.name = name}, FRAMES, &error);
    setrlimit(RLIMIT_FSIZE, &usual);
    ck_assert(!saved);
    ck_assert_str_eq(error.message, "File too large");
    assert_holds(name, "old");
}
END_TEST

static const struct {
    const char *name;
    audio_encoding encoding;
    float step; /* the largest between two values that it holds */
} lossless[] = {
    {"a.wav", AUDIO_S16, 0x1p-15f},  {"a.wav", AUDIO_F32, 0},
    {"a.wav", AUDIO_U8, 0x1p-7f},    {"a.wav", AUDIO_ULAW, 0x1p-5f},
    {"a.wav", AUDIO_ALAW, 0x1p-5f},  {"a.wav", AUDIO_S24, 0x1p-23f},
    {"a.wav", AUDIO_S32, 0x1p-24f},  {"a.raw", AUDIO_S24, 0x1p-23f},
    {"a.flac", AUDIO_S16, 0x1p-15f}, {"a.w64", AUDIO_S24, 0x1p-23f},
    {"a.flac", AUDIO_S24, 0x1p-23f}, {"a.rf64", AUDIO_S16, 0x1p-15f},
    {"a.aiff", AUDIO_F32, 0},        {"a.au", AUDIO_ULAW, 0x1p-5f},
};

START_TEST(audio_comes_back_as_it_was_written)
{
    const audio_spec spec = {lossless[_i].name, .rate_hz = 11025, .channels = CHANNELS,
                             .encoding = lossless[_i].encoding};
    ck_assert(save_noise(&spec, FRAMES, NULL));
    audio_source *source = audio_source_open(&spec, NULL);
    ck_assert(source && source->rate_hz == spec.rate_hz && source->channels == CHANNELS);
    ck_assert(source->stored == spec.encoding && source->frames == FRAMES);
    static float back[FRAMES * CHANNELS];
    for (audio_block block = {.count = 1, .near_loss = true}; block.count;) {
        const uint64_t at = source->frames_read;
        ck_assert(audio_source_read(source, &block, NULL) && source->frames_read <= FRAMES);
        ck_assert(!block.near_loss);
        td_convert(back + at * CHANNELS, TD_F32, block.frames, source->encoding,
                   block.count * CHANNELS);
    }
    ck_assert(source->frames_read == FRAMES && !*source->warning);
    const float *written = noise();
    for (int i = 0; i < COUNT(back); i++)
        if (fabsf(back[i] - written[i]) > lossless[_i].step)
            ck_abort_msg("sample %d came back as %g, not %g", i, back[i], written[i]);
    audio_source_close(source);
}
END_TEST

/* Whatever its header says, a file gives a message or no more audio than it has bytes. */
START_TEST(a_damaged_wav_header_is_read_within_the_file_or_refused)
{
    static const char *const names[] = {"a.wav", "a.w64", "a.rf64"};
    const audio_spec spec = {names[_i], .channels = CHANNELS};
    uint8_t whole[1024], damaged[sizeof whole];
    ck_assert(save_noise(&spec, 100, NULL));
    FILE *file = fopen(spec.name, "r+b");
    const size_t size = fread(whole, 1, sizeof whole, file);
    uint64_t seed = 5;
    int refused = 0, rounds = 600;
    for (int round = 0; round < rounds; round++) {
        memcpy(damaged, whole, size);
        for (uint32_t hits = 1 + random_below(&seed, 3); hits--;)
            memset(damaged + 4 + random_below(&seed, 96),
                   (int[]){0, 1, 0x7f, 0xff}[random_below(&seed, 4)], 1 + random_below(&seed, 8));
        ck_assert(pwrite(fileno(file), damaged, size, 0) == (ssize_t)size);
        td_error error = {0};
        audio_source *source = audio_source_open(&spec, &error);
        audio_block block;
        while (source && audio_source_read(source, &block, &error) && block.count)
            ck_assert_uint_le(source->frames_read * source->channels, size);
        ck_assert(*error.message || (source && source->frames_read));
        refused += *error.message != '\0';
        if (source)
            source->warning[0] = '\0';
        audio_source_close(source);
    }
    fclose(file);
    ck_assert(refused > 0 && refused < rounds);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, enter_folder, leave_folder);
    tcase_add_test(tests, a_file_is_replaced_only_at_the_commit_and_keeps_its_link_and_mode);
    tcase_add_loop_test(tests, a_write_that_fails_is_noticed_and_leaves_the_old_file, 0,
                        COUNT(output_names));
    tcase_add_loop_test(tests, audio_comes_back_as_it_was_written, 0, COUNT(lossless));
    tcase_add_loop_test(tests, a_damaged_wav_header_is_read_within_the_file_or_refused, 0, 3);
}
