td_suites()
