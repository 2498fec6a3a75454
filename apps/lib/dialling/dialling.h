/* Plans and decisions as users name and read them. */
#ifndef APPS_LIB_DIALLING_DIALLING_H
#define APPS_LIB_DIALLING_DIALLING_H

#include <jansson.h>
#include <tonedial/plan.h>

/* What is not wanted is NULL. */
typedef struct plan_choice {
    const char *plan;     /* a built-in plan's name, or a path; or else: */
    const char *map;      /* a digit map */
    const char *home;     /* "-" is the same as none */
    const char *settings; /* as in "short-timer=2s, squelch=enter" */
} plan_choice;

/* NULL on failure; report the error under plan_choice_name. */
td_plan *plan_open(const plan_choice *choice, td_error *error);
const char *plan_choice_name(const plan_choice *choice);

/* An object whose "type" is "decision". */
json_t *decision_json(const td_decision *decision, uint32_t rate_hz);

/* One line, such as "633210522223: OE1KBC, regional, via OE1, send 522223". Returns `text`. */
enum { DECISION_TEXT_BYTES = 512 };
const char *decision_text(const td_decision *decision, char text[DECISION_TEXT_BYTES]);

#endif
