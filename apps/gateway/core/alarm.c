#include "core/alarm.h"

#include <stddef.h>
#include <sys/param.h>

void alarm_cancel(gw_alarm *alarm)
{
    if (alarm->due_ms)
        LIST_REMOVE(alarm, link);
    alarm->due_ms = 0;
}

void alarm_set(alarm_wheel *wheel, gw_alarm *alarm, uint64_t due_ms)
{
    if (due_ms == UINT64_MAX || (alarm->due_ms && alarm->due_ms <= due_ms))
        return;
    alarm_cancel(alarm);
    const uint64_t wanted = (due_ms + ALARM_STEP_MS - 1) / ALARM_STEP_MS;
    const uint64_t step = MIN(MAX(wanted, wheel->step + 1), wheel->step + ALARM_SLOTS - 1);
    alarm->due_ms = MAX(1, MIN(due_ms, step * ALARM_STEP_MS));
    LIST_INSERT_HEAD(&wheel->slots[step % ALARM_SLOTS], alarm, link);
}

void alarms_ring(alarm_wheel *wheel, uint64_t now_ms)
{
    while (wheel->step < now_ms / ALARM_STEP_MS) {
        wheel->step++;
        for (gw_alarm *alarm; (alarm = LIST_FIRST(&wheel->slots[wheel->step % ALARM_SLOTS]));) {
            alarm_cancel(alarm);
            alarm->ring(alarm->context);
        }
    }
}
