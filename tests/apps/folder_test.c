#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "apps/lib/audio/folder.h"
#include "support/suite.h"

static char folder[] = "/tmp/tonedial-test-XXXXXX";

static void shell(const char *command)
{
    ck_assert_int_eq(system(command), 0); // NOLINT(cert-env33-c)
}

static void fill_folder(void)
{
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    shell("mkdir -p in/b in/.git empty && cd in && touch z.wav B.M4A b/2.pcap b/10.g729 notes.txt "
          ".git/a.wav ._z.wav && ln -s .. b/circle && ln -s nothing gone.wav && mkfifo pipe.wav && "
          "printf RIFF....WAVE >call-7 && printf ....ftypheic >photo.heic");
}

static void remove_folder(void)
{
    shell("rm -r in empty");
    ck_assert_int_eq(rmdir(folder), 0);
}

START_TEST(a_folder_gives_its_recordings_in_byte_order)
{
    static const char *const below[] = {"B.M4A",  "b/10.g729", "b/2.pcap",
                                        "call-7", "gone.wav",  "z.wav"};
    audio_files files = {0};
    ck_assert(audio_files_add(&files, _i ? "in/" : "in", NULL));
    ck_assert_uint_eq(files.count, sizeof below / sizeof *below);
    for (size_t i = 0; i < files.count; i++) {
        ck_assert_str_eq(files.item[i].below, below[i]);
        ck_assert_str_eq(files.item[i].path + sizeof "in", below[i]);
    }
    audio_files_free(&files);
}
END_TEST

START_TEST(a_file_is_taken_as_it_is_and_an_empty_folder_is_refused)
{
    audio_files files = {0};
    td_error error;
    ck_assert(audio_files_add(&files, "in/notes.txt", NULL) && audio_files_add(&files, "-", NULL));
    ck_assert(!audio_files_add(&files, "empty", &error));
    ck_assert_str_eq(error.message, "there are no recordings in this folder");
    ck_assert(files.count == 2 && !files.item[0].below);
    audio_files_free(&files);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_unchecked_fixture(tests, fill_folder, remove_folder);
    tcase_add_loop_test(tests, a_folder_gives_its_recordings_in_byte_order, 0, 2);
    tcase_add_test(tests, a_file_is_taken_as_it_is_and_an_empty_folder_is_refused);
}
