/* Lets the other commands link until the engine has its detector. */
#include <tonedial/detector.h>

#include "apps/common/report.h"

#if !__has_include("engine/detect/CMakeLists.txt")
#pragma GCC diagnostic ignored "-Wunused-parameter"
/* clang-format off */
#define WEAK __attribute__((weak))
WEAK void td_profile_init(td_profile *p, size_t s) {}
WEAK td_status td_profile_parse(td_profile *p, const char *t, td_error *e) { return TD_OK; }
WEAK const char *td_profile_name(size_t i) { return NULL; }
WEAK const char *td_kernel_name(size_t i) { return i ? NULL : "none"; }
WEAK void td_detector_config_init(td_detector_config *c, size_t s) {}
WEAK td_status td_detector_create(td_detector **d, const td_detector_config *c, td_error *e) { fail(e, "this build has no detector"); return TD_ERR_NOT_FOUND; }
WEAK void td_detector_destroy(td_detector *d) {}
WEAK td_status td_detector_feed_interleaved(td_detector *d, const void *f, size_t c, td_encoding e) { return TD_OK; }
WEAK td_status td_detector_flush(td_detector *d, uint32_t c) { return TD_OK; }
WEAK uint64_t td_detector_time(const td_detector *d, uint32_t c) { return 0; }
WEAK uint64_t td_detector_settled(const td_detector *d, uint32_t c) { return 0; }
WEAK int td_event_reason(const td_event *e, char *t, size_t s) { return 0; }
WEAK const char *td_rule_name(td_rule r) { return ""; }
WEAK const char *td_rule_unit(td_rule r) { return ""; }
#endif
