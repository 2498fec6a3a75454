#include "web/site.h"

extern const gw_site selfservice_site, recordings_site;

const gw_site *const gw_sites[] = {&selfservice_site, &recordings_site, NULL};
