#ifndef TD_DETECT_PROFILE_H
#define TD_DETECT_PROFILE_H

#include <tonedial/profile.h>

/* Completes and checks a caller's profile, which may be older than ours, or NULL. */
td_status td_profile_read(td_profile *ours, const td_profile *theirs, td_error *error);

#endif
