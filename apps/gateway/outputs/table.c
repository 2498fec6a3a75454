#include "core/output.h"

extern const gw_output log_output, command_output, svxlink_output;

const gw_output *const gw_outputs[] = {&log_output, &command_output, &svxlink_output, NULL};
