"""Machines that keep time together. Each test has networks of its own, and no other."""
# labels: threads
import signal
import subprocess
import sys
import unittest

from playing import struck
from serving import CUES, ServingCase, scale
from support import MIDROW, ROOT, needs

sys.path.append(str(ROOT / "bench"))
import network  # noqa: E402

LOCAL = "127.0.0.1:7400"
AFAR = f"{network.Star.HUB}:7400"
BAR = list(range(16))

NONSENSE = """
import zmq
context = zmq.Context()
for frames in ([b""], [b"\\xff" * 99], [b"a", b"b", b"c"], [b"x" * 1000000], [b"quit"],
               [b"midrow 1 hello 1"], [b'midrow 1 hello 1 "x" 1 0 1 0 0 7']):
    peer = context.socket(zmq.DEALER)
    peer.connect("tcp://127.0.0.1:7400")
    peer.send_multipart(frames)
    assert not peer.poll(100)
    peer.close(0)
peer = context.socket(zmq.DEALER)
peer.connect("tcp://127.0.0.1:7400")
peer.send(b'midrow 1 hello 1 "\\x1b[2J" 1 0 1 0 0 0')
assert peer.recv().startswith(b"midrow 1 report ")
"""


@unittest.skipUnless(network.has_namespaces(), "namespaces and tunnels are not allowed here")
class Networked(ServingCase):
    def setUp(self):
        super().setUp()
        self.host = self.keep(network.Host())

    def serve(self, *arguments, prefix=None):
        return super().serve(*arguments, prefix=prefix or self.host.prefix)

    def until_ready(self, conductor, count):
        self.until(lambda: sum(player["ready"] for player in conductor["players"]) == count)

    def tell_all(self, line, key, value, conductor, *players):
        """During a hold, so that it does not matter how long a busy machine takes to hear."""
        conductor.do("hold on")
        for player in players:
            player.until("state", "held")
        conductor.do(line)
        for player in players:
            player.until(key, value)
        conductor.do("resume")

    def check_unbroken(self, keys, length):
        self.assertEqual(keys, [(keys[0] + count) % length for count in range(len(keys))])


@needs("ZEROMQ")
class Loopback(Networked):
    def test_all_play_the_same_notes_and_any_may_start_and_stop(self):
        song = scale(bpm=250, head=CUES)
        conductor = self.serve_song(song, "--conduct", LOCAL)
        players = [self.serve_song(song, "--join", LOCAL, "--name", name) for name in "ab"]
        self.until_ready(conductor, 2)
        self.assertEqual([(one["name"], one["same_song"]) for one in conductor["players"]],
                         [("a", True), ("b", True)])
        conductor.do("vamp on")
        players[0].do("play")
        conductor.until_notes(20)
        self.assertIn("the conductor sets", players[1].ask("tempo 90"))
        conductor.do("tempo 400")
        self.tell_all("cue Coda", "jump", "Coda", conductor, *players)
        for server in conductor, *players:
            self.until(lambda: server.keys()[-1:] == [47])
            server.until_stopped()
            self.check_unbroken(server.keys()[:-16], 16)
            self.assertEqual(server.keys()[-32:], BAR + list(range(32, 48)))
            self.assertEqual((len(server.keys()) - 1) // 16, (len(conductor.keys()) - 1) // 16)
        conductor.do("vamp on", "play")
        players[0].until("state", "playing")
        players[1].do("stop")
        for server in conductor, *players:
            server.until_stopped()

    def test_a_late_player_comes_in_where_the_others_are(self):
        song = scale(bpm=250, head=CUES)
        conductor = self.serve_song(song, "--conduct", LOCAL)
        conductor.do('vamp "Middle eight"', "play")
        conductor.until_notes(40)
        late = self.serve_song(song, "--join", LOCAL)
        late.until_notes(5)
        self.tell_all("vamp off", "vamp", None, conductor, late)
        late.until_stopped()
        conductor.until_stopped()
        self.assertEqual(late.keys(), conductor.keys()[-len(late.keys()):])

    def test_a_player_gets_a_cues_tracks_and_comes_back_after_a_panic(self):
        song = scale(head=CUES + "tracks = [2]\n")
        conductor = self.serve_song(song, "--conduct", LOCAL)
        conductor.do("vamp Coda", "cue Coda", "play")
        player = self.serve_song(song, "--join", LOCAL)
        self.until(lambda: struck(player.cable.messages()))
        player.do("panic")
        self.until(lambda: len(struck(player.cable.messages())) > 3)
        self.assertEqual(player.keys(), [])
        conductor.do("hold")
        player.until("state", "held")
        conductor.do("quit")
        player.until("state", "paused")
        self.until_sounding(player.cable, 0)

    def test_a_player_plays_on_when_the_conductor_dies(self):
        conductor = self.serve_song(scale(), "--conduct", LOCAL, "--loop")
        player = self.serve_song(scale(), "--join", LOCAL)
        self.until_ready(conductor, 1)
        conductor.do("play")
        player.until_notes(1)
        conductor.running.end(signal.SIGKILL)
        self.until_said(player.running, "playing on alone")
        player.do("tempo 900")
        player.until_notes(len(player.keys()) + 20)
        self.check_unbroken(player.keys(), 48)

    def test_only_a_song_of_the_players_own_list_is_played(self):
        for name, patterns in ("a", 1), ("b", 2), ("c", 3):
            self.write(f"{name}.midrow", scale(patterns=patterns))
        conductor = self.serve("b.midrow", "c.midrow", "--conduct", LOCAL)
        player = self.serve("a.midrow", "b.midrow", "--join", LOCAL)
        self.until_ready(conductor, 1)
        self.assertEqual(player["song"], "b.midrow")
        conductor.do("next", "play")
        self.until_said(player.running, "c.midrow is not in the set list")
        conductor.until_notes(48)
        self.assertEqual(player.keys(), [])
        self.assertFalse(conductor["players"][0]["same_song"])

    def test_play_conducts_and_joins_until_the_song_ends(self):
        song = self.write("song.midrow", scale(bpm=125))
        cables = [self.cable(name) for name in "ab"]
        roles = ("--join", LOCAL, "--solo", 1), ("--conduct", LOCAL)
        running = [self.start(*self.host.prefix, MIDROW, "play", song, "--midi", cable.option,
                              *role) for cable, role in zip(cables, roles)]
        self.assertEqual([each.status() for each in running], [0, 0])
        keys = struck(cables[0].messages())
        self.assertEqual(keys, list(range(keys[0], 48)))
        self.assertEqual(struck(cables[1].messages()).count(127), 3)

    def test_nonsense_is_dropped_and_a_name_stays_text(self):
        conductor = self.serve_song(scale(), "--conduct", LOCAL)
        subprocess.run([*self.host.prefix, sys.executable, "-c", NONSENSE], check=True, timeout=60)
        self.until_said(conductor.running, "^[[2J has joined")
        self.assertEqual((len(conductor["players"]), conductor["state"]), (1, "stopped"))

    def test_nothing_listens_unless_asked_or_beyond_loopback_with_no_key(self):
        self.serve_song(scale())
        self.assertEqual(subprocess.check_output([*self.host.prefix, "ss", "-Htuan"]), b"")
        for role in ("--conduct", "0.0.0.0:7400"), ("--conduct", "*:7400"), ("--join", AFAR):
            refused = self.start(*self.host.prefix, MIDROW, "serve", "--socket", "s", *role)
            self.assertEqual(refused.status(), 1)
            self.assertIn("needs a key", refused.said())
        self.midrow("serve", "--join", "nowhere", status=2)


@needs("ZEROMQ")
class Afar(Networked):
    def setUp(self):
        super().setUp()
        self.other = self.keep(network.Host(clock_offset=5000))
        self.star = self.keep(network.Star(self.host, [self.other], 0.02, 0.005))
        self.midrow("key", "key")
        self.song = scale(bpm=250, head=CUES)
        self.conductor = self.serve_song(self.song, "--conduct", AFAR, "--key", "key")

    def join(self, key):
        return self.serve_song(self.song, "--join", AFAR, "--key", key, prefix=self.other.prefix)

    def test_only_the_key_lets_a_player_in(self):
        self.assertEqual((self.folder / "key").stat().st_mode & 0o777, 0o600)
        self.assertIn("exists", self.midrow("key", "key", status=1).stderr)
        self.midrow("key", "other")
        stranger = self.join("other")
        self.join("key")
        self.until_ready(self.conductor, 1)
        [player] = self.conductor["players"]
        self.assertEqual(round(player["offset_ms"] / 1000), -5000)
        self.assertEqual(stranger["peers"], 0)

    def test_a_cut_link_loses_no_note_and_a_cue_that_was_missed_is_made_up(self):
        player = self.join("key")
        self.until_ready(self.conductor, 1)
        self.conductor.do("vamp on", "play")
        player.until_notes(4)
        self.star.is_cut = True
        self.conductor.do("tempo 270")
        self.until_said(player.running, "playing on alone")
        self.star.is_cut = False
        player.until("bpm", 270)
        player.until_notes(len(player.keys()) + 32)
        self.check_unbroken(player.keys(), 16)
        self.star.is_cut = True
        self.conductor.do("cue Coda", "vamp Coda")
        player.until("peers", 0)
        self.star.is_cut = False
        player.until("cue", "Coda")


@needs("LINK")
class Link(Networked):
    def test_peers_share_start_tempo_and_stop(self):
        peers = [self.serve_song(scale(bpm=bpm), "--link", "--loop") for bpm in (240, 100)]
        for peer in peers:
            peer.until("peers", 1)
        peers[0].do("tempo 300", "play")
        for peer in peers:
            peer.until_notes(10)
            self.check_unbroken(peer.keys(), 48)
        peers[1].do("tempo 200")
        self.until(lambda: round(peers[0]["bpm"]) == 200)
        for peer in peers:
            peer.do("fade 0")
            peer.until_stopped()
        peers[0].do("play")
        peers[1].until("state", "playing")
        peers[1].do("stop")
        peers[0].until_stopped()
