#!/usr/bin/env bash
# The tests that bear on threads, under ThreadSanitizer. Arguments for pytest take their place.
set -euo pipefail
cd "$(dirname "$0")/.."

tests=(
    tests/e2e/test_detect.py::test_output_is_in_order_on_any_number_of_threads
    tests/e2e/test_detect.py::test_a_bad_file_does_not_stop_the_rest_and_is_reported_in_its_place
    tests/e2e/test_vectors.py::test_a_command_gets_the_same_score_as_the_detector_within
    tests/e2e/test_vectors.py::test_a_replay_goes_on_past_failures_and_writes_junit
    tests/e2e/test_sound_cards.py::test_a_number_that_is_played_is_heard_and_routed
    tests/e2e/test_gateway_inputs.py::test_a_sound_card_is_heard_and_its_loss_is_noticed
    tests/e2e/test_gateway_daemon.py::test_a_reload_reads_a_changed_plan_and_reopens_the_log
    tests/e2e/test_gateway_health.py::test_no_request_for_the_health_fails_across_reloads_of_200_channels
    tests/e2e/test_gateway_daemon.py::test_readers_that_do_not_read_hold_up_nothing
    tests/e2e/test_gateway_links.py::test_a_link_outlives_a_reload_unless_its_section_changes
    tests/e2e/test_gateway_recorder.py::test_the_oldest_recordings_make_room_and_other_files_stay
    tests/e2e/test_gateway_rooms.py::test_a_sound_card_that_dies_in_mid_over_leaves_the_rig_unkeyed
)
(($# == 0)) || tests=("$@")

build=$PWD/build/threads
cmake -S . -B "$build" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS=-O1 \
    -DTONEDIAL_GATEWAY=ON -DTONEDIAL_TESTS=ON -DTONEDIAL_SANITIZE=thread >/dev/null
cmake --build "$build" --parallel "$(nproc)" \
    --target tonedial_cli tonedial-gateway apps_ring_test -- --quiet

# ThreadSanitizer's memory map can clash with a new kernel's random addresses.
plainly=(setarch --addr-no-randomize)
"${plainly[@]}" true 2>/dev/null || plainly=()

# libpulse hands memory between its threads without locks, which is not seen from outside it.
echo race:libpulse >"$build/suppressions"
# Reports go to files, as a test may ignore a program's stderr and status.
rm -f "$build"/report.*
export TSAN_OPTIONS="log_path='$build/report' suppressions='$build/suppressions' atexit_sleep_ms=0"
export TONEDIAL_BUILD=$build
status=0
"${plainly[@]}" "$build/tests/apps_ring_test" || status=1
"${plainly[@]}" /usr/bin/python3 -m pytest -q -n "$(nproc)" "${tests[@]}" || status=1
if cat "$build"/report.* 2>/dev/null; then status=1; fi
exit $status
