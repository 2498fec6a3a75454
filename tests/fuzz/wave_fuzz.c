/* A WAV, RF64 or Wave64 file, however damaged. It is read as a file and through a pipe, and both
 * must give the same audio. Codecs are left out: they are libsndfile's. */
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "apps/lib/audio/source.h"
#include "apps/lib/audio/wave.h"
#include "fuzz/fuzz.h"

enum { PIPE_BYTES = 1 << 16 }; /* what Linux lets a pipe hold */

typedef struct reading {
    uint64_t hash, frames;
    bool opened;
} reading;

typedef struct path {
    char text[32];
} path;

static path path_of(int descriptor)
{
    path name;
    snprintf(name.text, sizeof name.text, "/dev/fd/%d", descriptor);
    return name;
}

static bool takes_a_codec(int file, size_t size)
{
    byte_input *input = must(bytes_open(path_of(file).text, NULL));
    wave_header header;
    const bool read = wave_read_header(input, &header, NULL);
    bytes_close(input);
    REQUIRE(!read || (header.data_bytes >= 0 && header.data_at + header.data_bytes <= (long)size));
    return read && !header.encoding;
}

static reading read_all(int descriptor)
{
    const path name = path_of(descriptor);
    td_error error = {0};
    audio_source *source = audio_source_open(&(audio_spec){.name = name.text}, &error);
    reading got = {.opened = source};
    audio_block block;
    if (!source) {
        require_cause(&error, "");
        return got;
    }
    const size_t frame_bytes = source->channels * td_encoding_bytes(source->encoding);
    while (audio_source_read(source, &block, &error) && block.count) {
        got.hash = hash_on(got.hash, block.frames, block.count * frame_bytes);
        got.frames += block.count;
    }
    REQUIRE(source->live || got.frames == source->frames);
    *source->warning = '\0';
    audio_source_close(source);
    return got;
}

static reading read_through_pipe(const uint8_t *data, size_t size)
{
    int ends[2];
    REQUIRE(pipe(ends) == 0 && write(ends[1], data, size) == (ssize_t)size);
    close(ends[1]);
    const reading got = read_all(ends[0]);
    close(ends[0]);
    return got;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < WAVE_SIGNATURE_BYTES || size > PIPE_BYTES || !wave_has_signature(data))
        return 0;
    const int file = memfd_create("wave", 0);
    REQUIRE(write(file, data, size) == (ssize_t)size);
    if (!takes_a_codec(file, size)) {
        const reading whole = read_all(file), piped = read_through_pipe(data, size);
        REQUIRE(whole.opened == piped.opened && whole.frames <= size);
        /* A pipe cannot look ahead to see that a header which claims no audio is right. */
        REQUIRE(!whole.frames || (whole.frames == piped.frames && whole.hash == piped.hash));
    }
    close(file);
    return 0;
}
