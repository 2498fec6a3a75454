#include <stdio.h>

#include "apps/cli/help.h"
#include "apps/cli/options.h"
#include "apps/lib/base/output.h"
#include "apps/lib/base/report.h"

static int serve(const cli_request *request)
{
    if (request->version) {
        printf("tonedial %s (kernel %s)\n", td_version(), cli_kernel());
        return EXIT_DONE;
    }
    if (request->help || !request->command->run) {
        help_write(request->help ? stdout : stderr, request->command, request->path);
        return request->help ? EXIT_DONE : EXIT_ERROR;
    }
    return request->command->run(request->count, request->operands);
}

int main(int argc, char **argv)
{
    cli_request request;
    output_start();
    if (!cli_parse(argc, argv, &request))
        return EXIT_ERROR;
    const int status = serve(&request);
    return output_flush() ? status : EXIT_ERROR;
}
