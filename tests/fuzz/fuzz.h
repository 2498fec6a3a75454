/* Each *_fuzz.c is one libFuzzer target. It gives an input to one part of the product, and requires
 * of the outcome what that part's header promises. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/utf8.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition)                                                                         \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: broken: %s\n", __FILE__, __LINE__, #condition), abort()))

/* For an array of char. */
#define TERMINATED(text) (memchr(text, '\0', sizeof(text)) != NULL)

/* What is left of an input. Past its end, numbers are 0 and texts are empty. */
typedef struct fuzz_input {
    const uint8_t *at;
    size_t left;
} fuzz_input;

/* Big-endian. */
static inline uint32_t take_number(fuzz_input *input, int bytes)
{
    uint32_t number = 0;
    for (; bytes && input->left; bytes--, input->left--)
        number = number << 8 | *input->at++;
    return number;
}

/* Up to *size bytes, to free. They are a block of their own, so that a read past them is seen. */
static inline uint8_t *take_bytes(fuzz_input *input, size_t *size)
{
    *size = MIN(*size, input->left);
    uint8_t *bytes = memcpy(must(malloc(*size)), input->at, *size);
    input->at += *size;
    input->left -= *size;
    return bytes;
}

/* Up to the next NUL, to free. */
static inline char *take_text(fuzz_input *input)
{
    char *text = must(strndup((const char *)input->at, input->left));
    const size_t used = MIN(strlen(text) + 1, input->left);
    input->at += used;
    input->left -= used;
    return text;
}

/* FNV-1a. */
static inline uint64_t hash_on(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3u;
    return hash;
}

static inline bool is_keys(const char *text)
{
    return !text[strspn(text, TD_KEYS)];
}

/* A refusal of `text` gives a cause, and its place, if it has one, is in the text. */
static inline void require_cause(const td_error *error, const char *text)
{
    REQUIRE(TERMINATED(error->message) && *error->message);
    size_t lines = 1;
    for (const char *c = text; *c; c++)
        lines += *c == '\n' || *c == '\r';
    REQUIRE(error->line <= lines && error->column <= strlen(text) + 1);
}

#endif
