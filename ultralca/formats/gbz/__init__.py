"""GBZ, after SERIALIZATION.md in jltsiren/gbwtgraph, gbwt and simple-sds.

A **node** is a segment or a chopped piece of one, counted from 0 at the file's first id. A
**strand** is `2 * node`, plus 1 in reverse. A strand's **record** lists the strands that follow it,
then which of them each **visit** of a path takes, as **runs** of visits that take the same.
"""
