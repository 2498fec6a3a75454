/* A manifest, with every kind of column. Each row that is taken checks something. */
#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz/fuzz.h"
#include "vectors/scoring/manifest.h"

static void require_sound(const expectation *expected)
{
    REQUIRE(expected->keys || expected->target || expected->status);
    REQUIRE(!expected->keys || !expected->keys[strspn(expected->keys, TD_KEYS " ")]);
    REQUIRE(expected->channel >= ANY_CHANNEL && expected->tolerance_s >= 0);
    for (size_t i = 0; i < expected->starts_s.count; i++)
        REQUIRE(isfinite(expected->starts_s.item[i]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const int file = memfd_create("manifest", 0);
    REQUIRE(write(file, data, size) == (ssize_t)size);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    manifest list;
    td_error error = {0};
    if (manifest_read(&list, path, (manifest_use){.has_plan = size % 4}, &error)) {
        for (size_t i = 0; i < list.count; i++)
            require_sound(&list.recordings[i].expected);
    } else {
        REQUIRE(*error.message && TERMINATED(error.message));
    }
    manifest_destroy(&list);
    close(file);
    return 0;
}
