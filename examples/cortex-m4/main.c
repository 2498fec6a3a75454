/* A repeater controller with no heap: it hears keys, and routes the numbers that they make. */
#include <stdio.h>
#include <string.h>
#include <tonedial/tonedial.h>

#include "board.h"

static const char plan_text[] = "tonedial-plan = 1\n"
                                "enter-key = #\n"
                                "[patterns]\n"
                                "node = x{4,6}\n"
                                "[table command]\n"
                                "70=status 71=identify 73=unlink\n"
                                "[rule link]\n"
                                "keys = *3 <node>\n"
                                "kind = gateway\n"
                                "target = <node>\n"
                                "[rule command]\n"
                                "keys = * <command>\n"
                                "kind = command\n"
                                "target = <command>\n";

/* If one is too small, the error says so. */
static char plan_memory[32 * 1024], detector_memory[16 * 1024], collector_memory[384];

static td_detector *detector;
static td_collector *collector;

/* A float as its bits: exact, and with no need of printf's floating point, which allocates. */
static unsigned long bits(float value)
{
    uint32_t word;
    memcpy(&word, &value, sizeof word);
    return word;
}

static void on_key(void *context, const td_event *key)
{
    char line[160];
    snprintf(line, sizeof line,
             "key %c %s: samples %lu+%lu at %lu, measured %08lx %08lx %08lx %08lx %08lx\n",
             key->key, key->type == TD_KEY_DOWN ? "down" : "up", (unsigned long)key->start,
             (unsigned long)key->length, (unsigned long)key->time, bits(key->low_hz),
             bits(key->high_hz), bits(key->low_dbm0), bits(key->high_dbm0), bits(key->snr_db));
    board_print(line);
    td_collector_event(collector, key);
}

static void on_decision(void *context, const td_decision *decision)
{
    board_print(decision->outcome == TD_ROUTED ? "routed: " : "refused: ");
    board_print(decision->outcome == TD_ROUTED ? decision->target : decision->reason);
    board_print("\n");
}

static td_status start(td_error *error)
{
    td_plan *plan;
    td_plan_config planning;
    td_plan_config_init(&planning, sizeof planning);
    planning.memory = plan_memory;
    planning.memory_bytes = sizeof plan_memory;
    td_status status = td_plan_parse(&plan, plan_text, strlen(plan_text), &planning, error);
    if (status != TD_OK)
        return status;

    td_collector_config dialling;
    td_collector_config_init(&dialling, sizeof dialling);
    dialling.plan = plan;
    dialling.on_decision = on_decision;
    status =
        td_collector_init(&collector, collector_memory, sizeof collector_memory, &dialling, error);
    if (status != TD_OK)
        return status;

    td_detector_config hearing;
    td_detector_config_init(&hearing, sizeof hearing);
    hearing.on_event = on_key;
    return td_detector_init(&detector, detector_memory, sizeof detector_memory, &hearing, error);
}

int main(void)
{
    td_error error;
    if (start(&error) != TD_OK) {
        board_print(error.message);
        return 1;
    }
    int16_t samples[160];
    for (size_t count; (count = board_read(samples, 160)) > 0;) {
        td_detector_feed(detector, 0, samples, count, TD_S16);
        td_collector_advance(collector, td_detector_settled(detector, 0));
    }
    td_detector_flush(detector, 0);
    td_collector_flush(collector);

    char line[64];
    snprintf(line, sizeof line, "memory: the detector has %lu bytes\n",
             (unsigned long)td_detector_bytes(detector));
    board_print(line);
}
