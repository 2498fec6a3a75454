/* The loops of td_kernel, written once. Each instruction set's file includes this after its
 * primitives, with TD_KERNEL defined as the name of its table. */
#include "kernels/fit_loops.h"
#include "kernels/gate_loops.h"
#include "kernels/input_loops.h"
#include "kernels/network_loops.h"
#include "kernels/spectrum_loops.h"

const td_kernel TD_KERNEL = {
    listen,    listen_to_fresh, catch_up,  measure,       recall,   envelope, scan,  unwind,
    find_span, subtract,        correlate, differentiate, spectrum, octaves,  weigh, &input_loops};
