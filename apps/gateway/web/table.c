#include "web/site.h"

const gw_site *const gw_sites[] = {NULL};
