"""What 6,400 notes a second cost, beside a bare loop that writes as many ready-made ones."""
from harness import DenseSong, race, verdict


def main() -> None:
    song = DenseSong(tracks=64, bpm=250, seconds=30)
    notes = song.rows * song.tracks
    midrow, bare = race(song)
    share, bare_share = (100 * result.cost.processor_seconds / result.cost.seconds
                         for result in (midrow, bare))
    print(f"Throughput: 64 tracks at 250 BPM and speed 1, {notes} notes")
    print(f"  arrived: {midrow.note_ons} note-ons, {midrow.note_offs} note-offs; "
          f"nothing lost: {verdict(midrow.note_ons == midrow.note_offs == notes)}")
    print(f"  of a core: midrow {share:.2f}%, bare loop {bare_share:.2f}%, "
          f"{share / bare_share:.1f}x; under 5%: {verdict(share < 5)}")


if __name__ == "__main__":
    main()
