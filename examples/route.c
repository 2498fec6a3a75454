/* Prints whom each number calls, in raw audio (8 kHz, 16 bits) on standard input. */
#include <stdio.h>
#include <tonedial/tonedial.h>

static td_plan *plan;
static td_detector *detector;
static td_collector *collector;

static void on_key(void *context, const td_event *key) { td_collector_event(collector, key); }
static void on_call(void *context, const td_decision *d) { printf("%s%s\n", d->target, d->reason); }

int main(void)
{
    td_detector_config hearing;
    td_collector_config dialling;
    td_detector_config_init(&hearing, sizeof hearing);
    td_collector_config_init(&dialling, sizeof dialling);
    if (td_plan_builtin(&plan, "hamnet-oe-2010", NULL, NULL))
        return 1;
    hearing.on_event = on_key;
    dialling.on_decision = on_call;
    dialling.plan = plan;
    if (td_detector_create(&detector, &hearing, NULL) ||
        td_collector_create(&collector, &dialling, NULL))
        return 1;
    int16_t samples[160];
    for (size_t count; (count = fread(samples, sizeof *samples, 160, stdin)) > 0;) {
        td_detector_feed(detector, 0, samples, count, TD_S16);
        td_collector_advance(collector, td_detector_settled(detector, 0));
    }
    td_detector_flush(detector, 0);
    td_collector_flush(collector);
}
