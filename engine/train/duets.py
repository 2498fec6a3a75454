"""Random duets as MIDI files, one for each instrument and choir of General MIDI.

Two notes that start together are the nearest that music comes to a key, and real pieces have few
of them in the keys' octaves.
"""

import random
import struct
from pathlib import Path

PROGRAMS = 120  # the last eight are sound effects, among them a telephone
SUNG = {52, 53, 54, 85, 91}  # choirs and solo voices
NOTE_ON, NOTE_OFF, PROGRAM_CHANGE, CONTROL_CHANGE, MODULATION = 0x90, 0x80, 0xC0, 0xB0, 1
TICKS_A_BEAT = 50  # of 10 ms, at MIDI's default tempo


def duet(program: int) -> bytes:
    # Only random() is promised to give the same numbers in every version of Python.
    generator = random.Random(program)

    def between(lowest: int, highest: int) -> int:
        return lowest + int(generator.random() * (highest + 1 - lowest))

    track = bytes([0, PROGRAM_CHANGE, program])
    for _ in range(400 if program in SUNG else 60):
        low = between(55, 82)  # 196 to 932 Hz
        notes = [low, low + between(7, 16)][: between(1, 4)]
        track += bytes([between(0, 12), CONTROL_CHANGE, MODULATION, max(between(-150, 100), 0)])
        for note in notes:
            track += bytes([0, NOTE_ON, note, between(70, 120)])
        for delay, note in zip([between(6, 45), 0], notes, strict=False):
            track += bytes([delay, NOTE_OFF, note, 0])
    track += bytes([0, 0xFF, 0x2F, 0])  # its end
    header = struct.pack(">4sIHHH", b"MThd", 6, 0, 1, TICKS_A_BEAT)
    return header + struct.pack(">4sI", b"MTrk", len(track)) + track


def write_duets(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for program in range(PROGRAMS):
        (folder / f"program{program}.mid").write_bytes(duet(program))
