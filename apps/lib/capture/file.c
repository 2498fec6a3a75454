#include "apps/lib/capture/file.h"

#include <dlfcn.h>
#include <pcap/pcap.h>
#include <pthread.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/clock.h"
#include "apps/lib/base/report.h"
#include "apps/lib/capture/interfaces.h"
#include "apps/lib/capture/layers.h"

enum {
    BUFFER_BYTES = 1 << 16,
    WAIT_MS = 100,
    /* Interfaces' clocks differ a little. A longer step back is a seam between joined captures. */
    MAX_STEP_BACK_US = 1000000,
    /* A frame this fresh is being captured now: tcpdump and dumpcap hold one back for up to 1 s. */
    LIVE_LAG_US = 2000000,
};

static struct {
    __typeof__(pcap_fopen_offline) *fopen_offline;
    __typeof__(pcap_datalink) *datalink;
    __typeof__(pcap_datalink_val_to_description) *datalink_val_to_description;
    __typeof__(pcap_next_ex) *next_ex;
    __typeof__(pcap_geterr) *geterr;
    __typeof__(pcap_close) *close;
} pcap;

struct capture_file {
    byte_input *input;
    capture_waiting *waiting;
    void *context;
    capture_start start;
    size_t start_shown;
    pcap_t *pcap;
    ip_fragments fragments;
    bool begun, is_damaged, is_live, had_frames;
    int64_t origin_us, latest_us; /* by the capturing machine's clock */
    char buffer[BUFFER_BYTES];
};

static void load(void)
{
    void *library = dlopen("libpcap.so.1", RTLD_NOW);
    if (!library)
        library = dlopen("libpcap.so.0.8", RTLD_NOW); /* as Debian names it */
#define FIND(name) (pcap.name = dlsym(library, "pcap_" #name))
    if (library && FIND(fopen_offline) && FIND(datalink) && FIND(datalink_val_to_description) &&
        FIND(next_ex) && FIND(geterr))
        FIND(close);
#undef FIND
}

static void wait_for_bytes(capture_file *file)
{
    for (int wait_ms = 0; bytes_stall(file->input, wait_ms); wait_ms = WAIT_MS) {
        const int64_t sure_us = (int64_t)(seconds_on(CLOCK_REALTIME) * 1e6) - LIVE_LAG_US;
        if (file->had_frames)
            file->is_live = llabs(sure_us + LIVE_LAG_US - file->latest_us) < LIVE_LAG_US;
        file->had_frames = false;
        if (file->is_live)
            file->latest_us = MAX(file->latest_us, sure_us);
        file->waiting(file->context, (uint64_t)(file->latest_us - file->origin_us), file->is_live);
    }
}

static ssize_t read_for_pcap(void *context, char *to, size_t size)
{
    capture_file *file = context;
    if (file->start_shown < file->start.size) {
        size = MIN(size, file->start.size - file->start_shown);
        memcpy(to, file->start.bytes + file->start_shown, size);
        file->start_shown += size;
        return (ssize_t)size;
    }
    wait_for_bytes(file);
    return (ssize_t)bytes_read_some(file->input, to, size);
}

static bool check_links(capture_file *file, td_error *error)
{
    capture_start *start = &file->start;
    if (!start->link_count)
        start->link_types[start->link_count++] = pcap.datalink(file->pcap);
    for (size_t i = 0; i < start->link_count; i++)
        if (link_is_known(start->link_types[i]))
            return true;
    const char *name = pcap.datalink_val_to_description(start->link_types[0]);
    return fail(error,
                "the capture's link type, %d (%s), is not Ethernet, Linux cooked, loopback "
                "or raw IP",
                start->link_types[0], name ? name : "unknown");
}

capture_file *capture_file_open(byte_input *input, capture_waiting *waiting, void *context,
                                td_error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    if (!pcap.close) {
        fail(error, "a capture needs libpcap, which is not installed (Debian: libpcap0.8)");
        return NULL;
    }
    capture_file *file = must(calloc(1, sizeof *file));
    file->input = input;
    file->waiting = waiting;
    file->context = context;
    input->keeping = false;
    file->start = capture_start_read(input);
    FILE *stream = must(fopencookie(file, "r", (cookie_io_functions_t){.read = read_for_pcap}));
    setvbuf(stream, file->buffer, _IOFBF, sizeof file->buffer);
    __fsetlocking(stream, FSETLOCKING_BYCALLER);
    char cause[PCAP_ERRBUF_SIZE];
    file->pcap = pcap.fopen_offline(stream, cause);
    if (!file->pcap) {
        fclose(stream);
        fail(error, "the capture's header is damaged or cut short (%s)", cause);
    } else if (check_links(file, error)) {
        return file;
    }
    capture_file_close(file);
    return NULL;
}

static uint64_t time_of(capture_file *file, struct timeval stamp)
{
    const int64_t stamp_us = (int64_t)(uint32_t)stamp.tv_sec * 1000000 + (uint32_t)stamp.tv_usec;
    if (!file->begun || (stamp_us < file->latest_us - MAX_STEP_BACK_US && !file->is_live)) {
        file->origin_us += stamp_us - file->latest_us;
        file->latest_us = stamp_us;
    }
    file->begun = file->had_frames = true;
    file->latest_us = MAX(file->latest_us, stamp_us);
    return (uint64_t)(file->latest_us - file->origin_us);
}

bool capture_file_read(capture_file *file, datagram *found)
{
    struct pcap_pkthdr *header;
    const uint8_t *bytes;
    int status;
    while ((status = pcap.next_ex(file->pcap, &header, &bytes)) == 1) {
        const uint64_t time_us = time_of(file, header->ts);
        /* libpcap does not say which interface a frame is from; only one type makes sense of it. */
        for (size_t i = 0; i < file->start.link_count; i++) {
            *found = (datagram){.is_cut = header->caplen < header->len,
                                .bytes = bytes,
                                .size = header->caplen,
                                .time_us = time_us};
            if (layers_open(found, file->start.link_types[i], &file->fragments))
                return true;
        }
    }
    file->is_damaged = status == PCAP_ERROR;
    return false;
}

const char *capture_file_damage(const capture_file *file)
{
    return file->is_damaged ? pcap.geterr(file->pcap) : NULL;
}

void capture_file_close(capture_file *file)
{
    if (file->pcap)
        pcap.close(file->pcap);
    fragments_free(&file->fragments);
    free(file->start.bytes);
    free(file);
}
