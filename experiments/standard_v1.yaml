# Flat and noisy starts, high R/X, loads near the limit, turned zones, Q limits and outages, mostly
# on small grids. A method that makes its own start solves nearly all, so `pfbench rank` uses
# standard_v2. Outages, phase shifts and added generators are drawn at random, and are not data of
# the real networks.
title: "The standard problems, version 1"
methods: [nr]
tolerances: 1e-8
loading_rule: loads_and_generation
max_iterations: 100
timeout: 600
repeats: 3
parts:
  # Published cases as their files have them, from a flat start.
  - {name: flat_01, cases: case4_dist}
  - {name: flat_02, cases: case4gs}
  - {name: flat_03, cases: case5}
  - {name: flat_04, cases: case5_textbook}
  - {name: flat_05, cases: case6ww}
  - {name: flat_06, cases: case9}
  - {name: flat_07, cases: case9target}
  - {name: flat_08, cases: case10ba}
  - {name: flat_09, cases: case12da}
  - {name: flat_10, cases: case13_ill}
  - {name: flat_11, cases: case14}
  - {name: flat_12, cases: case15da}
  - {name: flat_13, cases: case15nbr}
  - {name: flat_14, cases: case16ci}
  - {name: flat_15, cases: case17me}
  - {name: flat_16, cases: case18}
  - {name: flat_17, cases: case18nbr}
  - {name: flat_18, cases: case20_ill}
  - {name: flat_19, cases: case22}
  - {name: flat_20, cases: case24_ieee_rts}
  - {name: flat_21, cases: case28da}
  - {name: flat_22, cases: case30}
  - {name: flat_23, cases: case_ieee30}
  - {name: flat_24, cases: case33bw}
  - {name: flat_25, cases: case33mg}
  - {name: flat_26, cases: case34sa}
  - {name: flat_27, cases: case39}
  - {name: flat_28, cases: case51ga}
  - {name: flat_29, cases: case51he}
  - {name: flat_30, cases: case57}
  - {name: flat_31, cases: case59}
  - {name: flat_32, cases: case60nordic}
  - {name: flat_33, cases: case69}
  - {name: flat_34, cases: case70da}
  - {name: flat_35, cases: case_RTS_GMLC}
  - {name: flat_36, cases: case74ds}
  - {name: flat_37, cases: case85}
  - {name: flat_38, cases: case89pegase}
  - {name: flat_39, cases: case94pi}
  - {name: flat_40, cases: case118}
  - {name: flat_41, cases: case118zh}
  - {name: flat_42, cases: case136ma}
  - {name: flat_43, cases: case145}
  - {name: flat_44, cases: case_ACTIVSg200}
  - {name: flat_45, cases: case300}
  - {name: flat_46, cases: case_ACTIVSg500}
  - {name: flat_47, cases: case533mt_hi}
  - {name: flat_48, cases: case533mt_lo}
  - {name: flat_49, cases: case1197}
  - {name: flat_50, cases: case1354pegase}
  - {name: flat_51, cases: case1888rte}
  - {name: flat_52, cases: case1951rte}
  - {name: flat_53, cases: case_ACTIVSg2000}
  - {name: flat_54, cases: case2383wp}
  - {name: flat_55, cases: case2736sp}
  - {name: flat_56, cases: case2737sop}
  - {name: flat_57, cases: case2746wop}
  - {name: flat_58, cases: case2746wp}
  - {name: flat_59, cases: case2848rte}
  - {name: flat_60, cases: case2868rte}
  - {name: flat_61, cases: case2869pegase}
  - {name: flat_62, cases: case3012wp}
  - {name: flat_63, cases: case3120sp}
  - {name: flat_64, cases: case3375wp}
  - {name: flat_65, cases: case6468rte}
  - {name: flat_66, cases: case9241pegase}
  - {name: flat_67, cases: case_ACTIVSg10k}
  - {name: flat_68, cases: case13659pegase}
  # The start is the solution plus noise of 0.01 to 1 in angles (rad) and magnitudes (p.u.).
  - {name: noisy_01, cases: case33bw, starts: {perturbed: {sigma: 0.0105, seed: 498952, draw: 0}}}
  - {name: noisy_02, cases: case33bw, starts: {perturbed: {sigma: 0.173, seed: 753122, draw: 0}}}
  - {name: noisy_03, cases: case69, starts: {perturbed: {sigma: 0.0296, seed: 22532, draw: 0}}}
  - {name: noisy_04, cases: case69, starts: {perturbed: {sigma: 0.512, seed: 514147, draw: 0}}}
  - {name: noisy_05, cases: case85, starts: {perturbed: {sigma: 0.0896, seed: 177072, draw: 0}}}
  - {name: noisy_06, cases: case85, starts: {perturbed: {sigma: 0.0152, seed: 858738, draw: 0}}}
  - {name: noisy_07, cases: case118zh, starts: {perturbed: {sigma: 0.263, seed: 319324, draw: 0}}}
  - {name: noisy_08, cases: case118zh, starts: {perturbed: {sigma: 0.0453, seed: 285068, draw: 0}}}
  - {name: noisy_09, cases: case14, starts: {perturbed: {sigma: 0.815, seed: 451214, draw: 0}}}
  - {name: noisy_10, cases: case14, starts: {perturbed: {sigma: 0.133, seed: 732857, draw: 0}}}
  - {name: noisy_11, cases: case14, starts: {perturbed: {sigma: 0.0238, seed: 988633, draw: 0}}}
  - {name: noisy_12, cases: case14, starts: {perturbed: {sigma: 0.405, seed: 21123, draw: 0}}}
  - {name: noisy_13, cases: case24_ieee_rts, starts: {perturbed: {sigma: 0.0675, seed: 736371, draw: 0}}}
  - {name: noisy_14, cases: case24_ieee_rts, starts: {perturbed: {sigma: 0.0115, seed: 443078, draw: 0}}}
  - {name: noisy_15, cases: case24_ieee_rts, starts: {perturbed: {sigma: 0.204, seed: 418541, draw: 0}}}
  - {name: noisy_16, cases: case24_ieee_rts, starts: {perturbed: {sigma: 0.0356, seed: 3245, draw: 0}}}
  - {name: noisy_17, cases: case30, starts: {perturbed: {sigma: 0.592, seed: 173554, draw: 0}}}
  - {name: noisy_18, cases: case30, starts: {perturbed: {sigma: 0.1, seed: 6742, draw: 0}}}
  - {name: noisy_19, cases: case30, starts: {perturbed: {sigma: 0.0173, seed: 120201, draw: 0}}}
  - {name: noisy_20, cases: case30, starts: {perturbed: {sigma: 0.305, seed: 108001, draw: 0}}}
  - {name: noisy_21, cases: case_ieee30, starts: {perturbed: {sigma: 0.0527, seed: 330685, draw: 0}}}
  - {name: noisy_22, cases: case_ieee30, starts: {perturbed: {sigma: 0.91, seed: 736644, draw: 0}}}
  - {name: noisy_23, cases: case_ieee30, starts: {perturbed: {sigma: 0.16, seed: 218705, draw: 0}}}
  - {name: noisy_24, cases: case_ieee30, starts: {perturbed: {sigma: 0.0271, seed: 190879, draw: 0}}}
  - {name: noisy_25, cases: case39, starts: {perturbed: {sigma: 0.473, seed: 689984, draw: 0}}}
  - {name: noisy_26, cases: case39, starts: {perturbed: {sigma: 0.0791, seed: 927052, draw: 0}}}
  - {name: noisy_27, cases: case39, starts: {perturbed: {sigma: 0.0133, seed: 198068, draw: 0}}}
  - {name: noisy_28, cases: case39, starts: {perturbed: {sigma: 0.241, seed: 883428, draw: 0}}}
  - {name: noisy_29, cases: case57, starts: {perturbed: {sigma: 0.0392, seed: 950110, draw: 0}}}
  - {name: noisy_30, cases: case57, starts: {perturbed: {sigma: 0.699, seed: 140835, draw: 0}}}
  - {name: noisy_31, cases: case57, starts: {perturbed: {sigma: 0.121, seed: 566308, draw: 0}}}
  - {name: noisy_32, cases: case57, starts: {perturbed: {sigma: 0.0206, seed: 105420, draw: 0}}}
  - {name: noisy_33, cases: case59, starts: {perturbed: {sigma: 0.357, seed: 476574, draw: 0}}}
  - {name: noisy_34, cases: case59, starts: {perturbed: {sigma: 0.0609, seed: 355451, draw: 0}}}
  - {name: noisy_35, cases: case59, starts: {perturbed: {sigma: 0.0113, seed: 945428, draw: 0}}}
  - {name: noisy_36, cases: case59, starts: {perturbed: {sigma: 0.187, seed: 262205, draw: 0}}}
  - {name: noisy_37, cases: case60nordic, starts: {perturbed: {sigma: 0.0324, seed: 196282, draw: 0}}}
  - {name: noisy_38, cases: case60nordic, starts: {perturbed: {sigma: 0.573, seed: 812188, draw: 0}}}
  - {name: noisy_39, cases: case60nordic, starts: {perturbed: {sigma: 0.0952, seed: 10399, draw: 0}}}
  - {name: noisy_40, cases: case60nordic, starts: {perturbed: {sigma: 0.0163, seed: 431852, draw: 0}}}
  - {name: noisy_41, cases: case_RTS_GMLC, starts: {perturbed: {sigma: 0.293, seed: 632091, draw: 0}}}
  - {name: noisy_42, cases: case_RTS_GMLC, starts: {perturbed: {sigma: 0.0487, seed: 418181, draw: 0}}}
  - {name: noisy_43, cases: case_RTS_GMLC, starts: {perturbed: {sigma: 0.822, seed: 896459, draw: 0}}}
  - {name: noisy_44, cases: case_RTS_GMLC, starts: {perturbed: {sigma: 0.146, seed: 514754, draw: 0}}}
  - {name: noisy_45, cases: case89pegase, starts: {perturbed: {sigma: 0.0251, seed: 884564, draw: 0}}}
  - {name: noisy_46, cases: case89pegase, starts: {perturbed: {sigma: 0.425, seed: 5216, draw: 0}}}
  - {name: noisy_47, cases: case89pegase, starts: {perturbed: {sigma: 0.0738, seed: 340670, draw: 0}}}
  - {name: noisy_48, cases: case89pegase, starts: {perturbed: {sigma: 0.0125, seed: 695880, draw: 0}}}
  - {name: noisy_49, cases: case118, starts: {perturbed: {sigma: 0.222, seed: 990248, draw: 0}}}
  - {name: noisy_50, cases: case118, starts: {perturbed: {sigma: 0.0384, seed: 513573, draw: 0}}}
  - {name: noisy_51, cases: case118, starts: {perturbed: {sigma: 0.631, seed: 911249, draw: 0}}}
  - {name: noisy_52, cases: case118, starts: {perturbed: {sigma: 0.111, seed: 460313, draw: 0}}}
  - {name: noisy_53, cases: case_ACTIVSg200, starts: {perturbed: {sigma: 0.0185, seed: 116371, draw: 0}}}
  - {name: noisy_54, cases: case_ACTIVSg200, starts: {perturbed: {sigma: 0.336, seed: 371868, draw: 0}}}
  - {name: noisy_55, cases: case_ACTIVSg200, starts: {perturbed: {sigma: 0.0554, seed: 512063, draw: 0}}}
  - {name: noisy_56, cases: case_ACTIVSg200, starts: {perturbed: {sigma: 0.942, seed: 249048, draw: 0}}}
  - {name: noisy_57, cases: case300, starts: {perturbed: {sigma: 0.162, seed: 956761, draw: 0}}}
  - {name: noisy_58, cases: case300, starts: {perturbed: {sigma: 0.0279, seed: 331541, draw: 0}}}
  - {name: noisy_59, cases: case300, starts: {perturbed: {sigma: 0.49, seed: 176982, draw: 0}}}
  - {name: noisy_60, cases: case300, starts: {perturbed: {sigma: 0.0844, seed: 265413, draw: 0}}}
  - {name: noisy_61, cases: case_ACTIVSg500, starts: {perturbed: {sigma: 0.0142, seed: 526713, draw: 0}}}
  - {name: noisy_62, cases: case_ACTIVSg500, starts: {perturbed: {sigma: 0.25, seed: 736778, draw: 0}}}
  - {name: noisy_63, cases: case_ACTIVSg500, starts: {perturbed: {sigma: 0.0433, seed: 936341, draw: 0}}}
  - {name: noisy_64, cases: case_ACTIVSg500, starts: {perturbed: {sigma: 0.746, seed: 577286, draw: 0}}}
  - {name: noisy_65, cases: case1354pegase, starts: {perturbed: {sigma: 0.124, seed: 879348, draw: 0}}}
  - {name: noisy_66, cases: case1888rte, starts: {perturbed: {sigma: 0.0224, seed: 992089, draw: 0}}}
  - {name: noisy_67, cases: case_ACTIVSg2000, starts: {perturbed: {sigma: 0.386, seed: 76262, draw: 0}}}
  - {name: noisy_68, cases: case2383wp, starts: {perturbed: {sigma: 0.066, seed: 974799, draw: 0}}}
  # R/X is multiplied by 2 or more: by up to 30 on meshed grids, and 100 on feeders.
  - {name: rx_01, cases: case33bw, rx_scalings: {r: 1.34, x: 0.64}, loading_levels: {of_max: 0.75}}
  - {name: rx_02, cases: case33bw, rx_scalings: {r: 8.46, x: 0.376}, loading_levels: {of_max: 0.9141}, starts: {perturbed: {sigma: 0.08, seed: 649420, draw: 0}}}
  - {name: rx_03, cases: case69, rx_scalings: {r: 1.48, x: 0.285}, loading_levels: {of_max: 0.9592}}
  - {name: rx_04, cases: case69, rx_scalings: {r: 13.5, x: 0.232}, loading_levels: {of_max: 0.822}, starts: {perturbed: {sigma: 0.0178, seed: 153508, draw: 0}}}
  - {name: rx_05, cases: case85, rx_scalings: {r: 2.45, x: 0.187}, loading_levels: {of_max: 0.976}}
  - {name: rx_06, cases: case85, rx_scalings: {r: 1.5, x: 0.507}, loading_levels: {of_max: 0.921}, starts: {perturbed: {sigma: 0.142, seed: 619392, draw: 0}}}
  - {name: rx_07, cases: case118zh, rx_scalings: {r: 13.6, x: 0.421}, loading_levels: {of_max: 0.9774}}
  - {name: rx_08, cases: case118zh, rx_scalings: {r: 3.49, x: 0.487}, loading_levels: {of_max: 0.9019}, starts: {perturbed: {sigma: 0.468, seed: 628496, draw: 0}}}
  - {name: rx_09, cases: case14, rx_scalings: {r: 3.06, x: 0.175}, loading_levels: {of_max: 0.766}}
  - {name: rx_10, cases: case14, rx_scalings: {r: 1.53, x: 0.211}, loading_levels: {of_max: 0.753}, starts: {perturbed: {sigma: 0.209, seed: 467161, draw: 0}}}
  - {name: rx_11, cases: case14, rx_scalings: {r: 1.29, x: 0.415}, loading_levels: {of_max: 0.717}}
  - {name: rx_12, cases: case14, rx_scalings: {r: 2.34, x: 0.187}, loading_levels: {of_max: 0.9026}, starts: {perturbed: {sigma: 0.0448, seed: 150151, draw: 0}}}
  - {name: rx_13, cases: case24_ieee_rts, rx_scalings: {r: 2.04, x: 0.434}, loading_levels: {of_max: 0.9419}}
  - {name: rx_14, cases: case24_ieee_rts, rx_scalings: {r: 1.19, x: 0.55}, loading_levels: {of_max: 0.9018}, starts: {perturbed: {sigma: 0.237, seed: 703843, draw: 0}}}
  - {name: rx_15, cases: case24_ieee_rts, rx_scalings: {r: 4.65, x: 0.629}, loading_levels: {of_max: 0.9311}}
  - {name: rx_16, cases: case24_ieee_rts, rx_scalings: {r: 2.48, x: 0.709}, loading_levels: {of_max: 0.668}, starts: {perturbed: {sigma: 0.0446, seed: 37157, draw: 0}}}
  - {name: rx_17, cases: case30, rx_scalings: {r: 2.13, x: 0.0944}, loading_levels: {of_max: 0.9436}}
  - {name: rx_18, cases: case30, rx_scalings: {r: 4.08, x: 0.514}, loading_levels: {of_max: 0.828}, starts: {perturbed: {sigma: 0.339, seed: 989638, draw: 0}}}
  - {name: rx_19, cases: case30, rx_scalings: {r: 1.25, x: 0.443}, loading_levels: {of_max: 0.784}}
  - {name: rx_20, cases: case30, rx_scalings: {r: 2.72, x: 0.179}, loading_levels: {of_max: 0.705}, starts: {perturbed: {sigma: 0.0293, seed: 509294, draw: 0}}}
  - {name: rx_21, cases: case_ieee30, rx_scalings: {r: 3.35, x: 0.816}, loading_levels: {of_max: 0.501}}
  - {name: rx_22, cases: case_ieee30, rx_scalings: {r: 13.8, x: 0.95}, loading_levels: {of_max: 0.9142}, starts: {perturbed: {sigma: 0.171, seed: 66033, draw: 0}}}
  - {name: rx_23, cases: case_ieee30, rx_scalings: {r: 1.77, x: 0.268}, loading_levels: {of_max: 0.9208}}
  - {name: rx_24, cases: case_ieee30, rx_scalings: {r: 1.3, x: 0.426}, loading_levels: {of_max: 0.9546}, starts: {perturbed: {sigma: 0.0294, seed: 589932, draw: 0}}}
  - {name: rx_25, cases: case39, rx_scalings: {r: 3.48, x: 0.187}, loading_levels: {of_max: 0.9361}}
  - {name: rx_26, cases: case39, rx_scalings: {r: 3.86, x: 0.57}, loading_levels: {of_max: 0.822}, starts: {perturbed: {sigma: 0.0174, seed: 947567, draw: 0}}}
  - {name: rx_27, cases: case39, rx_scalings: {r: 1.32, x: 0.553}, loading_levels: {of_max: 0.805}}
  - {name: rx_28, cases: case39, rx_scalings: {r: 10.6, x: 0.835}, loading_levels: {of_max: 0.792}, starts: {perturbed: {sigma: 0.118, seed: 84854, draw: 0}}}
  - {name: rx_29, cases: case57, rx_scalings: {r: 2.55, x: 0.751}, loading_levels: {of_max: 0.9704}}
  - {name: rx_30, cases: case57, rx_scalings: {r: 4.08, x: 0.396}, loading_levels: {of_max: 0.9698}, starts: {perturbed: {sigma: 0.0425, seed: 720583, draw: 0}}}
  - {name: rx_31, cases: case57, rx_scalings: {r: 2.63, x: 0.507}, loading_levels: {of_max: 0.9606}}
  - {name: rx_32, cases: case57, rx_scalings: {r: 1.93, x: 0.725}, loading_levels: {of_max: 0.9684}, starts: {perturbed: {sigma: 0.201, seed: 991703, draw: 0}}}
  - {name: rx_33, cases: case59, rx_scalings: {r: 6.33, x: 0.789}, loading_levels: {of_max: 0.9425}}
  - {name: rx_34, cases: case59, rx_scalings: {r: 1.56, x: 0.383}, loading_levels: {of_max: 0.9533}, starts: {perturbed: {sigma: 0.0231, seed: 453303, draw: 0}}}
  - {name: rx_35, cases: case59, rx_scalings: {r: 1.26, x: 0.61}, loading_levels: {of_max: 0.9604}}
  - {name: rx_36, cases: case59, rx_scalings: {r: 6.03, x: 0.964}, loading_levels: {of_max: 0.509}, starts: {perturbed: {sigma: 0.473, seed: 122639, draw: 0}}}
  - {name: rx_37, cases: case60nordic, rx_scalings: {r: 1.3, x: 0.39}, loading_levels: {of_max: 0.761}}
  - {name: rx_38, cases: case60nordic, rx_scalings: {r: 3.63, x: 0.313}, loading_levels: {of_max: 0.9095}, starts: {perturbed: {sigma: 0.0445, seed: 325265, draw: 0}}}
  - {name: rx_39, cases: case60nordic, rx_scalings: {r: 1.42, x: 0.26}, loading_levels: {of_max: 0.849}}
  - {name: rx_40, cases: case60nordic, rx_scalings: {r: 1.36, x: 0.536}, loading_levels: {of_max: 0.859}, starts: {perturbed: {sigma: 0.109, seed: 422796, draw: 0}}}
  - {name: rx_41, cases: case_RTS_GMLC, rx_scalings: {r: 1.64, x: 0.223}, loading_levels: {of_max: 0.847}}
  - {name: rx_42, cases: case_RTS_GMLC, rx_scalings: {r: 1.59, x: 0.425}, loading_levels: {of_max: 0.743}, starts: {perturbed: {sigma: 0.0523, seed: 452080, draw: 0}}}
  - {name: rx_43, cases: case_RTS_GMLC, rx_scalings: {r: 2.12, x: 0.187}, loading_levels: {of_max: 0.9763}}
  - {name: rx_44, cases: case_RTS_GMLC, rx_scalings: {r: 2.71, x: 0.483}, loading_levels: {of_max: 0.823}, starts: {perturbed: {sigma: 0.15, seed: 785408, draw: 0}}}
  - {name: rx_45, cases: case89pegase, rx_scalings: {r: 1.95, x: 0.618}, loading_levels: {of_max: 0.721}}
  - {name: rx_46, cases: case89pegase, rx_scalings: {r: 8.97, x: 0.675}, loading_levels: {of_max: 0.9194}, starts: {perturbed: {sigma: 0.44, seed: 548909, draw: 0}}}
  - {name: rx_47, cases: case89pegase, rx_scalings: {r: 1.47, x: 0.273}, loading_levels: {of_max: 0.648}}
  - {name: rx_48, cases: case89pegase, rx_scalings: {r: 1.5, x: 0.669}, loading_levels: {of_max: 0.883}, starts: {perturbed: {sigma: 0.0111, seed: 951099, draw: 0}}}
  - {name: rx_49, cases: case118, rx_scalings: {r: 1.6, x: 0.271}, loading_levels: {of_max: 0.813}}
  - {name: rx_50, cases: case118, rx_scalings: {r: 1.76, x: 0.562}, loading_levels: {of_max: 0.9381}, starts: {perturbed: {sigma: 0.214, seed: 256035, draw: 0}}}
  - {name: rx_51, cases: case118, rx_scalings: {r: 1.87, x: 0.217}, loading_levels: {of_max: 0.719}}
  - {name: rx_52, cases: case118, rx_scalings: {r: 1.46, x: 0.312}, loading_levels: {of_max: 0.887}, starts: {perturbed: {sigma: 0.0408, seed: 233812, draw: 0}}}
  - {name: rx_53, cases: case_ACTIVSg200, rx_scalings: {r: 1.24, x: 0.448}, loading_levels: {of_max: 0.893}}
  - {name: rx_54, cases: case_ACTIVSg200, rx_scalings: {r: 1.73, x: 0.149}, loading_levels: {of_max: 0.9328}, starts: {perturbed: {sigma: 0.156, seed: 525071, draw: 0}}}
  - {name: rx_55, cases: case_ACTIVSg200, rx_scalings: {r: 4.69, x: 0.972}, loading_levels: {of_max: 0.835}}
  - {name: rx_56, cases: case_ACTIVSg200, rx_scalings: {r: 18.6, x: 0.959}, loading_levels: {of_max: 0.807}, starts: {perturbed: {sigma: 0.037, seed: 850717, draw: 0}}}
  - {name: rx_57, cases: case300, rx_scalings: {r: 2.16, x: 0.619}, loading_levels: {of_max: 0.802}}
  - {name: rx_58, cases: case300, rx_scalings: {r: 1.77, x: 0.714}, loading_levels: {of_max: 0.748}, starts: {perturbed: {sigma: 0.024, seed: 310597, draw: 0}}}
  - {name: rx_59, cases: case300, rx_scalings: {r: 2.67, x: 0.619}, loading_levels: {of_max: 0.705}}
  - {name: rx_60, cases: case300, rx_scalings: {r: 1.7, x: 0.554}, loading_levels: {of_max: 0.899}, starts: {perturbed: {sigma: 0.0627, seed: 224744, draw: 0}}}
  - {name: rx_61, cases: case_ACTIVSg500, rx_scalings: {r: 2.29, x: 0.957}, loading_levels: {of_max: 0.9587}}
  - {name: rx_62, cases: case_ACTIVSg500, rx_scalings: {r: 2.49, x: 0.246}, loading_levels: {of_max: 0.9668}, starts: {perturbed: {sigma: 0.251, seed: 964576, draw: 0}}}
  - {name: rx_63, cases: case_ACTIVSg500, rx_scalings: {r: 2.53, x: 0.61}, loading_levels: {of_max: 0.9042}}
  - {name: rx_64, cases: case_ACTIVSg500, rx_scalings: {r: 2.44, x: 0.144}, loading_levels: {of_max: 0.899}, starts: {perturbed: {sigma: 0.264, seed: 519504, draw: 0}}}
  - {name: rx_65, cases: case1354pegase, rx_scalings: {r: 2.29, x: 0.375}, loading_levels: {of_max: 0.836}}
  - {name: rx_66, cases: case1888rte, rx_scalings: {r: 1.76, x: 0.628}, loading_levels: {of_max: 0.694}, starts: {perturbed: {sigma: 0.0338, seed: 741781, draw: 0}}}
  - {name: rx_67, cases: case_ACTIVSg2000, rx_scalings: {r: 2.66, x: 0.558}, loading_levels: {of_max: 0.947}}
  - {name: rx_68, cases: case2383wp, rx_scalings: {r: 2.22, x: 0.53}, loading_levels: {of_max: 0.9795}, starts: {perturbed: {sigma: 0.0111, seed: 737735, draw: 0}}}
  # The load is 99 to 99.999 % of the most that the grid can carry.
  - {name: limit_01, cases: case33bw, loading_levels: {of_max: 0.9904}}
  - {name: limit_02, cases: case33bw, loading_levels: {of_max: 0.999865}, starts: {perturbed: {sigma: 0.038, seed: 235491, draw: 0}}}
  - {name: limit_03, cases: case69, loading_levels: {of_max: 0.99818}}
  - {name: limit_04, cases: case69, loading_levels: {of_max: 0.9999739}, starts: {perturbed: {sigma: 0.019, seed: 622876, draw: 0}}}
  - {name: limit_05, cases: case85, loading_levels: {of_max: 0.999628}}
  - {name: limit_06, cases: case85, loading_levels: {of_max: 0.99492}, starts: {perturbed: {sigma: 0.0232, seed: 826162, draw: 0}}}
  - {name: limit_07, cases: case118zh, loading_levels: {of_max: 0.999926}}
  - {name: limit_08, cases: case118zh, loading_levels: {of_max: 0.99897}, starts: {perturbed: {sigma: 0.0122, seed: 293202, draw: 0}}}
  - {name: limit_09, cases: case14, loading_levels: {of_max: 0.9999854}}
  - {name: limit_10, cases: case14, loading_levels: {of_max: 0.9998}, starts: {perturbed: {sigma: 0.0117, seed: 359511, draw: 0}}}
  - {name: limit_11, cases: case14, loading_levels: {of_max: 0.99713}}
  - {name: limit_12, cases: case14, loading_levels: {of_max: 0.9999602}, starts: {perturbed: {sigma: 0.308, seed: 689930, draw: 0}}}
  - {name: limit_13, cases: case24_ieee_rts, loading_levels: {of_max: 0.999469}}
  - {name: limit_14, cases: case24_ieee_rts, loading_levels: {of_max: 0.99227}, starts: {perturbed: {sigma: 0.412, seed: 933497, draw: 0}}}
  - {name: limit_15, cases: case24_ieee_rts, loading_levels: {of_max: 0.999895}}
  - {name: limit_16, cases: case24_ieee_rts, loading_levels: {of_max: 0.99853}, starts: {perturbed: {sigma: 0.0526, seed: 545844, draw: 0}}}
  - {name: limit_17, cases: case30, loading_levels: {of_max: 0.9999783}}
  - {name: limit_18, cases: case30, loading_levels: {of_max: 0.999691}, starts: {perturbed: {sigma: 0.342, seed: 187056, draw: 0}}}
  - {name: limit_19, cases: case30, loading_levels: {of_max: 0.99583}}
  - {name: limit_20, cases: case30, loading_levels: {of_max: 0.9999405}, starts: {perturbed: {sigma: 0.277, seed: 937824, draw: 0}}}
  - {name: limit_21, cases: case_ieee30, loading_levels: {of_max: 0.999136}}
  - {name: limit_22, cases: case_ieee30, loading_levels: {of_max: 0.9999883}, starts: {perturbed: {sigma: 0.0562, seed: 27812, draw: 0}}}
  - {name: limit_23, cases: case_ieee30, loading_levels: {of_max: 0.999841}}
  - {name: limit_24, cases: case_ieee30, loading_levels: {of_max: 0.99768}, starts: {perturbed: {sigma: 0.0296, seed: 353443, draw: 0}}}
  - {name: limit_25, cases: case39, loading_levels: {of_max: 0.9999664}}
  - {name: limit_26, cases: case39, loading_levels: {of_max: 0.999539}, starts: {perturbed: {sigma: 0.238, seed: 809509, draw: 0}}}
  - {name: limit_27, cases: case39, loading_levels: {of_max: 0.99355}}
  - {name: limit_28, cases: case39, loading_levels: {of_max: 0.9999126}, starts: {perturbed: {sigma: 0.128, seed: 343525, draw: 0}}}
  - {name: limit_29, cases: case57, loading_levels: {of_max: 0.99869}}
  - {name: limit_30, cases: case57, loading_levels: {of_max: 0.9999824}, starts: {perturbed: {sigma: 0.02, seed: 191093, draw: 0}}}
  - {name: limit_31, cases: case57, loading_levels: {of_max: 0.999758}}
  - {name: limit_32, cases: case57, loading_levels: {of_max: 0.9964}, starts: {perturbed: {sigma: 0.0315, seed: 20271, draw: 0}}}
  - {name: limit_33, cases: case59, loading_levels: {of_max: 0.9999495}}
  - {name: limit_34, cases: case59, loading_levels: {of_max: 0.999307}, starts: {perturbed: {sigma: 0.0112, seed: 619885, draw: 0}}}
  - {name: limit_35, cases: case59, loading_levels: {of_max: 0.99155}}
  - {name: limit_36, cases: case59, loading_levels: {of_max: 0.999878}, starts: {perturbed: {sigma: 0.0208, seed: 670281, draw: 0}}}
  - {name: limit_37, cases: case60nordic, loading_levels: {of_max: 0.99836}}
  - {name: limit_38, cases: case60nordic, loading_levels: {of_max: 0.9999764}, starts: {perturbed: {sigma: 0.0139, seed: 721171, draw: 0}}}
  - {name: limit_39, cases: case60nordic, loading_levels: {of_max: 0.999658}}
  - {name: limit_40, cases: case60nordic, loading_levels: {of_max: 0.99551}, starts: {perturbed: {sigma: 0.0755, seed: 606516, draw: 0}}}
  - {name: limit_41, cases: case_RTS_GMLC, loading_levels: {of_max: 0.9999373}}
  - {name: limit_42, cases: case_RTS_GMLC, loading_levels: {of_max: 0.999044}, starts: {perturbed: {sigma: 0.481, seed: 838416, draw: 0}}}
  - {name: limit_43, cases: case_RTS_GMLC, loading_levels: {of_max: 0.999987}}
  - {name: limit_44, cases: case_RTS_GMLC, loading_levels: {of_max: 0.999827}, starts: {perturbed: {sigma: 0.0178, seed: 239533, draw: 0}}}
  - {name: limit_45, cases: case89pegase, loading_levels: {of_max: 0.99735}}
  - {name: limit_46, cases: case89pegase, loading_levels: {of_max: 0.9999634}, starts: {perturbed: {sigma: 0.0187, seed: 977702, draw: 0}}}
  - {name: limit_47, cases: case89pegase, loading_levels: {of_max: 0.999524}}
  - {name: limit_48, cases: case89pegase, loading_levels: {of_max: 0.99269}, starts: {perturbed: {sigma: 0.36, seed: 108391, draw: 0}}}
  - {name: limit_49, cases: case118, loading_levels: {of_max: 0.999901}}
  - {name: limit_50, cases: case118, loading_levels: {of_max: 0.9986}, starts: {perturbed: {sigma: 0.471, seed: 640017, draw: 0}}}
  - {name: limit_51, cases: case118, loading_levels: {of_max: 0.9999802}}
  - {name: limit_52, cases: case118, loading_levels: {of_max: 0.999733}, starts: {perturbed: {sigma: 0.0706, seed: 107037, draw: 0}}}
  - {name: limit_53, cases: case_ACTIVSg200, loading_levels: {of_max: 0.99633}}
  - {name: limit_54, cases: case_ACTIVSg200, loading_levels: {of_max: 0.9999447}, starts: {perturbed: {sigma: 0.018, seed: 67147, draw: 0}}}
  - {name: limit_55, cases: case_ACTIVSg200, loading_levels: {of_max: 0.999236}}
  - {name: limit_56, cases: case_ACTIVSg200, loading_levels: {of_max: 0.9999891}, starts: {perturbed: {sigma: 0.135, seed: 400378, draw: 0}}}
  - {name: limit_57, cases: case300, loading_levels: {of_max: 0.999852}}
  - {name: limit_58, cases: case300, loading_levels: {of_max: 0.99802}, starts: {perturbed: {sigma: 0.39, seed: 610574, draw: 0}}}
  - {name: limit_59, cases: case300, loading_levels: {of_max: 0.9999701}}
  - {name: limit_60, cases: case300, loading_levels: {of_max: 0.999601}, starts: {perturbed: {sigma: 0.011, seed: 665902, draw: 0}}}
  - {name: limit_61, cases: case_ACTIVSg500, loading_levels: {of_max: 0.99433}}
  - {name: limit_62, cases: case_ACTIVSg500, loading_levels: {of_max: 0.9999187}, starts: {perturbed: {sigma: 0.0851, seed: 998135, draw: 0}}}
  - {name: limit_63, cases: case_ACTIVSg500, loading_levels: {of_max: 0.9989}}
  - {name: limit_64, cases: case_ACTIVSg500, loading_levels: {of_max: 0.9999834}, starts: {perturbed: {sigma: 0.0126, seed: 883226, draw: 0}}}
  - {name: limit_65, cases: case1354pegase, loading_levels: {of_max: 0.999776}}
  - {name: limit_66, cases: case1888rte, loading_levels: {of_max: 0.99686}, starts: {perturbed: {sigma: 0.123, seed: 971891, draw: 0}}}
  - {name: limit_67, cases: case_ACTIVSg2000, loading_levels: {of_max: 0.9999568}}
  - {name: limit_68, cases: case2383wp, loading_levels: {of_max: 0.999414}, starts: {perturbed: {sigma: 0.0178, seed: 181077, draw: 0}}}
  # Zones of the grid are turned by phase shifts of up to 180°, which the flat start ignores.
  - {name: shift_01, cases: case33bw, changes: {shifted_zones: {count: 8, degrees: 10.2}, seed: 596280}}
  - {name: shift_02, cases: case33bw, changes: {shifted_zones: {count: 5, degrees: 61.2}, seed: 170928}}
  - {name: shift_03, cases: case69, changes: {shifted_zones: {count: 4, degrees: 20.2}, seed: 21450}}
  - {name: shift_04, cases: case69, changes: {shifted_zones: {count: 7, degrees: 121.0}, seed: 860887}}
  - {name: shift_05, cases: case85, changes: {shifted_zones: {count: 1, degrees: 40.1}, seed: 146319}}
  - {name: shift_06, cases: case85, changes: {shifted_zones: {count: 10, degrees: 13.1}, seed: 407062}}
  - {name: shift_07, cases: case118zh, changes: {shifted_zones: {count: 6, degrees: 78.8}, seed: 655488}}
  - {name: shift_08, cases: case118zh, changes: {shifted_zones: {count: 7, degrees: 26.5}, seed: 561905}}
  - {name: shift_09, cases: case14, changes: {shifted_zones: {count: 6, degrees: 152.0}, seed: 986224}}
  - {name: shift_10, cases: case14, changes: {shifted_zones: {count: 9, degrees: 52.2}, seed: 517661}}
  - {name: shift_11, cases: case14, changes: {shifted_zones: {count: 3, degrees: 17.2}, seed: 998688}}
  - {name: shift_12, cases: case14, changes: {shifted_zones: {count: 2, degrees: 102.0}, seed: 9917}}
  - {name: shift_13, cases: case24_ieee_rts, changes: {shifted_zones: {count: 2, degrees: 34.0}, seed: 388707}}
  - {name: shift_14, cases: case24_ieee_rts, changes: {shifted_zones: {count: 10, degrees: 11.3}, seed: 690861}}
  - {name: shift_15, cases: case24_ieee_rts, changes: {shifted_zones: {count: 8, degrees: 66.5}, seed: 268423}}
  - {name: shift_16, cases: case24_ieee_rts, changes: {shifted_zones: {count: 3, degrees: 21.9}, seed: 472640}}
  - {name: shift_17, cases: case30, changes: {shifted_zones: {count: 10, degrees: 129.0}, seed: 130728}}
  - {name: shift_18, cases: case30, changes: {shifted_zones: {count: 10, degrees: 43.2}, seed: 308161}}
  - {name: shift_19, cases: case30, changes: {shifted_zones: {count: 9, degrees: 14.5}, seed: 291113}}
  - {name: shift_20, cases: case30, changes: {shifted_zones: {count: 1, degrees: 84.4}, seed: 369993}}
  - {name: shift_21, cases: case_ieee30, changes: {shifted_zones: {count: 10, degrees: 28.4}, seed: 457326}}
  - {name: shift_22, cases: case_ieee30, changes: {shifted_zones: {count: 8, degrees: 169.0}, seed: 953369}}
  - {name: shift_23, cases: case_ieee30, changes: {shifted_zones: {count: 7, degrees: 56.1}, seed: 848837}}
  - {name: shift_24, cases: case_ieee30, changes: {shifted_zones: {count: 7, degrees: 18.6}, seed: 414452}}
  - {name: shift_25, cases: case39, changes: {shifted_zones: {count: 2, degrees: 112.0}, seed: 906550}}
  - {name: shift_26, cases: case39, changes: {shifted_zones: {count: 3, degrees: 37.1}, seed: 590118}}
  - {name: shift_27, cases: case39, changes: {shifted_zones: {count: 10, degrees: 11.9}, seed: 338275}}
  - {name: shift_28, cases: case39, changes: {shifted_zones: {count: 3, degrees: 72.4}, seed: 691665}}
  - {name: shift_29, cases: case57, changes: {shifted_zones: {count: 5, degrees: 23.6}, seed: 577147}}
  - {name: shift_30, cases: case57, changes: {shifted_zones: {count: 4, degrees: 144.0}, seed: 173031}}
  - {name: shift_31, cases: case57, changes: {shifted_zones: {count: 5, degrees: 46.4}, seed: 267173}}
  - {name: shift_32, cases: case57, changes: {shifted_zones: {count: 6, degrees: 16.0}, seed: 797943}}
  - {name: shift_33, cases: case59, changes: {shifted_zones: {count: 5, degrees: 93.4}, seed: 711067}}
  - {name: shift_34, cases: case59, changes: {shifted_zones: {count: 9, degrees: 30.8}, seed: 814236}}
  - {name: shift_35, cases: case59, changes: {shifted_zones: {count: 2, degrees: 10.9}, seed: 610825}}
  - {name: shift_36, cases: case59, changes: {shifted_zones: {count: 4, degrees: 63.2}, seed: 786569}}
  - {name: shift_37, cases: case60nordic, changes: {shifted_zones: {count: 4, degrees: 20.8}, seed: 413264}}
  - {name: shift_38, cases: case60nordic, changes: {shifted_zones: {count: 8, degrees: 126.0}, seed: 384809}}
  - {name: shift_39, cases: case60nordic, changes: {shifted_zones: {count: 9, degrees: 40.7}, seed: 925397}}
  - {name: shift_40, cases: case60nordic, changes: {shifted_zones: {count: 7, degrees: 13.6}, seed: 337612}}
  - {name: shift_41, cases: case_RTS_GMLC, changes: {shifted_zones: {count: 8, degrees: 82.7}, seed: 238424}}
  - {name: shift_42, cases: case_RTS_GMLC, changes: {shifted_zones: {count: 7, degrees: 27.5}, seed: 309964}}
  - {name: shift_43, cases: case_RTS_GMLC, changes: {shifted_zones: {count: 2, degrees: 160.0}, seed: 258006}}
  - {name: shift_44, cases: case_RTS_GMLC, changes: {shifted_zones: {count: 10, degrees: 53.6}, seed: 713133}}
  - {name: shift_45, cases: case89pegase, changes: {shifted_zones: {count: 3, degrees: 17.7}, seed: 598541}}
  - {name: shift_46, cases: case89pegase, changes: {shifted_zones: {count: 5, degrees: 104.0}, seed: 394954}}
  - {name: shift_47, cases: case89pegase, changes: {shifted_zones: {count: 7, degrees: 35.7}, seed: 463319}}
  - {name: shift_48, cases: case89pegase, changes: {shifted_zones: {count: 10, degrees: 11.4}, seed: 307787}}
  - {name: shift_49, cases: case118, changes: {shifted_zones: {count: 6, degrees: 67.8}, seed: 1566}}
  - {name: shift_50, cases: case118, changes: {shifted_zones: {count: 1, degrees: 22.8}, seed: 594519}}
  - {name: shift_51, cases: case118, changes: {shifted_zones: {count: 10, degrees: 135.0}, seed: 358907}}
  - {name: shift_52, cases: case118, changes: {shifted_zones: {count: 7, degrees: 45.3}, seed: 455830}}
  - {name: shift_53, cases: case_ACTIVSg200, changes: {shifted_zones: {count: 7, degrees: 15.2}, seed: 355582}}
  - {name: shift_54, cases: case_ACTIVSg200, changes: {shifted_zones: {count: 8, degrees: 90.7}, seed: 879312}}
  - {name: shift_55, cases: case_ACTIVSg200, changes: {shifted_zones: {count: 6, degrees: 30.1}, seed: 119608}}
  - {name: shift_56, cases: case_ACTIVSg200, changes: {shifted_zones: {count: 10, degrees: 175.0}, seed: 989483}}
  - {name: shift_57, cases: case300, changes: {shifted_zones: {count: 7, degrees: 59.4}, seed: 718316}}
  - {name: shift_58, cases: case300, changes: {shifted_zones: {count: 6, degrees: 19.1}, seed: 438890}}
  - {name: shift_59, cases: case300, changes: {shifted_zones: {count: 4, degrees: 115.0}, seed: 577858}}
  - {name: shift_60, cases: case300, changes: {shifted_zones: {count: 10, degrees: 38.9}, seed: 839824}}
  - {name: shift_61, cases: case_ACTIVSg500, changes: {shifted_zones: {count: 2, degrees: 12.5}, seed: 542111}}
  - {name: shift_62, cases: case_ACTIVSg500, changes: {shifted_zones: {count: 5, degrees: 75.0}, seed: 42409}}
  - {name: shift_63, cases: case_ACTIVSg500, changes: {shifted_zones: {count: 5, degrees: 24.6}, seed: 894506}}
  - {name: shift_64, cases: case_ACTIVSg500, changes: {shifted_zones: {count: 5, degrees: 152.0}, seed: 803375}}
  - {name: shift_65, cases: case1354pegase, changes: {shifted_zones: {count: 10, degrees: 49.8}, seed: 385394}}
  - {name: shift_66, cases: case1888rte, changes: {shifted_zones: {count: 2, degrees: 16.4}, seed: 154947}}
  - {name: shift_67, cases: case_ACTIVSg2000, changes: {shifted_zones: {count: 3, degrees: 95.5}, seed: 186571}}
  - {name: shift_68, cases: case2383wp, changes: {shifted_zones: {count: 9, degrees: 32.1}, seed: 182242}}
  # Reactive limits are enforced, on transmission grids and on feeders with added generators.
  - {name: qlimits_01, cases: case12da, changes: {added_generators: {count: 10, p: 0.597, q: 1.04}, seed: 151104}, loading_levels: {of_limited_max: 0.249}, q_limits: {release: true, slack: free}}
  - {name: qlimits_02, cases: case12da, changes: {added_generators: {count: 6, p: 0.385, q: 1.25}, seed: 101106}, loading_levels: {of_limited_max: 0.964}, q_limits: {release: true, slack: free}}
  - {name: qlimits_03, cases: case12da, changes: {added_generators: {count: 3, p: 1.16, q: 0.487}, seed: 143998}, loading_levels: {of_limited_max: 0.771}, q_limits: {release: true, slack: free}}
  - {name: qlimits_04, cases: case15da, changes: {added_generators: {count: 6, p: 0.368, q: 1.16}, seed: 307344}, loading_levels: {of_limited_max: 0.9897}, q_limits: {release: true, slack: free}}
  - {name: qlimits_05, cases: case15da, changes: {added_generators: {count: 6, p: 1.02, q: 1.12}, seed: 357301}, loading_levels: {of_limited_max: 0.93}, q_limits: {release: true, slack: free}}
  - {name: qlimits_06, cases: case15da, changes: {added_generators: {count: 4, p: 0.371, q: 0.345}, seed: 394807}, loading_levels: {of_limited_max: 0.516}, q_limits: {release: true, slack: free}}
  - {name: qlimits_07, cases: case22, changes: {added_generators: {count: 9, p: 0.49, q: 1.01}, seed: 765783}, loading_levels: {of_limited_max: 0.9786}, q_limits: {release: true, slack: free}}
  - {name: qlimits_08, cases: case22, changes: {added_generators: {count: 3, p: 0.355, q: 0.533}, seed: 176351}, loading_levels: {of_limited_max: 0.855}, q_limits: {release: true, slack: free}}
  - {name: qlimits_09, cases: case22, changes: {added_generators: {count: 5, p: 1.23, q: 0.658}, seed: 6646}, loading_levels: {of_limited_max: 0.99349}, q_limits: {release: true, slack: free}}
  - {name: qlimits_10, cases: case28da, changes: {added_generators: {count: 9, p: 1.04, q: 3.02}, seed: 68068}, loading_levels: {of_limited_max: 0.9528}, q_limits: {release: true, slack: free}}
  - {name: qlimits_11, cases: case28da, changes: {added_generators: {count: 5, p: 0.867, q: 5.09}, seed: 615964}, loading_levels: {of_limited_max: 0.684}, q_limits: {release: true, slack: free}}
  - {name: qlimits_12, cases: case28da, changes: {added_generators: {count: 8, p: 0.37, q: 1.03}, seed: 274876}, loading_levels: {of_limited_max: 0.9852}, q_limits: {release: true, slack: free}}
  - {name: qlimits_13, cases: case33bw, changes: {added_generators: {count: 8, p: 1.98, q: 0.39}, seed: 859277}, loading_levels: {of_limited_max: 0.906}, q_limits: {release: true, slack: free}}
  - {name: qlimits_14, cases: case33bw, changes: {added_generators: {count: 8, p: 2.75, q: 4.13}, seed: 645689}, loading_levels: {of_limited_max: 0.368}, q_limits: {release: true, slack: free}}
  - {name: qlimits_15, cases: case33bw, changes: {added_generators: {count: 5, p: 0.691, q: 0.642}, seed: 637776}, loading_levels: {of_limited_max: 0.971}, q_limits: {release: true, slack: free}}
  - {name: qlimits_16, cases: case34sa, changes: {added_generators: {count: 2, p: 0.667, q: 0.44}, seed: 972376}, loading_levels: {of_limited_max: 0.796}, q_limits: {release: true, slack: free}}
  - {name: qlimits_17, cases: case34sa, changes: {added_generators: {count: 9, p: 0.322, q: 7.43}, seed: 537823}, loading_levels: {of_limited_max: 0.99108}, q_limits: {release: true, slack: free}}
  - {name: qlimits_18, cases: case34sa, changes: {added_generators: {count: 9, p: 1.77, q: 9.22}, seed: 786103}, loading_levels: {of_limited_max: 0.939}, q_limits: {release: true, slack: free}}
  - {name: qlimits_19, cases: case51ga, changes: {added_generators: {count: 6, p: 1.88, q: 0.704}, seed: 315893}, loading_levels: {of_limited_max: 0.579}, q_limits: {release: true, slack: free}}
  - {name: qlimits_20, cases: case51ga, changes: {added_generators: {count: 3, p: 0.589, q: 1.49}, seed: 467631}, loading_levels: {of_limited_max: 0.9819}, q_limits: {release: true, slack: free}}
  - {name: qlimits_21, cases: case51ga, changes: {added_generators: {count: 4, p: 0.382, q: 0.63}, seed: 395342}, loading_levels: {of_limited_max: 0.879}, q_limits: {release: true, slack: free}}
  - {name: qlimits_22, cases: case69, changes: {added_generators: {count: 8, p: 1.72, q: 0.372}, seed: 565132}, loading_levels: {of_limited_max: 0.99453}, q_limits: {release: true, slack: free}}
  - {name: qlimits_23, cases: case69, changes: {added_generators: {count: 5, p: 2.43, q: 7.28}, seed: 464777}, loading_levels: {of_limited_max: 0.958}, q_limits: {release: true, slack: free}}
  - {name: qlimits_24, cases: case69, changes: {added_generators: {count: 3, p: 0.452, q: 0.807}, seed: 264470}, loading_levels: {of_limited_max: 0.717}, q_limits: {release: true, slack: free}}
  - {name: qlimits_25, cases: case85, changes: {added_generators: {count: 5, p: 0.569, q: 5.06}, seed: 44706}, loading_levels: {of_limited_max: 0.988}, q_limits: {release: true, slack: free}}
  - {name: qlimits_26, cases: case85, changes: {added_generators: {count: 2, p: 1.43, q: 0.794}, seed: 774965}, loading_levels: {of_limited_max: 0.917}, q_limits: {release: true, slack: free}}
  - {name: qlimits_27, cases: case85, changes: {added_generators: {count: 3, p: 2.65, q: 9.66}, seed: 371570}, loading_levels: {of_limited_max: 0.454}, q_limits: {release: true, slack: free}}
  - {name: qlimits_28, cases: case94pi, changes: {added_generators: {count: 8, p: 0.406, q: 2.29}, seed: 218148}, loading_levels: {of_limited_max: 0.9745}, q_limits: {release: true, slack: free}}
  - {name: qlimits_29, cases: case94pi, changes: {added_generators: {count: 4, p: 0.805, q: 4.57}, seed: 132121}, loading_levels: {of_limited_max: 0.829}, q_limits: {release: true, slack: free}}
  - {name: qlimits_30, cases: case94pi, changes: {added_generators: {count: 10, p: 1.58, q: 0.309}, seed: 903185}, loading_levels: {of_limited_max: 0.99213}, q_limits: {release: true, slack: free}}
  - {name: qlimits_31, cases: case118zh, changes: {added_generators: {count: 7, p: 1.65, q: 0.676}, seed: 5871}, loading_levels: {of_limited_max: 0.9491}, q_limits: {release: true, slack: free}}
  - {name: qlimits_32, cases: case118zh, changes: {added_generators: {count: 7, p: 1.7, q: 9.06}, seed: 684808}, loading_levels: {of_limited_max: 0.65}, q_limits: {release: true, slack: free}}
  - {name: qlimits_33, cases: case118zh, changes: {added_generators: {count: 8, p: 2.02, q: 1.35}, seed: 446361}, loading_levels: {of_limited_max: 0.9841}, q_limits: {release: true, slack: free}}
  - {name: qlimits_34, cases: case14, loading_levels: {of_limited_max: 0.893}, q_limits: {release: true, slack: free}}
  - {name: qlimits_35, cases: case14, loading_levels: {of_limited_max: 0.276}, q_limits: {release: true, slack: free}}
  - {name: qlimits_36, cases: case24_ieee_rts, loading_levels: {of_limited_max: 0.9686}, q_limits: {release: true, slack: free}}
  - {name: qlimits_37, cases: case24_ieee_rts, loading_levels: {of_limited_max: 0.788}, q_limits: {release: true, slack: free}}
  - {name: qlimits_38, cases: case30, loading_levels: {of_limited_max: 0.99051}, q_limits: {release: true, slack: free}}
  - {name: qlimits_39, cases: case30, loading_levels: {of_limited_max: 0.9315}, q_limits: {release: true, slack: free}}
  - {name: qlimits_40, cases: case_ieee30, loading_levels: {of_limited_max: 0.571}, q_limits: {release: true, slack: free}}
  - {name: qlimits_41, cases: case_ieee30, loading_levels: {of_limited_max: 0.9796}, q_limits: {release: true, slack: free}}
  - {name: qlimits_42, cases: case39, loading_levels: {of_limited_max: 0.864}, q_limits: {release: true, slack: free}}
  - {name: qlimits_43, cases: case39, loading_levels: {of_limited_max: 0.99379}, q_limits: {release: true, slack: free}}
  - {name: qlimits_44, cases: case57, loading_levels: {of_limited_max: 0.9564}, q_limits: {release: true, slack: free}}
  - {name: qlimits_45, cases: case57, loading_levels: {of_limited_max: 0.707}, q_limits: {release: true, slack: free}}
  - {name: qlimits_46, cases: case59, loading_levels: {of_limited_max: 0.986}, q_limits: {release: true, slack: free}}
  - {name: qlimits_47, cases: case59, loading_levels: {of_limited_max: 0.9093}, q_limits: {release: true, slack: free}}
  - {name: qlimits_48, cases: case60nordic, loading_levels: {of_limited_max: 0.4}, q_limits: {release: true, slack: free}}
  - {name: qlimits_49, cases: case60nordic, loading_levels: {of_limited_max: 0.9725}, q_limits: {release: true, slack: free}}
  - {name: qlimits_50, cases: case_RTS_GMLC, loading_levels: {of_limited_max: 0.811}, q_limits: {release: true, slack: free}}
  - {name: qlimits_51, cases: case_RTS_GMLC, loading_levels: {of_limited_max: 0.99192}, q_limits: {release: true, slack: free}}
  - {name: qlimits_52, cases: case89pegase, loading_levels: {of_limited_max: 0.9455}, q_limits: {release: true, slack: free}}
  - {name: qlimits_53, cases: case89pegase, loading_levels: {of_limited_max: 0.625}, q_limits: {release: true, slack: free}}
  - {name: qlimits_54, cases: case118, loading_levels: {of_limited_max: 0.9827}, q_limits: {release: true, slack: free}}
  - {name: qlimits_55, cases: case118, loading_levels: {of_limited_max: 0.885}, q_limits: {release: true, slack: free}}
  - {name: qlimits_56, cases: case_ACTIVSg200, loading_levels: {of_limited_max: 0.99493}, q_limits: {release: true, slack: free}}
  - {name: qlimits_57, cases: case_ACTIVSg200, loading_levels: {of_limited_max: 0.962}, q_limits: {release: true, slack: free}}
  - {name: qlimits_58, cases: case300, loading_levels: {of_limited_max: 0.752}, q_limits: {release: true, slack: free}}
  - {name: qlimits_59, cases: case300, loading_levels: {of_limited_max: 0.9882}, q_limits: {release: true, slack: free}}
  - {name: qlimits_60, cases: case_ACTIVSg500, loading_levels: {of_limited_max: 0.9255}, q_limits: {release: true, slack: free}}
  - {name: qlimits_61, cases: case_ACTIVSg500, loading_levels: {of_limited_max: 0.467}, q_limits: {release: true, slack: free}}
  - {name: qlimits_62, cases: case1354pegase, loading_levels: {of_limited_max: 0.9759}, q_limits: {release: true, slack: free}}
  - {name: qlimits_63, cases: case1888rte, loading_levels: {of_limited_max: 0.843}, q_limits: {release: true, slack: free}}
  - {name: qlimits_64, cases: case_ACTIVSg2000, loading_levels: {of_limited_max: 0.99289}, q_limits: {release: true, slack: free}}
  # Outages open up to half of the grid's loops, and the load is near its new limit.
  - {name: outage_01, cases: case14, changes: {random_outages: 1, seed: 427236}, loading_levels: {of_max: 0.984}}
  - {name: outage_02, cases: case14, changes: {random_outages: 2, seed: 861337}, loading_levels: {of_max: 0.99582}, starts: {perturbed: {sigma: 0.0131, seed: 977566, draw: 0}}}
  - {name: outage_03, cases: case14, changes: {random_outages: 1, seed: 715036}, loading_levels: {of_max: 0.9882}}
  - {name: outage_04, cases: case14, changes: {random_outages: 3, seed: 648378}, loading_levels: {of_max: 0.9799}, starts: {perturbed: {sigma: 0.0139, seed: 770528, draw: 0}}}
  - {name: outage_05, cases: case24_ieee_rts, changes: {random_outages: 2, seed: 280379}, loading_levels: {of_max: 0.9763}}
  - {name: outage_06, cases: case24_ieee_rts, changes: {random_outages: 1, seed: 757815}, loading_levels: {of_max: 0.99404}, starts: {perturbed: {sigma: 0.0495, seed: 100501, draw: 0}}}
  - {name: outage_07, cases: case24_ieee_rts, changes: {random_outages: 4, seed: 589512}, loading_levels: {of_max: 0.9877}}
  - {name: outage_08, cases: case24_ieee_rts, changes: {random_outages: 2, seed: 338683}, loading_levels: {of_max: 0.99151}, starts: {perturbed: {sigma: 0.0122, seed: 600656, draw: 0}}}
  - {name: outage_09, cases: case30, changes: {random_outages: 5, seed: 756989}, loading_levels: {of_max: 0.9291}}
  - {name: outage_10, cases: case30, changes: {random_outages: 2, seed: 211845}, loading_levels: {of_max: 0.9764}, starts: {perturbed: {sigma: 0.464, seed: 145143, draw: 0}}}
  - {name: outage_11, cases: case30, changes: {random_outages: 1, seed: 749008}, loading_levels: {of_max: 0.9888}}
  - {name: outage_12, cases: case30, changes: {random_outages: 4, seed: 372731}, loading_levels: {of_max: 0.9209}, starts: {perturbed: {sigma: 0.066, seed: 250694, draw: 0}}}
  - {name: outage_13, cases: case_ieee30, changes: {random_outages: 2, seed: 851092}, loading_levels: {of_max: 0.99598}}
  - {name: outage_14, cases: case_ieee30, changes: {random_outages: 1, seed: 151199}, loading_levels: {of_max: 0.99026}, starts: {perturbed: {sigma: 0.185, seed: 912675, draw: 0}}}
  - {name: outage_15, cases: case_ieee30, changes: {random_outages: 3, seed: 984626}, loading_levels: {of_max: 0.99814}}
  - {name: outage_16, cases: case_ieee30, changes: {random_outages: 1, seed: 699243}, loading_levels: {of_max: 0.9774}, starts: {perturbed: {sigma: 0.0513, seed: 158130, draw: 0}}}
  - {name: outage_17, cases: case39, changes: {random_outages: 3, seed: 516938}, loading_levels: {of_max: 0.9507}}
  - {name: outage_18, cases: case39, changes: {random_outages: 1, seed: 667591}, loading_levels: {of_max: 0.9987}, starts: {perturbed: {sigma: 0.034, seed: 874978, draw: 0}}}
  - {name: outage_19, cases: case39, changes: {random_outages: 1, seed: 453856}, loading_levels: {of_max: 0.9264}}
  - {name: outage_20, cases: case39, changes: {random_outages: 2, seed: 93070}, loading_levels: {of_max: 0.99837}, starts: {perturbed: {sigma: 0.0838, seed: 890324, draw: 0}}}
  - {name: outage_21, cases: case57, changes: {random_outages: 3, seed: 480485}, loading_levels: {of_max: 0.9799}}
  - {name: outage_22, cases: case57, changes: {random_outages: 12, seed: 944362}, loading_levels: {of_max: 0.99507}, starts: {perturbed: {sigma: 0.0334, seed: 691476, draw: 0}}}
  - {name: outage_23, cases: case57, changes: {random_outages: 5, seed: 600703}, loading_levels: {of_max: 0.99747}}
  - {name: outage_24, cases: case57, changes: {random_outages: 2, seed: 673467}, loading_levels: {of_max: 0.99855}, starts: {perturbed: {sigma: 0.0108, seed: 485854, draw: 0}}}
  - {name: outage_25, cases: case59, changes: {random_outages: 27, seed: 515666}, loading_levels: {of_max: 0.9668}}
  - {name: outage_26, cases: case59, changes: {random_outages: 11, seed: 602847}, loading_levels: {of_max: 0.99639}, starts: {perturbed: {sigma: 0.0547, seed: 8840, draw: 0}}}
  - {name: outage_27, cases: case59, changes: {random_outages: 5, seed: 395673}, loading_levels: {of_max: 0.9929}}
  - {name: outage_28, cases: case59, changes: {random_outages: 20, seed: 444715}, loading_levels: {of_max: 0.9487}, starts: {perturbed: {sigma: 0.092, seed: 112853, draw: 0}}}
  - {name: outage_29, cases: case60nordic, changes: {random_outages: 3, seed: 704630}, loading_levels: {of_max: 0.9651}}
  - {name: outage_30, cases: case60nordic, changes: {random_outages: 12, seed: 415063}, loading_levels: {of_max: 0.99556}, starts: {perturbed: {sigma: 0.485, seed: 628158, draw: 0}}}
  - {name: outage_31, cases: case60nordic, changes: {random_outages: 5, seed: 237604}, loading_levels: {of_max: 0.9633}}
  - {name: outage_32, cases: case60nordic, changes: {random_outages: 2, seed: 178983}, loading_levels: {of_max: 0.99893}, starts: {perturbed: {sigma: 0.0572, seed: 826836, draw: 0}}}
  - {name: outage_33, cases: case_RTS_GMLC, changes: {random_outages: 14, seed: 938820}, loading_levels: {of_max: 0.982}}
  - {name: outage_34, cases: case_RTS_GMLC, changes: {random_outages: 6, seed: 776802}, loading_levels: {of_max: 0.9988}, starts: {perturbed: {sigma: 0.0916, seed: 953286, draw: 0}}}
  - {name: outage_35, cases: case_RTS_GMLC, changes: {random_outages: 3, seed: 726065}, loading_levels: {of_max: 0.99855}}
  - {name: outage_36, cases: case_RTS_GMLC, changes: {random_outages: 10, seed: 315737}, loading_levels: {of_max: 0.99358}, starts: {perturbed: {sigma: 0.104, seed: 774950, draw: 0}}}
  - {name: outage_37, cases: case89pegase, changes: {random_outages: 11, seed: 879187}, loading_levels: {of_max: 0.9377}}
  - {name: outage_38, cases: case89pegase, changes: {random_outages: 46, seed: 587893}, loading_levels: {of_max: 0.99534}, starts: {perturbed: {sigma: 0.186, seed: 193843, draw: 0}}}
  - {name: outage_39, cases: case89pegase, changes: {random_outages: 19, seed: 494034}, loading_levels: {of_max: 0.99599}}
  - {name: outage_40, cases: case89pegase, changes: {random_outages: 8, seed: 235297}, loading_levels: {of_max: 0.99606}, starts: {perturbed: {sigma: 0.121, seed: 701021, draw: 0}}}
  - {name: outage_41, cases: case118, changes: {random_outages: 18, seed: 417370}, loading_levels: {of_max: 0.9978}}
  - {name: outage_42, cases: case118, changes: {random_outages: 8, seed: 253903}, loading_levels: {of_max: 0.9682}, starts: {perturbed: {sigma: 0.0758, seed: 296987, draw: 0}}}
  - {name: outage_43, cases: case118, changes: {random_outages: 31, seed: 892818}, loading_levels: {of_max: 0.9783}}
  - {name: outage_44, cases: case118, changes: {random_outages: 13, seed: 57951}, loading_levels: {of_max: 0.9439}, starts: {perturbed: {sigma: 0.148, seed: 821815, draw: 0}}}
  - {name: outage_45, cases: case_ACTIVSg200, changes: {random_outages: 4, seed: 755736}, loading_levels: {of_max: 0.998}}
  - {name: outage_46, cases: case_ACTIVSg200, changes: {random_outages: 15, seed: 846597}, loading_levels: {of_max: 0.9124}, starts: {perturbed: {sigma: 0.0957, seed: 466685, draw: 0}}}
  - {name: outage_47, cases: case_ACTIVSg200, changes: {random_outages: 6, seed: 219382}, loading_levels: {of_max: 0.972}}
  - {name: outage_48, cases: case_ACTIVSg200, changes: {random_outages: 3, seed: 476156}, loading_levels: {of_max: 0.9691}, starts: {perturbed: {sigma: 0.0331, seed: 739471, draw: 0}}}
  - {name: outage_49, cases: case300, changes: {random_outages: 27, seed: 591616}, loading_levels: {of_max: 0.99555}}
  - {name: outage_50, cases: case300, changes: {random_outages: 11, seed: 633287}, loading_levels: {of_max: 0.9498}, starts: {perturbed: {sigma: 0.0103, seed: 969354, draw: 0}}}
  - {name: outage_51, cases: case300, changes: {random_outages: 45, seed: 789808}, loading_levels: {of_max: 0.99896}}
  - {name: outage_52, cases: case300, changes: {random_outages: 19, seed: 629785}, loading_levels: {of_max: 0.99604}, starts: {perturbed: {sigma: 0.204, seed: 820842, draw: 0}}}
  - {name: outage_53, cases: case_ACTIVSg500, changes: {random_outages: 7, seed: 398789}, loading_levels: {of_max: 0.9847}}
  - {name: outage_54, cases: case_ACTIVSg500, changes: {random_outages: 28, seed: 194977}, loading_levels: {of_max: 0.9943}, starts: {perturbed: {sigma: 0.0218, seed: 311025, draw: 0}}}
  - {name: outage_55, cases: case_ACTIVSg500, changes: {random_outages: 12, seed: 99937}, loading_levels: {of_max: 0.9449}}
  - {name: outage_56, cases: case_ACTIVSg500, changes: {random_outages: 49, seed: 343327}, loading_levels: {of_max: 0.9623}, starts: {perturbed: {sigma: 0.0212, seed: 918404, draw: 0}}}
  - {name: outage_57, cases: case1354pegase, changes: {random_outages: 130, seed: 97052}, loading_levels: {of_max: 0.99865}}
  - {name: outage_58, cases: case1888rte, changes: {random_outages: 55, seed: 255499}, loading_levels: {of_max: 0.9858}, starts: {perturbed: {sigma: 0.0204, seed: 439269, draw: 0}}}
  - {name: outage_59, cases: case_ACTIVSg2000, changes: {random_outages: 414, seed: 862580}, loading_levels: {of_max: 0.99612}}
  - {name: outage_60, cases: case2383wp, changes: {random_outages: 75, seed: 519204}, loading_levels: {of_max: 0.99592}, starts: {perturbed: {sigma: 0.211, seed: 747032, draw: 0}}}
  # The load is 0.1 to 100 % beyond the limit, so a method should stop soon, unconverged.
  - {name: none_01, cases: case33bw, loading_levels: {of_max: 1.894}}
  - {name: none_02, cases: case33bw, loading_levels: {of_max: 1.014}}
  - {name: none_03, cases: case69, loading_levels: {of_max: 1.2}}
  - {name: none_04, cases: case69, loading_levels: {of_max: 1.00256}}
  - {name: none_05, cases: case85, loading_levels: {of_max: 1.0397}}
  - {name: none_06, cases: case85, loading_levels: {of_max: 1.469}}
  - {name: none_07, cases: case118zh, loading_levels: {of_max: 1.00685}}
  - {name: none_08, cases: case118zh, loading_levels: {of_max: 1.0994}}
  - {name: none_09, cases: case14, loading_levels: {of_max: 1.00146}}
  - {name: none_10, cases: case14, loading_levels: {of_max: 1.0191}}
  - {name: none_11, cases: case14, loading_levels: {of_max: 1.302}}
  - {name: none_12, cases: case24_ieee_rts, loading_levels: {of_max: 1.00402}}
  - {name: none_13, cases: case24_ieee_rts, loading_levels: {of_max: 1.0607}}
  - {name: none_14, cases: case24_ieee_rts, loading_levels: {of_max: 1.69}}
  - {name: none_15, cases: case30, loading_levels: {of_max: 1.0109}}
  - {name: none_16, cases: case30, loading_levels: {of_max: 1.142}}
  - {name: none_17, cases: case30, loading_levels: {of_max: 1.0021}}
  - {name: none_18, cases: case_ieee30, loading_levels: {of_max: 1.0305}}
  - {name: none_19, cases: case_ieee30, loading_levels: {of_max: 1.358}}
  - {name: none_20, cases: case_ieee30, loading_levels: {of_max: 1.00523}}
  - {name: none_21, cases: case39, loading_levels: {of_max: 1.0725}}
  - {name: none_22, cases: case39, loading_levels: {of_max: 1.00105}}
  - {name: none_23, cases: case39, loading_levels: {of_max: 1.0158}}
  - {name: none_24, cases: case57, loading_levels: {of_max: 1.211}}
  - {name: none_25, cases: case57, loading_levels: {of_max: 1.00302}}
  - {name: none_26, cases: case57, loading_levels: {of_max: 1.0444}}
  - {name: none_27, cases: case59, loading_levels: {of_max: 1.517}}
  - {name: none_28, cases: case59, loading_levels: {of_max: 1.00745}}
  - {name: none_29, cases: case59, loading_levels: {of_max: 1.107}}
  - {name: none_30, cases: case60nordic, loading_levels: {of_max: 1.0017}}
  - {name: none_31, cases: case60nordic, loading_levels: {of_max: 1.0223}}
  - {name: none_32, cases: case60nordic, loading_levels: {of_max: 1.326}}
  - {name: none_33, cases: case_RTS_GMLC, loading_levels: {of_max: 1.0046}}
  - {name: none_34, cases: case_RTS_GMLC, loading_levels: {of_max: 1.0676}}
  - {name: none_35, cases: case_RTS_GMLC, loading_levels: {of_max: 1.866}}
  - {name: none_36, cases: case89pegase, loading_levels: {of_max: 1.0115}}
  - {name: none_37, cases: case89pegase, loading_levels: {of_max: 1.158}}
  - {name: none_38, cases: case89pegase, loading_levels: {of_max: 1.0025}}
  - {name: none_39, cases: case118, loading_levels: {of_max: 1.0341}}
  - {name: none_40, cases: case118, loading_levels: {of_max: 1.418}}
  - {name: none_41, cases: case118, loading_levels: {of_max: 1.00599}}
  - {name: none_42, cases: case_ACTIVSg200, loading_levels: {of_max: 1.0806}}
  - {name: none_43, cases: case_ACTIVSg200, loading_levels: {of_max: 1.00122}}
  - {name: none_44, cases: case_ACTIVSg200, loading_levels: {of_max: 1.0168}}
  - {name: none_45, cases: case300, loading_levels: {of_max: 1.233}}
  - {name: none_46, cases: case300, loading_levels: {of_max: 1.00358}}
  - {name: none_47, cases: case300, loading_levels: {of_max: 1.0525}}
  - {name: none_48, cases: case_ACTIVSg500, loading_levels: {of_max: 1.65}}
  - {name: none_49, cases: case_ACTIVSg500, loading_levels: {of_max: 1.00857}}
  - {name: none_50, cases: case_ACTIVSg500, loading_levels: {of_max: 1.12}}
  - {name: none_51, cases: case1354pegase, loading_levels: {of_max: 1.00175}}
  - {name: none_52, cases: case1888rte, loading_levels: {of_max: 1.0266}}
tables:
  - name: flat
    title: Flat starts
    summary: true
    where:
      part:
        [flat_01, flat_02, flat_03, flat_04, flat_05, flat_06, flat_07, flat_08, flat_09, flat_10,
         flat_11, flat_12, flat_13, flat_14, flat_15, flat_16, flat_17, flat_18, flat_19, flat_20,
         flat_21, flat_22, flat_23, flat_24, flat_25, flat_26, flat_27, flat_28, flat_29, flat_30,
         flat_31, flat_32, flat_33, flat_34, flat_35, flat_36, flat_37, flat_38, flat_39, flat_40,
         flat_41, flat_42, flat_43, flat_44, flat_45, flat_46, flat_47, flat_48, flat_49, flat_50,
         flat_51, flat_52, flat_53, flat_54, flat_55, flat_56, flat_57, flat_58, flat_59, flat_60,
         flat_61, flat_62, flat_63, flat_64, flat_65, flat_66, flat_67, flat_68]
  - name: noisy
    title: Noisy starts
    summary: true
    where:
      part:
        [noisy_01, noisy_02, noisy_03, noisy_04, noisy_05, noisy_06, noisy_07, noisy_08, noisy_09,
         noisy_10, noisy_11, noisy_12, noisy_13, noisy_14, noisy_15, noisy_16, noisy_17, noisy_18,
         noisy_19, noisy_20, noisy_21, noisy_22, noisy_23, noisy_24, noisy_25, noisy_26, noisy_27,
         noisy_28, noisy_29, noisy_30, noisy_31, noisy_32, noisy_33, noisy_34, noisy_35, noisy_36,
         noisy_37, noisy_38, noisy_39, noisy_40, noisy_41, noisy_42, noisy_43, noisy_44, noisy_45,
         noisy_46, noisy_47, noisy_48, noisy_49, noisy_50, noisy_51, noisy_52, noisy_53, noisy_54,
         noisy_55, noisy_56, noisy_57, noisy_58, noisy_59, noisy_60, noisy_61, noisy_62, noisy_63,
         noisy_64, noisy_65, noisy_66, noisy_67, noisy_68]
  - name: rx
    title: High R/X
    summary: true
    where:
      part:
        [rx_01, rx_02, rx_03, rx_04, rx_05, rx_06, rx_07, rx_08, rx_09, rx_10, rx_11, rx_12, rx_13,
         rx_14, rx_15, rx_16, rx_17, rx_18, rx_19, rx_20, rx_21, rx_22, rx_23, rx_24, rx_25, rx_26,
         rx_27, rx_28, rx_29, rx_30, rx_31, rx_32, rx_33, rx_34, rx_35, rx_36, rx_37, rx_38, rx_39,
         rx_40, rx_41, rx_42, rx_43, rx_44, rx_45, rx_46, rx_47, rx_48, rx_49, rx_50, rx_51, rx_52,
         rx_53, rx_54, rx_55, rx_56, rx_57, rx_58, rx_59, rx_60, rx_61, rx_62, rx_63, rx_64, rx_65,
         rx_66, rx_67, rx_68]
  - name: limit
    title: Near the loadability limit
    summary: true
    where:
      part:
        [limit_01, limit_02, limit_03, limit_04, limit_05, limit_06, limit_07, limit_08, limit_09,
         limit_10, limit_11, limit_12, limit_13, limit_14, limit_15, limit_16, limit_17, limit_18,
         limit_19, limit_20, limit_21, limit_22, limit_23, limit_24, limit_25, limit_26, limit_27,
         limit_28, limit_29, limit_30, limit_31, limit_32, limit_33, limit_34, limit_35, limit_36,
         limit_37, limit_38, limit_39, limit_40, limit_41, limit_42, limit_43, limit_44, limit_45,
         limit_46, limit_47, limit_48, limit_49, limit_50, limit_51, limit_52, limit_53, limit_54,
         limit_55, limit_56, limit_57, limit_58, limit_59, limit_60, limit_61, limit_62, limit_63,
         limit_64, limit_65, limit_66, limit_67, limit_68]
  - name: shift
    title: Large phase shifts
    summary: true
    where:
      part:
        [shift_01, shift_02, shift_03, shift_04, shift_05, shift_06, shift_07, shift_08, shift_09,
         shift_10, shift_11, shift_12, shift_13, shift_14, shift_15, shift_16, shift_17, shift_18,
         shift_19, shift_20, shift_21, shift_22, shift_23, shift_24, shift_25, shift_26, shift_27,
         shift_28, shift_29, shift_30, shift_31, shift_32, shift_33, shift_34, shift_35, shift_36,
         shift_37, shift_38, shift_39, shift_40, shift_41, shift_42, shift_43, shift_44, shift_45,
         shift_46, shift_47, shift_48, shift_49, shift_50, shift_51, shift_52, shift_53, shift_54,
         shift_55, shift_56, shift_57, shift_58, shift_59, shift_60, shift_61, shift_62, shift_63,
         shift_64, shift_65, shift_66, shift_67, shift_68]
  - name: qlimits
    title: Q limits
    summary: true
    where:
      part:
        [qlimits_01, qlimits_02, qlimits_03, qlimits_04, qlimits_05, qlimits_06, qlimits_07,
         qlimits_08, qlimits_09, qlimits_10, qlimits_11, qlimits_12, qlimits_13, qlimits_14,
         qlimits_15, qlimits_16, qlimits_17, qlimits_18, qlimits_19, qlimits_20, qlimits_21,
         qlimits_22, qlimits_23, qlimits_24, qlimits_25, qlimits_26, qlimits_27, qlimits_28,
         qlimits_29, qlimits_30, qlimits_31, qlimits_32, qlimits_33, qlimits_34, qlimits_35,
         qlimits_36, qlimits_37, qlimits_38, qlimits_39, qlimits_40, qlimits_41, qlimits_42,
         qlimits_43, qlimits_44, qlimits_45, qlimits_46, qlimits_47, qlimits_48, qlimits_49,
         qlimits_50, qlimits_51, qlimits_52, qlimits_53, qlimits_54, qlimits_55, qlimits_56,
         qlimits_57, qlimits_58, qlimits_59, qlimits_60, qlimits_61, qlimits_62, qlimits_63,
         qlimits_64]
  - name: outage
    title: Outages of stressed grids
    summary: true
    where:
      part:
        [outage_01, outage_02, outage_03, outage_04, outage_05, outage_06, outage_07, outage_08,
         outage_09, outage_10, outage_11, outage_12, outage_13, outage_14, outage_15, outage_16,
         outage_17, outage_18, outage_19, outage_20, outage_21, outage_22, outage_23, outage_24,
         outage_25, outage_26, outage_27, outage_28, outage_29, outage_30, outage_31, outage_32,
         outage_33, outage_34, outage_35, outage_36, outage_37, outage_38, outage_39, outage_40,
         outage_41, outage_42, outage_43, outage_44, outage_45, outage_46, outage_47, outage_48,
         outage_49, outage_50, outage_51, outage_52, outage_53, outage_54, outage_55, outage_56,
         outage_57, outage_58, outage_59, outage_60]
