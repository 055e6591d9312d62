"""Modules of random notes, volumes, envelopes and effects, in each of the four common formats."""
import math
import random

from module_files import CUT, NAMES, OFF, Envelope, Module, Sound

# In a value, x is any digit, s a small one and n a small one that is not 0.
NUMBERED = ("0xx 10x 20x 30x 31x 300 4xx 400 50s 5s0 60s 6s0 7xs 8xx 90s A0s As0 A00 Csx E1x E2x "
            "E41 E42 E9n EAx EBx ECs EDs").split()
LETTERED = ("D0s Ds0 DFn DnF D00 E0x EFx EEx E00 F0x FFx FEx F00 G0x G1x G00 Hxx H00 Iss Jxx J00 "
            "K0s L0s O0s Qxn Rxs Uxx S31 S32 S8x SCn SDn").split()
EFFECTS = {
    "mod": NUMBERED,
    "xm": NUMBERED + ("100 200 G3x H0n Hn0 K0s L0x P0x Px0 Rxn Tss X1x X2x "
                      "v6s v7s v8s v9s vAx vBx vCx vDx vEx vFn").split(),
    "s3m": LETTERED + ["V3x"],
    "it": LETTERED + ("M3x N0n Nn0 P0s Ps0 V7x W0n Wn0 Xxx Yxx Zsx Z8x S7s S91 "
                      "v4n v5n v6n v7n v9x vCn vD1").split()}


def random_envelope(dice, low, high):
    ticks = [0, *sorted(dice.sample(range(1, 40), 4))]
    return Envelope([(tick, dice.randint(low, high)) for tick in ticks],
                    dice.choice([None, 1, 2]), dice.choice([None, None, (1, 3), (0, 4)]))


def random_sound(dice, kind, number):
    period = 16 * number
    frames = [round((70 * math.sin(2 * math.pi * frame / period) + 50 * (frame % period / period))
                    * (1 - frame / 8000)) for frame in range(period * (4000 // period))]
    sound = Sound(frames, dice.choice([None, (10 * period, len(frames))]),
                  volume=dice.randint(30, 64), finetune=dice.randint(-3, 3))
    if kind in ("xm", "it"):
        sound.ping_pong = bool(sound.loop) and dice.random() < 0.3
        sound.pan = dice.choice([None, 10, 50])
        sound.fade_out = dice.choice([0, 20, 100])
        sound.vibrato = dice.choice([(0, 0, 0, 0), (0, 20, 8, 20)])
        sound.envelopes = [random_envelope(dice, *scale) if dice.random() < share else Envelope()
                           for scale, share in (((10, 64), 0.7), ((0, 64), 0.4), ((28, 36), 0.2))]
        sound.new_note = (dice.randrange(4), dice.randrange(4), dice.randrange(3))
        sound.filter = dice.choice([(0, 0), (0, 0), (128 + 70, 128 + 60)])
    return sound


def random_cell(dice, kind, effects):
    note, instrument, volume, effect = "...", "..", "..", "..."
    if dice.random() < 0.35:
        note = dice.choice(NAMES) + dice.choice("56")
        instrument = f"0{dice.randint(1, 3)}" if dice.random() < 0.85 else ".."
    elif dice.random() < 0.1 and kind != "mod":
        note = {"s3m": CUT, "xm": OFF, "it": dice.choice([OFF, OFF, CUT])}[kind]
    elif dice.random() < 0.05:
        instrument = f"0{dice.randint(1, 3)}"
    if dice.random() < 0.2 and kind != "mod":
        volume = f"{dice.randint(8, 64) + 16 * (kind == 'xm'):02X}"
    if effects and dice.random() < 0.5:
        digits = {"x": "0123456789ABCDEF", "s": "0123", "n": "123"}
        first, *value = dice.choice(effects)
        text = first + "".join(dice.choice(digits.get(digit, digit)) for digit in value)
        volume, effect = (text[1:], effect) if first == "v" else (volume, text)
    return f"{note} {instrument} {volume} {effect}"


def random_module(kind, seed, effects=None, tracks=1):
    dice = random.Random(seed)
    effects = EFFECTS[kind] if effects is None else effects
    rows = ["|".join(random_cell(dice, kind, effects) for _ in range(tracks)) for _ in range(64)]
    rows[0] = "|".join(["C-5 01"] * tracks)
    flags = {"xm": dice.choice([0, 1, 1]), "it": dice.choice([1, 9, 13, 13, 13, 29, 45, 61, 5])}
    return Module([rows], [random_sound(dice, kind, number) for number in (1, 2, 3)],
                  flags=flags.get(kind))
