/* A collector for each channel of an input, and their decisions in an order that does not depend on
 * how the input was cut: by time, then by channel. */
#ifndef APPS_CLI_DECISIONS_H
#define APPS_CLI_DECISIONS_H

#include <tonedial/collector.h>
#include <tonedial/detector.h>

typedef struct decisions decisions;

/* `on_all` says that every channel made this decision at this time, as when all have one signal. */
typedef void decision_taker(void *context, const td_decision *decision, bool on_all);

/* `pattern` gives the collectors their plan, rate and adviser. */
decisions *decisions_create(const td_collector_config *pattern, uint32_t channels,
                            decision_taker *take, void *context);
void decisions_destroy(decisions *all);

/* A td_event_handler, whose context is the decisions. */
void decisions_event(void *context, const td_event *event);

/* Runs the timers as far as the detector has settled, and hands over what is then in order. */
void decisions_advance(decisions *all, const td_detector *detector);

/* At the input's end: lets the timers run out, and hands over the rest. */
void decisions_flush(decisions *all);

#endif
