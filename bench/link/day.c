/* A simulated day of one unbroken over, from a network source through the gateway's pipeline and
 * relay to a sound card on another clock. Nothing pauses, so no queue is ever emptied. */
#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/audio/card_stream.h"
#include "apps/lib/base/number.h"
#include "apps/lib/base/report.h"
#include "core/config.h"
#include "core/relay_line.h"

enum {
    SOURCE_HZ = 8000,
    PACKET = SOURCE_HZ * MIXER_FRAME_MS / 1000,
    PACKETS_A_MARK = 50,
    /* The audio is a step from one level to the other and back, so a gap shows as a fall below. */
    LOW = 4000,
    HIGH = 12000,
    PARTS = 4,
    MOST_DELAY_MS = 150,
};

static const double jitter_s = 0.005;

/* The defaults of a card that is fed from a network. */
static const char settings_text[] = "[channel a]\ninput = usrp\nlisten = 34001\nsend = card\n";

typedef struct part {
    double least_ms, most_ms;
    size_t heap_bytes;
} part;

typedef struct day {
    const relay_settings *card;
    gw_relay *relay;
    relay_voice *voice;
    pipeline *line;
    double packet_s; /* by the card's clock */
    uint64_t packets, marks, gaps;
    bool high;
    part parts[PARTS];
} day;

static void send_on(void *context, const void *frames, size_t count)
{
    relay_audio(((day *)context)->voice, frames, count);
}

static void ignore(void *context, const pipeline_event *event)
{
    (void)context, (void)event;
}

static void receive(day *self)
{
    int16_t packet[PACKET];
    const bool high = self->packets++ % PACKETS_A_MARK >= PACKETS_A_MARK / 2;
    for (size_t i = 0; i < PACKET; i++)
        packet[i] = high ? HIGH : LOW;
    pipeline_feed(self->line, packet, PACKET, TD_S16);
}

/* The delay runs from when a step's packet was due until the step has left the card's buffer. */
static void play(day *self, size_t count, double now_s, part *into)
{
    int16_t frame[MIXER_MAX_FRAME];
    bool gap = false;
    relay_pull(self->relay, frame, count);
    for (size_t i = 0; i < count; i++) {
        const bool high = frame[i] > (LOW + HIGH) / 2;
        if (high && !self->high) {
            const uint64_t packet = self->marks++ * PACKETS_A_MARK + PACKETS_A_MARK / 2;
            const double left_s = now_s + (double)i / self->card->rate_hz;
            const double delay_ms =
                1000 * (left_s - (double)packet * self->packet_s) + self->card->buffer_ms;
            into->least_ms = fmin(into->least_ms, delay_ms);
            into->most_ms = fmax(into->most_ms, delay_ms);
        }
        self->high = high;
        gap |= self->marks && frame[i] < LOW / 2;
    }
    self->gaps += gap;
}

static void simulate(day *self, long hours)
{
    const uint32_t rate_hz = self->card->rate_hz;
    const size_t block = card_block_frames(rate_hz, self->card->buffer_ms / 1000.0);
    const uint64_t frames = (uint64_t)hours * 3600 * rate_hz / PARTS;
    unsigned short seed[3] = {1, 2, 3};
    double arrival_s = 0;
    for (size_t i = 0; i < PARTS; i++) {
        self->parts[i] = (part){.least_ms = INFINITY};
        for (uint64_t frame = i * frames; frame < (i + 1) * frames; frame += block) {
            const double now_s = (double)frame / rate_hz;
            while (arrival_s <= now_s) {
                receive(self);
                arrival_s = (double)self->packets * self->packet_s + jitter_s * erand48(seed);
            }
            play(self, block, now_s, &self->parts[i]);
        }
        const struct mallinfo2 heap = mallinfo2();
        self->parts[i].heap_bytes = heap.uordblks + heap.hblkhd;
    }
}

static bool print_and_judge(const day *self)
{
    const part *first = self->parts, *last = first + PARTS - 1;
    bool good = !self->gaps && self->marks + 1 >= self->packets / PACKETS_A_MARK &&
                last->most_ms <= first->most_ms + 1 && last->heap_bytes <= first->heap_bytes;
    printf("  delay, ms ");
    for (const part *each = first; each <= last; each++) {
        printf("  %5.1f-%5.1f", each->least_ms, each->most_ms);
        good &= each->most_ms <= MOST_DELAY_MS;
    }
    printf("\n  heap, bytes");
    for (const part *each = first; each <= last; each++)
        printf(" %11zu ", each->heap_bytes);
    printf("\n  gaps        %llu\n", (unsigned long long)self->gaps);
    return good;
}

static bool run_day(const channel_config *channel, long hours, int ppm)
{
    td_error error;
    day self = {channel->relay, .packet_s = (double)PACKET / SOURCE_HZ / (1 + ppm / 1e6)};
    pipeline_config wanted = {.rate_hz = SOURCE_HZ,
                              .profile = &channel->profile,
                              .muting = channel->muting,
                              .on_event = ignore,
                              .context = &self};
    wanted.muting.on_audio = send_on;
    if (!(self.relay = relay_open(self.card, NULL, &error)) ||
        !(self.line = pipeline_create(&wanted, &error)))
        exit(refuse("%s", error.message));
    self.voice = relay_add_voice(self.relay, SOURCE_HZ);
    printf("%ld h to a card at %u Hz, with the source %+d ppm off; in each quarter:\n", hours,
           self.card->rate_hz, ppm);
    fflush(stdout);
    simulate(&self, hours);
    pipeline_destroy(self.line);
    relay_remove_voice(self.voice);
    relay_close(self.relay);
    return print_and_judge(&self);
}

int main(int count, char **arguments)
{
    long hours = 24;
    if (count > 1 && (count != 3 || strcmp(arguments[1], "--hours") != 0 ||
                      !parse_integer(arguments[2], 1, 1000, &hours, NULL)))
        return refuse("takes --hours 1..1000 (24)");
    gw_config config;
    td_error error;
    if (!config_parse(&config, settings_text, ".", &error))
        return refuse("%s", error.message);
    const bool fast = run_day(config.channels, hours, 100);
    const bool slow = run_day(config.channels, hours, -100);
    settings_release(config.settings);
    return fast && slow ? EXIT_DONE : EXIT_FAILED;
}
