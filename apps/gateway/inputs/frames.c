#include "inputs/frames.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

frame_format frames_configure(gw_section *section, uint32_t default_rate_hz, td_encoding encoding)
{
    frame_format format = {section_rate(section, "rate", default_rate_hz),
                           section_number(section, "channels", 1, 1, FRAMES_MAX_CHANNELS), encoding,
                           FRAMES_PICK_ALL};
    if (strcasecmp(section_text(section, "pick", ""), "all") != 0)
        format.pick = (int)section_number(section, "pick", 0, 0, FRAMES_MAX_CHANNELS - 1);
    if (format.pick >= (int)format.channels)
        section_fault(section, "pick", "pick counts from 0, so %d needs 'channels = %d' or more",
                      format.pick, format.pick + 1);
    return format;
}

size_t frame_bytes(const frame_format *format)
{
    return format->channels * td_encoding_bytes(format->encoding);
}

bool frames_open(frame_streams *to, gw_channel *channel, const frame_format *format,
                 const char *name)
{
    bool any = false;
    *to = (frame_streams){.format = *format};
    for (int i = 0; i < (int)format->channels; i++) {
        if (format->pick == i) {
            to->streams[i] = stream_open(channel, name, format->rate_hz, NULL);
        } else if (format->pick == FRAMES_PICK_ALL) {
            char *numbered = format_text("%s%sch%d", name, *name ? " " : "", i);
            to->streams[i] = stream_open(channel, numbered, format->rate_hz, NULL);
            free(numbered);
        }
        any |= to->streams[i] != NULL;
    }
    return any;
}

void frames_feed(frame_streams *to, const void *frames, size_t count)
{
    enum { BLOCK = 1024 };
    const size_t width = td_encoding_bytes(to->format.encoding), stride = frame_bytes(&to->format);
    for (size_t done = 0; done < count; done += BLOCK) {
        const size_t size = count - done < BLOCK ? count - done : BLOCK;
        for (size_t i = 0; i < to->format.channels; i++) {
            if (!to->streams[i])
                continue;
            float block[BLOCK]; /* the widest encoding */
            const char *from = (const char *)frames + done * stride + i * width;
            for (size_t n = 0; n < size; n++)
                memcpy((char *)block + n * width, from + n * stride, width);
            stream_feed(to->streams[i], block, size, to->format.encoding);
        }
    }
}

void frames_lose(frame_streams *to)
{
    for (size_t i = 0; i < to->format.channels; i++)
        if (to->streams[i])
            stream_lose(to->streams[i], 0);
}

void frames_close(frame_streams *to)
{
    for (size_t i = 0; i < to->format.channels; i++)
        if (to->streams[i])
            stream_close(to->streams[i]);
    *to = (frame_streams){0};
}
