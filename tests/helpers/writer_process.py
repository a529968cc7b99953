"""Edits a store until it is killed or runs out of room, printing each acknowledged edit.

Edit n adds a flock of birds named after n, and makes the flock before it penguins.
"""

import resource
import signal
import sys
from itertools import count

from rhodf import Reasoner

SIZES = [3, 2500, 5, 1, 40]


def flock(number):
    return [f"http://e/bird-{number}-{n}" for n in range(SIZES[number % len(SIZES)])]


def edit(kb, number):
    birds = [(bird, "a", ":Bird") for bird in flock(number)]
    penguins = [(bird, "a", ":Penguin") for bird in flock(number - 1) if number]
    no_longer = [(bird, "a", ":Bird") for bird, _, _ in penguins]
    if number % 2:
        kb.edit(add=birds + penguins, remove=no_longer)
    else:
        with kb.transaction():
            kb.add(*birds)
            kb.remove(*no_longer)
            kb.add(*penguins)


if __name__ == "__main__":
    folder, first, *room = sys.argv[1:]
    kb = Reasoner(folder)
    if room:
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(room[0]), int(room[0])))
    try:
        for number in count(int(first)):
            edit(kb, number)
            print(number, flush=True)
    except OSError as error:
        sys.exit(f"no room: {error}")
