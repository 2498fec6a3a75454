/* MP3 and AMR files, whose frames `redact` replaces. With no passage nothing changes, and an MP3
 * never changes its length. */
#include "apps/lib/redact/writers.h"
#include "fuzz/fuzz.h"

static void write_again(const uint8_t *data, size_t size, uint32_t rate_hz, const passages *silent)
{
    audio_source source = {.rate_hz = rate_hz, .name = "a.mp3"};
    const original in = {&source, UINT32_MAX, .bytes = memcpy(must(malloc(size)), data, size),
                         .size = size, .silent = silent};
    writer *write = is_amr(&in) ? write_amr : is_mp3(&in) ? write_mp3 : NULL;
    char *result;
    size_t length;
    FILE *out = must(open_memstream(&result, &length));
    REQUIRE(!write || write(&in, out, NULL));
    fclose(out);
    if (write == write_mp3)
        check_mp3_heard(&in, NULL);
    REQUIRE(write != write_mp3 || length == size);
    REQUIRE(!write || silent->count || (length == size && !memcmp(result, data, size)));
    free(result);
    free(in.bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    passage parts[] = {{0, 100}, {3000, 4000}};
    for (size_t count = 0; size && count <= 2; count += 2) {
        write_again(data, size, 8000, &(passages){parts, count});
        write_again(data, size, 32000, &(passages){parts, count});
    }
    return 0;
}
