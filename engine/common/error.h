/* Filling in a td_error. */
#ifndef TD_COMMON_ERROR_H
#define TD_COMMON_ERROR_H

#include <tonedial/base.h>

/* Both return `status`, so that a failure is one statement. `error` may be NULL. */
__attribute__((format(printf, 3, 4))) td_status td_fail(td_error *error, td_status status,
                                                        const char *format, ...);
__attribute__((format(printf, 5, 6))) td_status td_fail_at(td_error *error, td_status status,
                                                           uint32_t line, uint32_t column,
                                                           const char *format, ...);

/* Checks the two settings that every object for audio has. */
td_status td_check_stream(uint32_t channels, uint32_t sample_rate_hz, td_error *error);

#endif
