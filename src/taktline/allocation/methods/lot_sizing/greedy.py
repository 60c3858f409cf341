"""Plans that need no search."""

import numpy as np

from taktline.allocation.methods.lot_sizing.pieces import Ints, Pieces


def due_first(pieces: Pieces) -> Ints:
    """Fill day after day with what is due soonest."""
    made, days = pieces.nothing_made(), len(pieces.room)
    due = (pieces.costs["backlog"][:, 1:] == 0).sum(axis=1)
    queue = np.lexsort((pieces.group, due))
    queue = queue[due[queue] < days]
    for day in range(days):
        free, ready = pieces.room[day].copy(), {-1}
        for batch in queue[(made[queue, -1] > 0) & pieces.allowed[queue, day]].tolist():
            setups = [setup for setup in pieces.needs[batch].tolist() if setup not in ready]
            left, use = free - pieces.setup_use[setups].sum(axis=0), pieces.use[batch]
            if (left >= use).all():
                count = int((left[use > 0] // use[use > 0]).min(initial=made[batch, -1]))
                made[batch, day] = count
                made[batch, -1] -= count
                free = left - count * use
                ready.update(setups)
    return made


def cut_to_fit(pieces: Pieces, made: Ints) -> Ints:
    """Leave unmade what a day has no room for, its smallest batches first."""
    for day in np.flatnonzero((pieces.loads(made) > pieces.room).any(axis=1)).tolist():
        today = made[:, [day, -1]]
        while ((over := pieces.loads(today)[0] - pieces.room[day]) > 0).any():
            batch = int(np.where(today[:, 0] > 0, today[:, 0], np.inf).argmin())
            use, room = pieces.use[batch], int(over.argmax())
            count = min(today[batch, 0], -(-over[room] // use[room])) if use[room] else today[batch, 0]
            today[batch] += (-int(count), int(count))
        made[:, [day, -1]] = today
    return made
