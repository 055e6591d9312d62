"""A synth or keyboard with a name of the test's choosing: a real client of the real sequencer."""
import ctypes
import errno

from playing import parse

alsa = ctypes.CDLL("libasound.so.2")
DUPLEX, NONBLOCK = 3, 1
READ_AND_WRITE = 1 << 0 | 1 << 1 | 1 << 5 | 1 << 6
MIDI_GENERIC, SYNTHESIZER = 1 << 1, 1 << 18
QUEUE_DIRECT, SUBSCRIBERS = 253, 254


def checked(result):
    if result < 0:
        raise OSError(-result, errno.errorcode[-result])
    return result


class Device:
    def __init__(self, name, with_port=True):
        self.name, self.data = name, b""
        self.client, self.coder = ctypes.c_void_p(), ctypes.c_void_p()
        checked(alsa.snd_seq_open(ctypes.byref(self.client), b"default", DUPLEX, NONBLOCK))
        checked(alsa.snd_seq_set_client_name(self.client, name.encode()))
        checked(alsa.snd_seq_set_client_pool_input(self.client, ctypes.c_size_t(2000)))
        checked(alsa.snd_midi_event_new(ctypes.c_size_t(1 << 15), ctypes.byref(self.coder)))
        self.address = f"{alsa.snd_seq_client_id(self.client)}:0"
        if with_port:
            self.make_port()

    def make_port(self):
        checked(alsa.snd_seq_create_simple_port(self.client, b"MIDI 1", READ_AND_WRITE,
                                                MIDI_GENERIC | SYNTHESIZER))

    def close(self):
        if self.client:
            alsa.snd_seq_close(self.client)
            alsa.snd_midi_event_free(self.coder)
            self.client = ctypes.c_void_p()

    def messages(self):
        event, room = ctypes.c_void_p(), ctypes.create_string_buffer(1024)
        while (result := alsa.snd_seq_event_input(self.client,
                                                  ctypes.byref(event))) != -errno.EAGAIN:
            checked(result)
            size = alsa.snd_midi_event_decode(self.coder, room, ctypes.c_long(len(room)), event)
            self.data += room.raw[:max(size, 0)]
        return parse(self.data)

    def send(self, text):
        # The head of a snd_seq_event_t: type, flags, tag, queue, time, source, destination.
        event = ctypes.create_string_buffer(
            bytes([0, 0, 0, QUEUE_DIRECT, *[0] * 8, 0, 0, SUBSCRIBERS, 0]), 28)
        for byte in bytes.fromhex(text):
            if checked(alsa.snd_midi_event_encode_byte(self.coder, byte, event)):
                checked(alsa.snd_seq_event_output_direct(self.client, event))
