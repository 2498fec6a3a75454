/* A capture file, from its header to its keys. Each key has its end, and each stream ends once. */
#include <sys/mman.h>
#include <unistd.h>

#include "apps/lib/capture/capture.h"
#include "fuzz/fuzz.h"

typedef struct seen {
    uint32_t ended;
    uint64_t channel_sum;
} seen;

static void on_event(void *context, capture_stream *stream, const pipeline_event *event)
{
    seen *all = context;
    if (event->type != PIPELINE_KEY)
        return;
    REQUIRE(event->key->channel == stream->channel && strchr(TD_KEYS, event->key->key));
    const bool is_down = event->key->type == TD_KEY_DOWN;
    REQUIRE(is_down == !stream->user);
    stream->user = is_down ? all : NULL;
}

static void on_end(void *context, capture_stream *stream)
{
    seen *all = context;
    REQUIRE(!stream->user && stream->packets && stream->late <= stream->packets);
    REQUIRE(TERMINATED(stream->codec) && TERMINATED(stream->unheard));
    all->channel_sum += stream->channel;
    all->ended++;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    byte_input input = {.fd = memfd_create("capture", 0), .size = (int64_t)size};
    REQUIRE(write(input.fd, data, size) == (ssize_t)size);
    seen all = {0};
    const capture_config config = {.on_event = on_event, .on_end = on_end, .context = &all};
    td_error error;
    if (is_capture(&input) && !capture_read(&input, &config, &error))
        require_cause(&error, "");
    REQUIRE(2 * all.channel_sum == (uint64_t)all.ended * all.ended - all.ended);
    close(input.fd);
    return 0;
}
