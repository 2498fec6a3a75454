/* The border to JavaScript. Only numbers and texts cross it, so that side knows no struct's layout.
 * src/engine.ts has the other half. */
#ifndef BINDINGS_JS_HOST_H
#define BINDINGS_JS_HOST_H

#include <tonedial/tonedial.h>

#define FROM_HOST(name) __attribute__((import_module("host"), import_name(name)))

/* Declares and begins a function that JavaScript calls by its name. */
#define FOR_HOST(type, name, ...)                                                                  \
    __attribute__((export_name(#name))) type name(__VA_ARGS__);                                    \
    type name(__VA_ARGS__)

/* What a call has to tell. JavaScript gathers it, and acts once the call has returned. */
FROM_HOST("text") void host_text(const char *text);
FROM_HOST("error")
void host_error(td_status status, const char *message, uint32_t line, uint32_t column);
FROM_HOST("key")
void host_key(td_event_type type, char key, uint32_t channel, double start, double length,
              double time, float low_hz, float high_hz, float level_dbm0, float twist_db,
              float snr_db);
FROM_HOST("refusal") /* of the last key */
void host_refusal(const char *rule, const char *reason, float measured, float limit,
                  const char *unit);
FROM_HOST("decision")
void host_decision(const char *status, const char *keys, const char *kind, const char *target,
                   const char *via, const char *send, const char *rule, const char *reason,
                   const char *when, uint32_t channel, double time);

/* Whether the status is TD_OK. If not, JavaScript will throw. `error` may be NULL. */
bool host_check(td_status status, const td_error *error);

/* A td_decision_handler. */
void host_take_decision(void *context, const td_decision *decision);

#endif
