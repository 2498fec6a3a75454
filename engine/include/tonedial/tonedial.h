/* All of libtonedial. Each header may also be included alone; base.h has the rules that hold
 * throughout. */
#ifndef TONEDIAL_TONEDIAL_H
#define TONEDIAL_TONEDIAL_H

#include <tonedial/base.h>

/* Tones */
#include <tonedial/access.h>
#include <tonedial/detector.h>
#include <tonedial/event.h>
#include <tonedial/generator.h>
#include <tonedial/muter.h>
#include <tonedial/profile.h>

/* Numbers */
#include <tonedial/collector.h>
#include <tonedial/plan.h>

/* Addresses */
#include <tonedial/callsign.h>
#include <tonedial/countries.h>
#include <tonedial/dstar.h>
#include <tonedial/keypad.h>
#include <tonedial/mcc.h>
#include <tonedial/x121.h>

#endif
