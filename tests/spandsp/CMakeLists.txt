# Compiled against spandsp's own header, and linked to the drop-in alone.
find_package(Threads REQUIRED)
td_suites(tonedial_spandsp Threads::Threads)
