"""Matching where some components are chosen by size.

A *host* is the measured parts of one assembly. A *filling* is a stack of pieces for each of its other places. An
*option* is a filling that makes a host good. Hosts are formed (hosts), their options listed (fillings), one option
each is chosen within the pieces that can be had (allotment, by greedy, programme or single_pieces, under the
thresholds of the aims), and single pieces are named for it (pieces). Where a kit's stacks are too many to list, the
useful ones are found first (kits, by subset_sum).
"""
