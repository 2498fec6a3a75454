/* AMR files, as RFC 4867 section 5 stores them: a frame of 20 ms is a byte with its mode, and as
 * many more as that mode has. */
#include <string.h>
#include <sys/param.h>

#include "apps/lib/redact/writers.h"

enum { FRAMES_A_SECOND = 50, GOOD_MODE_0 = 0x04 };

static const struct kind {
    const char *magic;
    uint8_t bytes[16]; /* by mode, after the first */
} kinds[] = {
    {"#!AMR\n", {12, 13, 15, 17, 19, 20, 26, 31, 5}},
    {"#!AMR-WB\n", {17, 23, 32, 36, 40, 46, 50, 58, 60, 5}},
};

static const struct kind *kind_of(const original *in)
{
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (in->size >= strlen(kinds[i].magic) &&
            !memcmp(in->bytes, kinds[i].magic, strlen(kinds[i].magic)))
            return &kinds[i];
    return NULL;
}

bool is_amr(const original *in)
{
    return kind_of(in);
}

/* In the lowest mode a frame of zeros is silent. In some others it is a loud buzz. */
bool write_amr(const original *in, FILE *out, td_error *error)
{
    static const uint8_t silence[32] = {GOOD_MODE_0};
    const struct kind *kind = kind_of(in);
    const uint64_t step = in->source->rate_hz / FRAMES_A_SECOND;
    size_t at = strlen(kind->magic);
    fwrite(in->bytes, 1, at, out);
    for (uint64_t frame = 0; at < in->size; frame += step) {
        const size_t size = MIN(1u + kind->bytes[in->bytes[at] >> 3 & 15], in->size - at);
        if (passages_touch(in->silent, frame, frame + step))
            fwrite(silence, 1, 1u + kind->bytes[0], out);
        else
            fwrite(in->bytes + at, 1, size, out);
        at += size;
    }
    return !ferror(out) || fail_errno(error);
}
