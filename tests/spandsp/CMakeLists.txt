# Compiled against spandsp's own header, and linked to the drop-in alone.
td_suites(tonedial_spandsp)
