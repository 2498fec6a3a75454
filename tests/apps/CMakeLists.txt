td_suites(app_audio)
