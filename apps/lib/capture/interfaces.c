#include "apps/lib/capture/interfaces.h"

#include <pcap/dlt.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

enum {
    MAX_START_BYTES = 1 << 16,
    BLOCK_HEAD_BYTES = 12, /* its type, its length, and a first word */
    SECTION_BLOCK = 0x0a0d0d0a,
    INTERFACE_BLOCK = 1,
    LINK_TYPE_AT = 8, /* in an interface's block */
    SNAP_LENGTH_AT = 12,
    INTERFACE_BYTES = 20,
    STORED_RAW_IP = 101, /* the one link type of ours that libpcap renumbers */
};

static uint32_t word_at(const uint8_t *bytes, bool swapped)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return swapped ? __builtin_bswap32(word) : word;
}

static void note_link_type(capture_start *start, const uint8_t *stored, bool swapped)
{
    const int number = stored[swapped] | stored[!swapped] << 8;
    const int type = number == STORED_RAW_IP ? DLT_RAW : number;
    for (size_t i = 0; i < start->link_count; i++)
        if (start->link_types[i] == type)
            return;
    if (start->link_count < MAX_LINK_TYPES)
        start->link_types[start->link_count++] = type;
}

static bool read_on(capture_start *start, byte_input *input, size_t size)
{
    if (size > MAX_START_BYTES - start->size)
        return false;
    const size_t got = bytes_read(input, start->bytes + start->size, size);
    start->size += got;
    return got == size;
}

capture_start capture_start_read(byte_input *input)
{
    capture_start start = {.bytes = must(malloc(MAX_START_BYTES))};
    const uint8_t *first = NULL;
    input->position = 0;
    for (uint8_t *block = start.bytes; read_on(&start, input, BLOCK_HEAD_BYTES);
         block = start.bytes + start.size) {
        const bool swapped = start.bytes[8] == 0x1a;
        const uint32_t type = word_at(block, swapped), size = word_at(block + 4, swapped);
        if (type != (block == start.bytes ? SECTION_BLOCK : INTERFACE_BLOCK) ||
            size < INTERFACE_BYTES || !read_on(&start, input, size - BLOCK_HEAD_BYTES))
            break;
        if (type != INTERFACE_BLOCK)
            continue;
        first = first ? first : block;
        note_link_type(&start, block + LINK_TYPE_AT, swapped);
        memmove(block + LINK_TYPE_AT, first + LINK_TYPE_AT, sizeof(uint16_t));
        memset(block + SNAP_LENGTH_AT, 0, sizeof(uint32_t)); /* no limit */
    }
    return start;
}
