/* Alarms for thousands of streams: a timing wheel, on which setting one costs next to nothing. */
#ifndef GATEWAY_ALARM_H
#define GATEWAY_ALARM_H

#include <stdint.h>
#include <sys/queue.h>

enum { ALARM_STEP_MS = 20, ALARM_SLOTS = 256 };

/* Set the first two fields, and the rest to zero. It may ring early, so `ring` looks at what is due
 * and sets it again. Then nothing needs doing when a packet puts a deadline off. */
typedef struct gw_alarm {
    void (*ring)(void *context);
    void *context;
    uint64_t due_ms; /* 0 while it is not set */
    LIST_ENTRY(gw_alarm) link;
} gw_alarm;

/* Starts as {0}, at the time 0. */
typedef struct alarm_wheel {
    uint64_t step; /* the last that has rung */
    LIST_HEAD(, gw_alarm) slots[ALARM_SLOTS];
} alarm_wheel;

/* Makes it ring by `due_ms`, unless it does already. UINT64_MAX asks for nothing. */
void alarm_set(alarm_wheel *wheel, gw_alarm *alarm, uint64_t due_ms);
void alarm_cancel(gw_alarm *alarm);

void alarms_ring(alarm_wheel *wheel, uint64_t now_ms);

#endif
