/* Standard input, a FIFO or a file, with raw audio or WAV. A FIFO's writers may come and go. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/lib/audio/formats.h"
#include "apps/lib/audio/wave.h"
#include "core/memory.h"
#include "inputs/frames.h"

typedef struct pipe_settings {
    const char *path;
    frame_format format;
} pipe_settings;

typedef struct pipe_state {
    gw_channel *channel;
    const pipe_settings *settings;
    const char *name;
    int descriptor;
    bool is_fifo;              /* and has a name, so that another writer may open it */
    union uv_any_handle *wake; /* a poll; or an idle for a file, which is always readable */
    bool begun;                /* this writer's header, if it has one, has been read */
    frame_streams streams;
    size_t held;
    uint8_t bytes[1 << 16];
} pipe_state;

static void attach(pipe_state *in);

static void free_wake(uv_handle_t *handle)
{
    free(handle);
}

static void stop_reading(pipe_state *in)
{
    if (in->wake)
        uv_close(&in->wake->handle, free_wake);
    in->wake = NULL;
}

static void give_up(pipe_state *in, const char *why)
{
    stop_reading(in);
    char *fault = format_text("%s: %s", in->name, why);
    if (strcmp(in->settings->path, "-") == 0) /* which cannot be opened afresh */
        channel_end(in->channel, fault);
    else
        channel_fail(in->channel, "%s", fault);
    free(fault);
}

static void use_up(pipe_state *in, size_t size)
{
    in->held -= size;
    memmove(in->bytes, in->bytes + size, in->held);
}

/* False while the header is not whole, and if it is faulty. */
static bool read_header(pipe_state *in, frame_format *format)
{
    byte_input start = bytes_in_memory(in->bytes, in->held);
    wave_header header;
    td_error error;
    if (!wave_read_header(&start, &header, &error)) {
        if (in->held == sizeof in->bytes)
            give_up(in, error.message);
        return false;
    }
    const stored_encoding *stored = &stored_encodings[header.encoding];
    *format = (frame_format){header.rate_hz, header.channels, stored->in_memory, format->pick};
    if (stored->bytes != td_encoding_bytes(stored->in_memory) || header.encoding == AUDIO_S32)
        give_up(in, "the WAV must hold s16, f32, ulaw or alaw");
    else if (!format->channels || format->channels > FRAMES_MAX_CHANNELS)
        give_up(in, "the WAV has no channel, or too many");
    else if (format->pick >= (int)format->channels)
        give_up(in, "the WAV lacks the channel to pick");
    else
        use_up(in, (size_t)header.data_at);
    return in->wake;
}

static void begin(pipe_state *in)
{
    if (in->held < SIGNATURE_BYTES)
        return;
    if (signature_find(in->bytes, true)) {
        give_up(in, "this is neither raw audio nor WAV; convert it: ffmpeg -i FILE -f wav -");
        return;
    }
    frame_format format = in->settings->format;
    if (wave_has_signature(in->bytes) && !read_header(in, &format))
        return;
    in->begun = true;
    if (memcmp(&format, &in->streams.format, sizeof format) != 0) {
        frames_close(&in->streams);
        frames_open(&in->streams, in->channel, &format, "");
    }
}

static void meet_end(pipe_state *in)
{
    if (!in->begun && in->held >= WAVE_SIGNATURE_BYTES && wave_has_signature(in->bytes)) {
        give_up(in, "the WAV header is damaged or cut short");
        return;
    }
    if (!in->begun && !in->is_fifo) {
        give_up(in, "it ended with no audio");
        return;
    }
    stop_reading(in);
    if (!in->is_fifo) {
        channel_end(in->channel, NULL);
        return;
    }
    const int old = in->descriptor; /* held open meanwhile, or a new writer would lose its reader */
    attach(in);
    close(old);
}

static void read_some(pipe_state *in)
{
    const ssize_t got = read(in->descriptor, in->bytes + in->held, sizeof in->bytes - in->held);
    if (got == 0)
        meet_end(in);
    else if (got < 0 && errno != EAGAIN && errno != EINTR)
        give_up(in, strerror(errno));
    if (got <= 0)
        return;
    in->held += (size_t)got;
    if (!in->begun)
        begin(in);
    if (in->begun) {
        const size_t stride = frame_bytes(&in->streams.format), count = in->held / stride;
        frames_feed(&in->streams, in->bytes, count);
        use_up(in, count * stride);
    }
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)events;
    if (status < 0)
        give_up(poll->data, uv_strerror(status));
    else
        read_some(poll->data);
}

static void on_idle(uv_idle_t *idle)
{
    read_some(idle->data);
}

static void attach(pipe_state *in)
{
    const bool standard = !strcmp(in->settings->path, "-");
    in->name = standard ? "standard input" : in->settings->path;
    in->descriptor = standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3)
                              : open(in->name, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    struct stat file;
    if (in->descriptor < 0 || fstat(in->descriptor, &file) < 0) {
        give_up(in, strerror(errno));
        return;
    }
    if (isatty(in->descriptor)) {
        give_up(in, "this is a terminal: pipe audio into it");
        return;
    }
    in->is_fifo = !standard && S_ISFIFO(file.st_mode);
    in->begun = false;
    in->held = 0;
    in->wake = must_alloc(sizeof *in->wake);
    uv_loop_t *loop = channel_loop(in->channel);
    if (uv_poll_init(loop, &in->wake->poll, in->descriptor) == 0) {
        uv_poll_start(&in->wake->poll, UV_READABLE, on_readable);
    } else {
        uv_idle_init(loop, &in->wake->idle);
        uv_idle_start(&in->wake->idle, on_idle);
    }
    in->wake->handle.data = in;
    channel_up(in->channel);
}

static void *open_pipe(gw_channel *channel, const void *settings)
{
    pipe_state *in = must_alloc(sizeof *in);
    in->channel = channel;
    in->settings = settings;
    attach(in);
    return in;
}

static void close_pipe(void *state)
{
    pipe_state *in = state;
    stop_reading(in);
    if (in->descriptor >= 0)
        close(in->descriptor);
    free(in);
}

static const void *configure(gw_section *section)
{
    pipe_settings *settings = section_alloc(section, sizeof *settings);
    const char *path = section_path(section, "path");
    settings->path = path ? path : "-";
    struct stat file;
    if (strcmp(settings->path, "-") != 0 && stat(settings->path, &file) == 0 &&
        S_ISDIR(file.st_mode))
        section_fault(section, "path", "%s is a folder", path);
    section_claim(section, "path", strcmp(settings->path, "-") ? path : "standard input");
    settings->format =
        frames_configure(section, 8000, section_encoding(section, "encoding", TD_S16));
    return settings;
}

const gw_input pipe_input = {
    .name = "pipe",
    .configure = configure,
    .open = open_pipe,
    .close = close_pipe,
    .quiet_ms = 1500, /* sox writes 8192 samples at a time, which at 8 kHz last a second */
};
