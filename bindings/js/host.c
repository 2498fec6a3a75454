#include "host.h"

bool host_check(td_status status, const td_error *error)
{
    if (status != TD_OK && error)
        host_error(status, error->message, error->line, error->column);
    else if (status != TD_OK)
        host_error(status, td_status_text(status), 0, 0);
    return status == TD_OK;
}

void host_take_decision(void *context, const td_decision *decision)
{
    (void)context;
    host_decision(td_outcome_name(decision->outcome), decision->keys, decision->kind,
                  decision->target, decision->via, decision->send, decision->rule, decision->reason,
                  td_when_name(decision->when), decision->channel, (double)decision->time);
}

FOR_HOST(void, about, void)
{
    host_text(td_version());
    host_text(td_kernel_name(0));
}
