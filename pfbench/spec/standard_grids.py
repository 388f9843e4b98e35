"""The grids of the standard problems. These lists are frozen with the set."""

FEEDERS = "case33bw", "case69", "case85", "case118zh", "case136ma", "case533mt_hi"
SMALL = (
    *("case14", "case24_ieee_rts", "case30", "case39", "case57", "case59", "case60nordic"),
    *("case_RTS_GMLC", "case89pegase", "case118", "case145", "case_ACTIVSg200", "case300"),
    "case_ACTIVSg500",
)
# Neighbours in these two lists are different grids, so that any short run of them is varied.
LARGE = (
    *("case1354pegase", "case1888rte", "case_ACTIVSg2000", "case2383wp", "case2848rte"),
    *("case2736sp", "case2869pegase", "case3012wp", "case1951rte", "case2746wop", "case2868rte"),
    *("case3120sp", "case2737sop", "case3375wp", "case2746wp"),
)
HUGE = (
    *("case6468rte", "case9241pegase", "case_ACTIVSg10k", "case6495rte", "case13659pegase"),
    *("case6470rte", "case6515rte"),
)
LARGEST = "case_ACTIVSg25k"

SNAPSHOT_OF = {
    "case1951rte": "case1888rte",
    "case2868rte": "case2848rte",
    **dict.fromkeys(("case6470rte", "case6495rte", "case6515rte"), "case6468rte"),
    **dict.fromkeys(("case2737sop", "case2746wop", "case2746wp"), "case2736sp"),
    **dict.fromkeys(("case3120sp", "case3375wp"), "case3012wp"),
}
"""Cases that are another's network at another time, and so no independent sample."""
