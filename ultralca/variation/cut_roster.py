"""The roster of any graph. One that was cut from a larger file has its share of that file's."""

from dataclasses import replace

from ultralca.graph.junctions import Junctions
from ultralca.graph.pangenome import Pangenome, Whole
from ultralca.variation.paths import fragments
from ultralca.variation.paths.joint_roster import JointRoster, Outline, Share, roster_of_piece
from ultralca.variation.paths.naming import Naming
from ultralca.variation.paths.roster import Roster, make_roster, takes_walks


def roster_of(junctions: Junctions, naming: Naming) -> Roster:
    if (whole := junctions.graph.whole) is None:
        return make_roster(junctions, naming)
    return roster_of_piece(junctions, share_of(whole, JointRoster([outline_of(whole)], naming)))


def has_only_walks(graph: Pangenome, roster: Roster) -> bool:
    """A sample whose paths all lie elsewhere in the file counts too."""
    if graph.whole is None:
        return takes_walks(roster.roles, graph.ranked)
    return bool(roster.share.only_walks)  # type: ignore[attr-defined]


def outline_of(whole: Whole) -> Outline:
    return Outline(**whole.outline)


def share_of(whole: Whole, joint: JointRoster, file: int = 0, *, everyone: bool = False) -> Share:
    """The graph was cut from that `file` of the joint roster."""
    rows = [row for row, _ in whole.pieces]
    share = joint.shares(file, [rows], everyone)[0]
    if not whole.lengths:
        return share
    # Only a whole path shows whether its range is closed, and its fourth field a start.
    placed = fragments.placed(joint.paths_of(file)[0], whole.lengths)
    names = [replace(placed[row], start=placed[row].start + base) for row, base in whole.pieces]
    return share._replace(names=names)
