"""What the store's tests share."""

import io

import ultralca
from ultralca.store.access import batches, removal
from ultralca.store.graph import export
from ultralca.store.results import snarls

EVERYTHING = ultralca.Selection(rejected=True)

ALL_RECORDS = """\
H	VN:Z:1.2	RS:Z:ref
H	XX:Z:second header
# a comment
S	a	ACGT	DP:f:1.5	XJ:J:{"a": [1]}
S	01	c
S	1	*	LN:i:7
S	d	GGn
S	e	TT
S	e	TT
S	lone	*
S	tip	A
L	a	+	01	+	0M
L	01	-	a	-	*	RC:i:2
L	a	+	01	+	0M	RC:i:3
L	1	+	a	-	0M
L	d	-	01	-	0M
L	1	-	d	+
L	d	+	e	+	1M	ID:Z:x y
L	e	+	e	+	0M
L	e	+	tip	-	0M
P	p#1#c	a+,01+,d+,e+	0M,0M,1M	XP:i:1
P	jumpy	a+;d+,e+
P	empty	*	*
W	ref	0	chr1	*	*	>a<1>d	XW:Z:w
C	a	+	e	-	1	2M
J	a	+	d	+	10
X	anything	at all
"""


def shrink_batches(set_attribute):
    """So that a small graph takes every route that a large one does."""
    set_attribute(batches, "BATCH_ROWS", 6)
    set_attribute(removal, "_BATCH", 8)
    set_attribute(removal, "_MOST_RELATIONSHIPS", 25)
    set_attribute(export, "PAGE_SEGMENTS", 7)
    set_attribute(snarls, "PAGE_SNARLS", 4)


def written(results, format, selection=EVERYTHING):
    out = io.BytesIO()
    results.write(out, format, selection)
    return out.getvalue().decode()


def value(database, cypher, **parameters):
    ((found,),) = database.query(cypher, parameters).rows
    return found


def operators_of(plan):
    """Every operator of a statement's plan or profile."""
    yield plan
    for child in plan.get("children", ()):
        yield from operators_of(child)


def scan_details(plan):
    """What each scan of a plan reads."""
    scans = (step for step in operators_of(plan) if "Scan" in step["operatorType"])
    return [scan["args"].get("Details", "") for scan in scans]


def edit(database, name, cypher):
    database.query(cypher, {"g": name}, write=True)


def census(database):
    """How many nodes and relationships there are of each kind."""
    nodes = database.query("MATCH (n) RETURN labels(n), count(*)").rows
    relationships = database.query("MATCH ()-[r]->() RETURN type(r), count(*)").rows
    return {":".join(sorted(labels)): count for labels, count in nodes} | dict(relationships)


def snapshot(database, name):
    """Every node of a graph, with its identity, and the relationships that leave it."""
    return database.query(
        """
        MATCH (n) WHERE n.graph = $g OR n.name = $g OR EXISTS { (:UltraLCA {name: $g})-->(n) }
        RETURN elementId(n), n, COLLECT { MATCH (n)-[r]->(o) RETURN [elementId(r), elementId(o)] }
        ORDER BY elementId(n)
        """,
        {"g": name},
    ).rows
