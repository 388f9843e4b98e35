# The standard problems, which docs/standard-problems.md describes. They are frozen: a release may
# add another version, and never changes this one. The planted stresses are drawn at random, and are
# not data of the real networks.
title: "The standard problems, version 2"
methods: [nr]
tolerances: 1e-8
loading_rule: loads_and_generation
budget: 100
timeout: 600
repeats: 3
measure: [steps, failures]
parts:
  # Grids of 1,354 to 25,000 buses, as published and redispatched.
  - {name: large_01, cases: case1354pegase, changes: {planted: {}}}
  - {name: large_02, cases: case1888rte, changes: {planted: {}}}
  - {name: large_03, cases: case_ACTIVSg2000, changes: {planted: {}}}
  - {name: large_04, cases: case2383wp, changes: {planted: {}}}
  - {name: large_05, cases: case2848rte, changes: {planted: {}}}
  - {name: large_06, cases: case2736sp, changes: {planted: {}}}
  - {name: large_07, cases: case2869pegase, changes: {planted: {}}}
  - {name: large_08, cases: case3012wp, changes: {planted: {}}}
  - {name: large_09, cases: case1951rte, changes: {planted: {}}}
  - {name: large_10, cases: case2746wop, changes: {planted: {}}}
  - {name: large_11, cases: case2868rte, changes: {planted: {}}}
  - {name: large_12, cases: case3120sp, changes: {planted: {}}}
  - {name: large_13, cases: case2737sop, changes: {planted: {}}}
  - {name: large_14, cases: case3375wp, changes: {planted: {}}}
  - {name: large_15, cases: case2746wp, changes: {planted: {}}}
  - {name: large_16, cases: case6468rte, changes: {planted: {}}}
  - {name: large_17, cases: case9241pegase, changes: {planted: {}}}
  - {name: large_18, cases: case_ACTIVSg10k, changes: {planted: {}}}
  - {name: large_19, cases: case6495rte, changes: {planted: {}}}
  - {name: large_20, cases: case13659pegase, changes: {planted: {}}}
  - {name: large_21, cases: case6470rte, changes: {planted: {}}}
  - {name: large_22, cases: case6515rte, changes: {planted: {}}}
  - {name: large_23, cases: case_ACTIVSg25k, changes: {planted: {}}}
  - {name: large_24, cases: case1354pegase, changes: {planted: {redispatch: 0.204}, seed: 849498}}
  - {name: large_25, cases: case1888rte, changes: {planted: {redispatch: 0.544}, seed: 83054}}
  - {name: large_26, cases: case_ACTIVSg2000, changes: {planted: {redispatch: 0.318}, seed: 821191}}
  - {name: large_27, cases: case2383wp, changes: {planted: {redispatch: 0.827}, seed: 421918}}
  - {name: large_28, cases: case2848rte, changes: {planted: {redispatch: 0.432}, seed: 851814}}
  - {name: large_29, cases: case2736sp, changes: {planted: {redispatch: 0.264}, seed: 566458}}
  - {name: large_30, cases: case2869pegase, changes: {planted: {redispatch: 0.628}, seed: 61983}}
  - {name: large_31, cases: case3012wp, changes: {planted: {redispatch: 0.384}, seed: 718412}}
  - {name: large_32, cases: case1951rte, changes: {planted: {redispatch: 0.967}, seed: 65561}}
  - {name: large_33, cases: case2746wop, changes: {planted: {redispatch: 0.498}, seed: 636013}}
  - {name: large_34, cases: case6468rte, changes: {planted: {redispatch: 0.291}, seed: 488945}}
  - {name: large_35, cases: case9241pegase, changes: {planted: {redispatch: 0.713}, seed: 57894}}
  - {name: large_36, cases: case_ACTIVSg10k, changes: {planted: {redispatch: 0.426}, seed: 855621}}
  - {name: large_37, cases: case6495rte, changes: {planted: {redispatch: 0.228}, seed: 810293}}
  - {name: large_38, cases: case13659pegase, changes: {planted: {redispatch: 0.588}, seed: 509641}}
  - {name: large_39, cases: case6470rte, changes: {planted: {redispatch: 0.322}, seed: 952341}}
  - {name: large_40, cases: case6515rte, changes: {planted: {redispatch: 0.883}, seed: 491960}}
  # Feeders under transmission, loop flows, series capacitors, breakers or a weak slack.
  - {name: structure_01, cases: case14, changes: {planted: {feeders: 3}, seed: 145667}}
  - {name: structure_02, cases: case24_ieee_rts, changes: {planted: {feeders: 12}, seed: 965990}}
  - {name: structure_03, cases: case30, changes: {planted: {feeders: 5}, seed: 218112}}
  - {name: structure_04, cases: case39, changes: {planted: {feeders: 21}, seed: 675563}}
  - {name: structure_05, cases: case57, changes: {planted: {feeders: 9}, seed: 872285}}
  - {name: structure_06, cases: case59, changes: {planted: {feeders: 4}, seed: 858086}}
  - {name: structure_07, cases: case60nordic, changes: {planted: {feeders: 15}, seed: 393462}}
  - {name: structure_08, cases: case_RTS_GMLC, changes: {planted: {feeders: 6}, seed: 276556}}
  - {name: structure_09, cases: case89pegase, changes: {planted: {feeders: 23}, seed: 806563}}
  - {name: structure_10, cases: case1354pegase, changes: {planted: {feeders: 10}, seed: 686498}}
  - {name: structure_11, cases: case1888rte, changes: {planted: {feeders: 4}, seed: 433987}}
  - {name: structure_12, cases: case_ACTIVSg2000, changes: {planted: {feeders: 16}, seed: 904674}}
  - {name: structure_13, cases: case2383wp, changes: {planted: {feeders: 7}, seed: 996551}}
  - {name: structure_14, cases: case57, changes: {planted: {phase_shifters: {count: 3, degrees: 37.4}}, seed: 576570}}
  - {name: structure_15, cases: case59, changes: {planted: {phase_shifters: {count: 7, degrees: 21.6}}, seed: 887799}}
  - {name: structure_16, cases: case60nordic, changes: {planted: {phase_shifters: {count: 7, degrees: 31.7}}, seed: 209746}}
  - {name: structure_17, cases: case_RTS_GMLC, changes: {planted: {phase_shifters: {count: 4, degrees: 32}}, seed: 218417}}
  - {name: structure_18, cases: case89pegase, changes: {planted: {phase_shifters: {count: 6, degrees: 27.2}}, seed: 842827}}
  - {name: structure_19, cases: case118, changes: {planted: {phase_shifters: {count: 10, degrees: 26.4}}, seed: 406321}}
  - {name: structure_20, cases: case145, changes: {planted: {phase_shifters: {count: 12, degrees: 38.9}}, seed: 970094}}
  - {name: structure_21, cases: case_ACTIVSg200, changes: {planted: {phase_shifters: {count: 3, degrees: 36.9}}, seed: 857905}}
  - {name: structure_22, cases: case300, changes: {planted: {phase_shifters: {count: 8, degrees: 21.3}}, seed: 962332}}
  - {name: structure_23, cases: case2848rte, changes: {planted: {phase_shifters: {count: 5, degrees: 25.3}}, seed: 351748}}
  - {name: structure_24, cases: case2736sp, changes: {planted: {phase_shifters: {count: 6, degrees: 36.8}}, seed: 371084}}
  - {name: structure_25, cases: case2869pegase, changes: {planted: {phase_shifters: {count: 12, degrees: 23.7}}, seed: 803237}}
  - {name: structure_26, cases: case3012wp, changes: {planted: {phase_shifters: {count: 3, degrees: 21.6}}, seed: 976515}}
  - {name: structure_27, cases: case89pegase, changes: {planted: {capacitors: 0.0554}, seed: 925035}}
  - {name: structure_28, cases: case118, changes: {planted: {capacitors: 0.13}, seed: 249177}}
  - {name: structure_29, cases: case145, changes: {planted: {capacitors: 0.0737}, seed: 227569}}
  - {name: structure_30, cases: case_ACTIVSg200, changes: {planted: {capacitors: 0.178}, seed: 68664}}
  - {name: structure_31, cases: case300, changes: {planted: {capacitors: 0.0969}, seed: 715300}}
  - {name: structure_32, cases: case_ACTIVSg500, changes: {planted: {capacitors: 0.0602}, seed: 532924}}
  - {name: structure_33, cases: case14, changes: {planted: {capacitors: 0.133}, seed: 875217}}
  - {name: structure_34, cases: case24_ieee_rts, changes: {planted: {capacitors: 0.078}, seed: 581748}}
  - {name: structure_35, cases: case30, changes: {planted: {capacitors: 0.184}, seed: 465698}}
  - {name: structure_36, cases: case1951rte, changes: {planted: {capacitors: 0.114}, seed: 837285}}
  - {name: structure_37, cases: case2746wop, changes: {planted: {capacitors: 0.0657}, seed: 920983}}
  - {name: structure_38, cases: case2868rte, changes: {planted: {capacitors: 0.15}, seed: 715220}}
  - {name: structure_39, cases: case3120sp, changes: {planted: {capacitors: 0.0926}, seed: 178153}}
  - {name: structure_40, cases: case300, changes: {planted: {breakers: 0.11}, seed: 408759}}
  - {name: structure_41, cases: case_ACTIVSg500, changes: {planted: {breakers: 0.305}, seed: 102394}}
  - {name: structure_42, cases: case14, changes: {planted: {breakers: 0.148}, seed: 945598}}
  - {name: structure_43, cases: case24_ieee_rts, changes: {planted: {breakers: 0.426}, seed: 673479}}
  - {name: structure_44, cases: case30, changes: {planted: {breakers: 0.224}, seed: 400662}}
  - {name: structure_45, cases: case39, changes: {planted: {breakers: 0.114}, seed: 559536}}
  - {name: structure_46, cases: case57, changes: {planted: {breakers: 0.315}, seed: 79327}}
  - {name: structure_47, cases: case59, changes: {planted: {breakers: 0.172}, seed: 734600}}
  - {name: structure_48, cases: case60nordic, changes: {planted: {breakers: 0.479}, seed: 37699}}
  - {name: structure_49, cases: case2737sop, changes: {planted: {breakers: 0.261}, seed: 129307}}
  - {name: structure_50, cases: case3375wp, changes: {planted: {breakers: 0.138}, seed: 981490}}
  - {name: structure_51, cases: case2746wp, changes: {planted: {breakers: 0.363}, seed: 747804}}
  - {name: structure_52, cases: case1354pegase, changes: {planted: {breakers: 0.198}, seed: 360579}}
  - {name: structure_53, cases: case24_ieee_rts, changes: {planted: {slack: weak, redispatch: 0.106}, seed: 262853}}
  - {name: structure_54, cases: case30, changes: {planted: {slack: weak, redispatch: 0.278}, seed: 670310}}
  - {name: structure_55, cases: case39, changes: {planted: {slack: weak, redispatch: 0.15}, seed: 93064}}
  - {name: structure_56, cases: case57, changes: {planted: {slack: weak, redispatch: 0.419}, seed: 89375}}
  - {name: structure_57, cases: case59, changes: {planted: {slack: weak, redispatch: 0.228}, seed: 825770}}
  - {name: structure_58, cases: case60nordic, changes: {planted: {slack: weak, redispatch: 0.127}, seed: 46300}}
  - {name: structure_59, cases: case1888rte, changes: {planted: {slack: weak, redispatch: 0.368}, seed: 655797}}
  - {name: structure_60, cases: case_ACTIVSg2000, changes: {planted: {slack: weak, redispatch: 0.186}, seed: 404735}}
  - {name: structure_61, cases: case2383wp, changes: {planted: {slack: weak, redispatch: 0.495}, seed: 572360}}
  - {name: structure_62, cases: case2848rte, changes: {planted: {slack: weak, redispatch: 0.264}, seed: 746101}}
  - {name: structure_63, cases: case2736sp, changes: {planted: {slack: weak, redispatch: 0.143}, seed: 946039}}
  - {name: structure_64, cases: case2869pegase, changes: {planted: {slack: weak, redispatch: 0.379}, seed: 372673}}
  - {name: structure_65, cases: case3012wp, changes: {planted: {slack: weak, redispatch: 0.211}, seed: 30373}}
  - {name: structure_66, cases: case1951rte, changes: {planted: {slack: weak, redispatch: 0.112}, seed: 47645}}
  - {name: structure_67, cases: case2746wop, changes: {planted: {slack: weak, redispatch: 0.321}, seed: 987712}}
  - {name: structure_68, cases: case2868rte, changes: {planted: {slack: weak, redispatch: 0.176}, seed: 307256}}
  # Capacitors, a higher R/X, loop flows and a weak slack, with a transfer near its limit.
  - {name: compound_01, cases: case14, changes: {planted: {capacitors: 0.131, rx: 3.97, phase_shifters: {count: 7, degrees: 24.2}, slack: weak, transfer: 0.707}, seed: 37415}}
  - {name: compound_02, cases: case24_ieee_rts, changes: {planted: {capacitors: 0.0511, rx: 1.6, phase_shifters: {count: 10, degrees: 24.4}, slack: weak, transfer: 0.9646}, seed: 36729}}
  - {name: compound_03, cases: case30, changes: {planted: {capacitors: 0.111, rx: 4.01, phase_shifters: {count: 9, degrees: 29.2}, slack: weak, transfer: 0.87}, seed: 892515}}
  - {name: compound_04, cases: case39, changes: {planted: {capacitors: 0.0556, rx: 2.45, phase_shifters: {count: 11, degrees: 30.4}, slack: weak, transfer: 0.9839}, seed: 607473}}
  - {name: compound_05, cases: case57, changes: {planted: {capacitors: 0.0608, rx: 4.87, phase_shifters: {count: 3, degrees: 25.8}, slack: weak, transfer: 0.9414}, seed: 672397}}
  - {name: compound_06, cases: case59, changes: {planted: {capacitors: 0.0921, rx: 3.37, phase_shifters: {count: 4, degrees: 38.7}, slack: weak, transfer: 0.785}, seed: 901065}}
  - {name: compound_07, cases: case60nordic, changes: {planted: {capacitors: 0.166, rx: 4.44, phase_shifters: {count: 8, degrees: 32.8}, slack: weak, transfer: 0.9747}, seed: 747165}}
  - {name: compound_08, cases: case_RTS_GMLC, changes: {planted: {capacitors: 0.113, rx: 2.54, phase_shifters: {count: 11, degrees: 39.8}, slack: weak, transfer: 0.9058}, seed: 819888}}
  - {name: compound_09, cases: case89pegase, changes: {planted: {capacitors: 0.0954, rx: 1.55, phase_shifters: {count: 7, degrees: 38.5}, slack: weak, transfer: 0.9883}, seed: 533069}}
  - {name: compound_10, cases: case118, changes: {planted: {capacitors: 0.167, rx: 5.37, phase_shifters: {count: 6, degrees: 25.6}, slack: weak, transfer: 0.9566}, seed: 116981}}
  - {name: compound_11, cases: case145, changes: {planted: {capacitors: 0.0516, rx: 4.56, phase_shifters: {count: 7, degrees: 39}, slack: weak, transfer: 0.84}, seed: 313192}}
  - {name: compound_12, cases: case_ACTIVSg200, changes: {planted: {capacitors: 0.0779, rx: 3.8, phase_shifters: {count: 10, degrees: 33.9}, slack: weak, transfer: 0.9807}, seed: 815892}}
  - {name: compound_13, cases: case300, changes: {planted: {capacitors: 0.0631, rx: 4.37, phase_shifters: {count: 8, degrees: 28}, slack: weak, transfer: 0.9305}, seed: 179086}}
  - {name: compound_14, cases: case_ACTIVSg500, changes: {planted: {capacitors: 0.143, rx: 2.22, phase_shifters: {count: 12, degrees: 37.6}, slack: weak, transfer: 0.745}, seed: 799370}}
  - {name: compound_15, cases: case14, changes: {planted: {capacitors: 0.0813, rx: 4.07, phase_shifters: {count: 8, degrees: 27.6}, slack: weak, transfer: 0.969}, seed: 413486}}
  - {name: compound_16, cases: case24_ieee_rts, changes: {planted: {capacitors: 0.176, rx: 2.75, phase_shifters: {count: 6, degrees: 21.2}, slack: weak, transfer: 0.887}, seed: 135767}}
  - {name: compound_17, cases: case30, changes: {planted: {capacitors: 0.0806, rx: 5.49, phase_shifters: {count: 9, degrees: 32.3}, slack: weak, transfer: 0.9858}, seed: 379694}}
  - {name: compound_18, cases: case39, changes: {planted: {capacitors: 0.0825, rx: 2.66, phase_shifters: {count: 12, degrees: 27.6}, slack: weak, transfer: 0.9485}, seed: 558116}}
  - {name: compound_19, cases: case57, changes: {planted: {capacitors: 0.0588, rx: 2.75, phase_shifters: {count: 8, degrees: 20.7}, slack: weak, transfer: 0.807}, seed: 221196}}
  - {name: compound_20, cases: case59, changes: {planted: {capacitors: 0.101, rx: 2.64, phase_shifters: {count: 11, degrees: 23.2}, slack: weak, transfer: 0.9771}, seed: 68705}}
  - {name: compound_21, cases: case60nordic, changes: {planted: {capacitors: 0.18, rx: 2.75, phase_shifters: {count: 10, degrees: 31.7}, slack: weak, transfer: 0.9149}, seed: 93288}}
  - {name: compound_22, cases: case_RTS_GMLC, changes: {planted: {capacitors: 0.114, rx: 1.88, phase_shifters: {count: 7, degrees: 22.6}, slack: weak, transfer: 0.9894}, seed: 37662}}
  - {name: compound_23, cases: case89pegase, changes: {planted: {capacitors: 0.115, rx: 1.75, phase_shifters: {count: 8, degrees: 33.6}, slack: weak, transfer: 0.9615}, seed: 543209}}
  - {name: compound_24, cases: case118, changes: {planted: {capacitors: 0.103, rx: 1.85, phase_shifters: {count: 10, degrees: 25.6}, slack: weak, transfer: 0.861}, seed: 79102}}
  - {name: compound_25, cases: case145, changes: {planted: {capacitors: 0.108, rx: 3.66, phase_shifters: {count: 10, degrees: 39.8}, slack: weak, transfer: 0.983}, seed: 820163}}
  - {name: compound_26, cases: case_ACTIVSg200, changes: {planted: {capacitors: 0.0926, rx: 5.16, phase_shifters: {count: 12, degrees: 33.6}, slack: weak, transfer: 0.9387}, seed: 990901}}
  - {name: compound_27, cases: case300, changes: {planted: {capacitors: 0.12, rx: 2.15, phase_shifters: {count: 6, degrees: 29.5}, slack: weak, transfer: 0.772}, seed: 296862}}
  - {name: compound_28, cases: case_ACTIVSg500, changes: {planted: {capacitors: 0.113, rx: 3.04, phase_shifters: {count: 4, degrees: 21.8}, slack: weak, transfer: 0.9725}, seed: 899491}}
  - {name: compound_29, cases: case14, changes: {planted: {capacitors: 0.133, rx: 2.07, phase_shifters: {count: 5, degrees: 26.5}, slack: weak, transfer: 0.9}, seed: 585391}}
  - {name: compound_30, cases: case24_ieee_rts, changes: {planted: {capacitors: 0.06, rx: 1.91, phase_shifters: {count: 12, degrees: 29.4}, slack: weak, transfer: 0.9872}, seed: 647691}}
  - {name: compound_31, cases: case30, changes: {planted: {capacitors: 0.0524, rx: 4.43, phase_shifters: {count: 4, degrees: 35.6}, slack: weak, transfer: 0.9539}, seed: 105185}}
  - {name: compound_32, cases: case39, changes: {planted: {capacitors: 0.193, rx: 4.69, phase_shifters: {count: 10, degrees: 29.3}, slack: weak, transfer: 0.834}, seed: 688738}}
  - {name: compound_33, cases: case57, changes: {planted: {capacitors: 0.0688, rx: 3.72, phase_shifters: {count: 6, degrees: 30.9}, slack: weak, transfer: 0.9796}, seed: 581753}}
  - {name: compound_34, cases: case59, changes: {planted: {capacitors: 0.0564, rx: 5.25, phase_shifters: {count: 6, degrees: 34.4}, slack: weak, transfer: 0.9262}, seed: 193441}}
  - {name: compound_35, cases: case60nordic, changes: {planted: {capacitors: 0.0532, rx: 3.32, phase_shifters: {count: 6, degrees: 25.1}, slack: weak, transfer: 0.73}, seed: 437600}}
  - {name: compound_36, cases: case_RTS_GMLC, changes: {planted: {capacitors: 0.16, rx: 3.12, phase_shifters: {count: 11, degrees: 30.7}, slack: weak, transfer: 0.9662}, seed: 95197}}
  - {name: compound_37, cases: case89pegase, changes: {planted: {capacitors: 0.165, rx: 3.03, phase_shifters: {count: 5, degrees: 29}, slack: weak, transfer: 0.879}, seed: 312534}}
  - {name: compound_38, cases: case118, changes: {planted: {capacitors: 0.15, rx: 5.85, phase_shifters: {count: 5, degrees: 21.7}, slack: weak, transfer: 0.9847}, seed: 893197}}
  - {name: compound_39, cases: case145, changes: {planted: {capacitors: 0.0918, rx: 4.84, phase_shifters: {count: 12, degrees: 38.3}, slack: weak, transfer: 0.9435}, seed: 225572}}
  - {name: compound_40, cases: case_ACTIVSg200, changes: {planted: {capacitors: 0.2, rx: 2.53, phase_shifters: {count: 9, degrees: 28.5}, slack: weak, transfer: 0.799}, seed: 906491}}
  - {name: compound_41, cases: case300, changes: {planted: {capacitors: 0.0783, rx: 3.38, phase_shifters: {count: 12, degrees: 28.6}, slack: weak, transfer: 0.9756}, seed: 208118}}
  - {name: compound_42, cases: case_ACTIVSg500, changes: {planted: {capacitors: 0.0959, rx: 2.2, phase_shifters: {count: 5, degrees: 39.5}, slack: weak, transfer: 0.9103}, seed: 901626}}
  - {name: compound_43, cases: case1354pegase, changes: {planted: {capacitors: 0.0647, rx: 3.85, phase_shifters: {count: 4, degrees: 22.4}, slack: weak, transfer: 0.9884}, seed: 768670}}
  - {name: compound_44, cases: case1888rte, changes: {planted: {capacitors: 0.101, rx: 5.7, phase_shifters: {count: 11, degrees: 30.3}, slack: weak, transfer: 0.958}, seed: 377852}}
  - {name: compound_45, cases: case_ACTIVSg2000, changes: {planted: {capacitors: 0.132, rx: 1.55, phase_shifters: {count: 9, degrees: 23.6}, slack: weak, transfer: 0.848}, seed: 568770}}
  - {name: compound_46, cases: case2383wp, changes: {planted: {capacitors: 0.146, rx: 1.74, phase_shifters: {count: 9, degrees: 21.3}, slack: weak, transfer: 0.9815}, seed: 419398}}
  - {name: compound_47, cases: case2848rte, changes: {planted: {capacitors: 0.102, rx: 1.96, phase_shifters: {count: 12, degrees: 26.8}, slack: weak, transfer: 0.9317}, seed: 598861}}
  - {name: compound_48, cases: case2736sp, changes: {planted: {capacitors: 0.0967, rx: 2.29, phase_shifters: {count: 3, degrees: 30.3}, slack: weak, transfer: 0.752}, seed: 138918}}
  - {name: compound_49, cases: case2869pegase, changes: {planted: {capacitors: 0.127, rx: 2.56, phase_shifters: {count: 8, degrees: 22.5}, slack: weak, transfer: 0.9701}, seed: 738533}}
  - {name: compound_50, cases: case3012wp, changes: {planted: {capacitors: 0.155, rx: 5.92, phase_shifters: {count: 8, degrees: 24}, slack: weak, transfer: 0.89}, seed: 513512}}
  - {name: compound_51, cases: case1951rte, changes: {planted: {capacitors: 0.0631, rx: 1.64, phase_shifters: {count: 3, degrees: 31.4}, slack: weak, transfer: 0.9862}, seed: 145190}}
  - {name: compound_52, cases: case2746wop, changes: {planted: {capacitors: 0.129, rx: 2.16, phase_shifters: {count: 8, degrees: 32.7}, slack: weak, transfer: 0.9501}, seed: 53272}}
  - {name: compound_53, cases: case2868rte, changes: {planted: {capacitors: 0.066, rx: 1.84, phase_shifters: {count: 5, degrees: 39.3}, slack: weak, transfer: 0.82}, seed: 725890}}
  - {name: compound_54, cases: case3120sp, changes: {planted: {capacitors: 0.155, rx: 1.77, phase_shifters: {count: 5, degrees: 29.5}, slack: weak, transfer: 0.9779}, seed: 911984}}
  - {name: compound_55, cases: case2737sop, changes: {planted: {capacitors: 0.059, rx: 2.11, phase_shifters: {count: 10, degrees: 21.7}, slack: weak, transfer: 0.9184}, seed: 999644}}
  - {name: compound_56, cases: case3375wp, changes: {planted: {capacitors: 0.129, rx: 2.15, phase_shifters: {count: 6, degrees: 29.5}, slack: weak, transfer: 0.9897}, seed: 356322}}
  - {name: compound_57, cases: case2746wp, changes: {planted: {capacitors: 0.0698, rx: 4.96, phase_shifters: {count: 3, degrees: 26.4}, slack: weak, transfer: 0.9631}, seed: 238813}}
  - {name: compound_58, cases: case1354pegase, changes: {planted: {capacitors: 0.18, rx: 2.99, phase_shifters: {count: 6, degrees: 36.7}, slack: weak, transfer: 0.864}, seed: 352776}}
  - {name: compound_59, cases: case1888rte, changes: {planted: {capacitors: 0.0688, rx: 4.38, phase_shifters: {count: 5, degrees: 23.4}, slack: weak, transfer: 0.9836}, seed: 999038}}
  - {name: compound_60, cases: case_ACTIVSg2000, changes: {planted: {capacitors: 0.0669, rx: 1.89, phase_shifters: {count: 6, degrees: 26.2}, slack: weak, transfer: 0.9389}, seed: 807640}}
  - {name: compound_61, cases: case2383wp, changes: {planted: {capacitors: 0.0677, rx: 3.05, phase_shifters: {count: 4, degrees: 27.3}, slack: weak, transfer: 0.78}, seed: 268142}}
  - {name: compound_62, cases: case2848rte, changes: {planted: {capacitors: 0.0564, rx: 2.55, phase_shifters: {count: 3, degrees: 38.6}, slack: weak, transfer: 0.9731}, seed: 626658}}
  - {name: compound_63, cases: case2736sp, changes: {planted: {capacitors: 0.101, rx: 5.42, phase_shifters: {count: 11, degrees: 25.4}, slack: weak, transfer: 0.9023}, seed: 722401}}
  - {name: compound_64, cases: case2869pegase, changes: {planted: {capacitors: 0.105, rx: 1.65, phase_shifters: {count: 11, degrees: 28.1}, slack: weak, transfer: 0.9876}, seed: 502002}}
  - {name: compound_65, cases: case3012wp, changes: {planted: {capacitors: 0.0747, rx: 3.5, phase_shifters: {count: 10, degrees: 26.6}, slack: weak, transfer: 0.9545}, seed: 159202}}
  - {name: compound_66, cases: case1951rte, changes: {planted: {capacitors: 0.0805, rx: 1.68, phase_shifters: {count: 8, degrees: 33.7}, slack: weak, transfer: 0.839}, seed: 73217}}
  - {name: compound_67, cases: case2746wop, changes: {planted: {capacitors: 0.189, rx: 1.73, phase_shifters: {count: 6, degrees: 38.2}, slack: weak, transfer: 0.9801}, seed: 673495}}
  - {name: compound_68, cases: case2868rte, changes: {planted: {capacitors: 0.127, rx: 2.03, phase_shifters: {count: 6, degrees: 20.8}, slack: weak, transfer: 0.927}, seed: 15070}}
  - {name: compound_69, cases: case3120sp, changes: {planted: {capacitors: 0.196, rx: 1.83, phase_shifters: {count: 6, degrees: 34.7}, slack: weak, transfer: 0.74}, seed: 430075}}
  - {name: compound_70, cases: case2737sop, changes: {planted: {capacitors: 0.0962, rx: 2.77, phase_shifters: {count: 5, degrees: 34.1}, slack: weak, transfer: 0.9678}, seed: 539275}}
  - {name: compound_71, cases: case3375wp, changes: {planted: {capacitors: 0.0751, rx: 3.9, phase_shifters: {count: 11, degrees: 29.7}, slack: weak, transfer: 0.885}, seed: 351870}}
  - {name: compound_72, cases: case2746wp, changes: {planted: {capacitors: 0.08, rx: 4.21, phase_shifters: {count: 4, degrees: 29.9}, slack: weak, transfer: 0.9853}, seed: 736994}}
  - {name: compound_73, cases: case1354pegase, changes: {planted: {capacitors: 0.122, rx: 3.44, phase_shifters: {count: 4, degrees: 29.1}, slack: weak, transfer: 0.9458}, seed: 660104}}
  - {name: compound_74, cases: case1888rte, changes: {planted: {capacitors: 0.155, rx: 2.48, phase_shifters: {count: 12, degrees: 38.6}, slack: weak, transfer: 0.803}, seed: 624301}}
  - {name: compound_75, cases: case_ACTIVSg2000, changes: {planted: {capacitors: 0.0523, rx: 2.36, phase_shifters: {count: 10, degrees: 28.3}, slack: weak, transfer: 0.9764}, seed: 829627}}
  - {name: compound_76, cases: case2383wp, changes: {planted: {capacitors: 0.0892, rx: 1.83, phase_shifters: {count: 3, degrees: 26.4}, slack: weak, transfer: 0.9122}, seed: 223263}}
  - {name: compound_77, cases: case2848rte, changes: {planted: {capacitors: 0.105, rx: 5.84, phase_shifters: {count: 5, degrees: 37.6}, slack: weak, transfer: 0.989}, seed: 363971}}
  - {name: compound_78, cases: case2736sp, changes: {planted: {capacitors: 0.0525, rx: 3.64, phase_shifters: {count: 4, degrees: 32.5}, slack: weak, transfer: 0.9596}, seed: 7213}}
  - {name: compound_79, cases: case2869pegase, changes: {planted: {capacitors: 0.108, rx: 4.27, phase_shifters: {count: 9, degrees: 32.4}, slack: weak, transfer: 0.853}, seed: 209694}}
  - {name: compound_80, cases: case3012wp, changes: {planted: {capacitors: 0.0522, rx: 5.93, phase_shifters: {count: 10, degrees: 22.1}, slack: weak, transfer: 0.9821}, seed: 754906}}
  - {name: compound_81, cases: case1951rte, changes: {planted: {capacitors: 0.0654, rx: 3.14, phase_shifters: {count: 9, degrees: 24.8}, slack: weak, transfer: 0.9362}, seed: 901585}}
  - {name: compound_82, cases: case2746wop, changes: {planted: {capacitors: 0.194, rx: 3.55, phase_shifters: {count: 5, degrees: 33.9}, slack: weak, transfer: 0.766}, seed: 258658}}
  - {name: compound_83, cases: case2868rte, changes: {planted: {capacitors: 0.118, rx: 1.53, phase_shifters: {count: 9, degrees: 22}, slack: weak, transfer: 0.9708}, seed: 911085}}
  - {name: compound_84, cases: case3120sp, changes: {planted: {capacitors: 0.0981, rx: 2.02, phase_shifters: {count: 4, degrees: 23.3}, slack: weak, transfer: 0.896}, seed: 245975}}
  - {name: compound_85, cases: case2737sop, changes: {planted: {capacitors: 0.148, rx: 5.53, phase_shifters: {count: 4, degrees: 39.9}, slack: weak, transfer: 0.987}, seed: 187763}}
  - {name: compound_86, cases: case3375wp, changes: {planted: {capacitors: 0.155, rx: 2.36, phase_shifters: {count: 10, degrees: 31.9}, slack: weak, transfer: 0.9516}, seed: 155877}}
  - {name: compound_87, cases: case2746wp, changes: {planted: {capacitors: 0.0583, rx: 4.18, phase_shifters: {count: 6, degrees: 24.1}, slack: weak, transfer: 0.825}, seed: 409622}}
  - {name: compound_88, cases: case6468rte, changes: {planted: {capacitors: 0.198, rx: 5.76, phase_shifters: {count: 11, degrees: 29.8}, slack: weak, transfer: 0.9784}, seed: 903084}}
  - {name: compound_89, cases: case9241pegase, changes: {planted: {capacitors: 0.0771, rx: 5.03, phase_shifters: {count: 4, degrees: 22.1}, slack: weak, transfer: 0.9231}, seed: 644118}}
  - {name: compound_90, cases: case_ACTIVSg10k, changes: {planted: {capacitors: 0.108, rx: 1.85, phase_shifters: {count: 6, degrees: 35.4}, slack: weak, transfer: 0.719}, seed: 561573}}
  - {name: compound_91, cases: case6495rte, changes: {planted: {capacitors: 0.0946, rx: 2.72, phase_shifters: {count: 10, degrees: 28}, slack: weak, transfer: 0.9649}, seed: 300122}}
  - {name: compound_92, cases: case13659pegase, changes: {planted: {capacitors: 0.0982, rx: 3.12, phase_shifters: {count: 5, degrees: 20.7}, slack: weak, transfer: 0.874}, seed: 714981}}
  # R/X is multiplied by up to 30, and the load is then raised towards its limit.
  - {name: rx_01, cases: case33bw, changes: {planted: {rx: 3.14, load: 0.819}, seed: 418399}}
  - {name: rx_02, cases: case69, changes: {planted: {rx: 13.3, load: 0.93}, seed: 490096}}
  - {name: rx_03, cases: case85, changes: {planted: {rx: 6.16, load: 0.636}, seed: 988777}}
  - {name: rx_04, cases: case118zh, changes: {planted: {rx: 22.6, load: 0.582}, seed: 746509}}
  - {name: rx_05, cases: case14, changes: {planted: {rx: 8.97, load: 0.919}, seed: 170521}}
  - {name: rx_06, cases: case24_ieee_rts, changes: {planted: {rx: 4.36, load: 0.527}, seed: 297980}}
  - {name: rx_07, cases: case30, changes: {planted: {rx: 17.1, load: 0.67}, seed: 534787}}
  - {name: rx_08, cases: case39, changes: {planted: {rx: 6.89, load: 0.637}, seed: 493630}}
  - {name: rx_09, cases: case57, changes: {planted: {rx: 26.6, load: 0.954}, seed: 789063}}
  - {name: rx_10, cases: case59, changes: {planted: {rx: 10.3, load: 0.771}, seed: 866884}}
  - {name: rx_11, cases: case60nordic, changes: {planted: {rx: 5.3, load: 0.961}, seed: 689647}}
  - {name: rx_12, cases: case1354pegase, changes: {planted: {rx: 21.7, load: 0.737}, seed: 992749}}
  - {name: rx_13, cases: case1888rte, changes: {planted: {rx: 8.12, load: 0.927}, seed: 719382}}
  - {name: rx_14, cases: case_ACTIVSg2000, changes: {planted: {rx: 3.77, load: 0.865}, seed: 144914}}
  - {name: rx_15, cases: case2383wp, changes: {planted: {rx: 15.2, load: 0.803}, seed: 565716}}
  - {name: rx_16, cases: case57, changes: {planted: {rx: 3.12, slack: weak, load: 0.629}, seed: 228526}}
  - {name: rx_17, cases: case59, changes: {planted: {rx: 12.6, slack: weak, load: 0.82}, seed: 992237}}
  - {name: rx_18, cases: case60nordic, changes: {planted: {rx: 5.63, slack: weak, load: 0.506}, seed: 511931}}
  - {name: rx_19, cases: case_RTS_GMLC, changes: {planted: {rx: 23.4, slack: weak, load: 0.604}, seed: 231158}}
  - {name: rx_20, cases: case89pegase, changes: {planted: {rx: 9.23, slack: weak, load: 0.791}, seed: 398472}}
  - {name: rx_21, cases: case118, changes: {planted: {rx: 3.83, slack: weak, load: 0.536}, seed: 74973}}
  - {name: rx_22, cases: case145, changes: {planted: {rx: 16.5, slack: weak, load: 0.595}, seed: 823063}}
  - {name: rx_23, cases: case_ACTIVSg200, changes: {planted: {rx: 6.66, slack: weak, load: 0.912}, seed: 125895}}
  - {name: rx_24, cases: case300, changes: {planted: {rx: 26.5, slack: weak, load: 0.584}, seed: 769735}}
  - {name: rx_25, cases: case_ACTIVSg500, changes: {planted: {rx: 10.8, slack: weak, load: 0.722}, seed: 911292}}
  - {name: rx_26, cases: case2848rte, changes: {planted: {rx: 4.63, slack: weak, load: 0.918}, seed: 846361}}
  - {name: rx_27, cases: case2736sp, changes: {planted: {rx: 20.2, slack: weak, load: 0.845}, seed: 640693}}
  - {name: rx_28, cases: case2869pegase, changes: {planted: {rx: 8.27, slack: weak, load: 0.584}, seed: 282662}}
  - {name: rx_29, cases: case3012wp, changes: {planted: {rx: 3.43, slack: weak, load: 0.842}, seed: 119226}}
  - {name: rx_30, cases: case1951rte, changes: {planted: {rx: 14.5, slack: weak, load: 0.972}, seed: 977501}}
  - {name: rx_31, cases: case2746wop, changes: {planted: {rx: 5.97, slack: weak, load: 0.959}, seed: 17379}}
  - {name: rx_32, cases: case2868rte, changes: {planted: {rx: 25.6, slack: weak, load: 0.82}, seed: 835377}}
  - {name: rx_33, cases: case3120sp, changes: {planted: {rx: 10.5, slack: weak, load: 0.876}, seed: 837309}}
  - {name: rx_34, cases: case2737sop, changes: {planted: {rx: 4.34, slack: weak, load: 0.965}, seed: 931453}}
  - {name: rx_35, cases: case3375wp, changes: {planted: {rx: 17.4, slack: weak, load: 0.658}, seed: 230591}}
  - {name: rx_36, cases: case2746wp, changes: {planted: {rx: 7.52, slack: weak, load: 0.518}, seed: 610768}}
  - {name: rx_37, cases: case1354pegase, changes: {planted: {rx: 29, slack: weak, load: 0.794}, seed: 149631}}
  - {name: rx_38, cases: case1888rte, changes: {planted: {rx: 11.8, slack: weak, load: 0.816}, seed: 19086}}
  - {name: rx_39, cases: case_ACTIVSg2000, changes: {planted: {rx: 4.89, slack: weak, load: 0.577}, seed: 361850}}
  - {name: rx_40, cases: case2383wp, changes: {planted: {rx: 21.5, slack: weak, load: 0.573}, seed: 518595}}
  - {name: rx_41, cases: case2848rte, changes: {planted: {rx: 9, slack: weak, load: 0.858}, seed: 531788}}
  - {name: rx_42, cases: case2736sp, changes: {planted: {rx: 3.75, slack: weak, load: 0.551}, seed: 558154}}
  - {name: rx_43, cases: case2869pegase, changes: {planted: {rx: 14.9, slack: weak, load: 0.672}, seed: 632403}}
  - {name: rx_44, cases: case3012wp, changes: {planted: {rx: 6.47, slack: weak, load: 0.616}, seed: 977641}}
  # The load has gone 99 to 99.999 % of the way to the most that the grid can carry.
  - {name: limit_01, cases: case85, changes: {planted: {load: 0.99218}, seed: 376507}}
  - {name: limit_02, cases: case118zh, changes: {planted: {load: 0.9999027}, seed: 334221}}
  - {name: limit_03, cases: case136ma, changes: {planted: {load: 0.99877}, seed: 837638}}
  - {name: limit_04, cases: case533mt_hi, changes: {planted: {load: 0.9999806}, seed: 445148}}
  - {name: limit_05, cases: case30, changes: {planted: {load: 0.9997}, seed: 311512}}
  - {name: limit_06, cases: case39, changes: {planted: {load: 0.99691}, seed: 686010}}
  - {name: limit_07, cases: case57, changes: {planted: {load: 0.9999606}, seed: 679894}}
  - {name: limit_08, cases: case59, changes: {planted: {load: 0.99946}, seed: 105376}}
  - {name: limit_09, cases: case60nordic, changes: {planted: {load: 0.9999861}, seed: 781484}}
  - {name: limit_10, cases: case_RTS_GMLC, changes: {planted: {load: 0.999799}, seed: 85620}}
  - {name: limit_11, cases: case89pegase, changes: {planted: {load: 0.99748}, seed: 877352}}
  - {name: limit_12, cases: case_ACTIVSg2000, changes: {planted: {load: 0.9999697}, seed: 889672}}
  - {name: limit_13, cases: case2383wp, changes: {planted: {load: 0.999523}, seed: 781335}}
  - {name: limit_14, cases: case2848rte, changes: {planted: {load: 0.9948}, seed: 699420}}
  - {name: limit_15, cases: case2736sp, changes: {planted: {load: 0.9999249}, seed: 496513}}
  - {name: limit_16, cases: case_ACTIVSg10k, changes: {planted: {load: 0.999151}, seed: 163076}}
  - {name: limit_17, cases: case60nordic, changes: {planted: {slack: weak, load: 0.99286}, seed: 170120}}
  - {name: limit_18, cases: case_RTS_GMLC, changes: {planted: {slack: weak, load: 0.999858}, seed: 224253}}
  - {name: limit_19, cases: case89pegase, changes: {planted: {slack: weak, load: 0.99872}, seed: 381797}}
  - {name: limit_20, cases: case118, changes: {planted: {slack: weak, load: 0.9999768}, seed: 881018}}
  - {name: limit_21, cases: case145, changes: {planted: {slack: weak, load: 0.999671}, seed: 901218}}
  - {name: limit_22, cases: case_ACTIVSg200, changes: {planted: {slack: weak, load: 0.99618}, seed: 379811}}
  - {name: limit_23, cases: case300, changes: {planted: {slack: weak, load: 0.9999429}, seed: 973780}}
  - {name: limit_24, cases: case_ACTIVSg500, changes: {planted: {slack: weak, load: 0.99927}, seed: 389506}}
  - {name: limit_25, cases: case2869pegase, changes: {planted: {slack: weak, load: 0.9999871}, seed: 934107}}
  - {name: limit_26, cases: case3012wp, changes: {planted: {slack: weak, load: 0.9998}, seed: 641581}}
  - {name: limit_27, cases: case1951rte, changes: {planted: {slack: weak, load: 0.99756}, seed: 80037}}
  - {name: limit_28, cases: case2746wop, changes: {planted: {slack: weak, load: 0.9999655}, seed: 851290}}
  - {name: limit_29, cases: case2868rte, changes: {planted: {slack: weak, load: 0.999403}, seed: 413646}}
  - {name: limit_30, cases: case3120sp, changes: {planted: {slack: weak, load: 0.99391}, seed: 776970}}
  - {name: limit_31, cases: case2737sop, changes: {planted: {slack: weak, load: 0.999889}, seed: 625731}}
  - {name: limit_32, cases: case3375wp, changes: {planted: {slack: weak, load: 0.99874}, seed: 573894}}
  - {name: limit_33, cases: case2746wp, changes: {planted: {slack: weak, load: 0.9999823}, seed: 792824}}
  - {name: limit_34, cases: case1354pegase, changes: {planted: {slack: weak, load: 0.999741}, seed: 384968}}
  - {name: limit_35, cases: case1888rte, changes: {planted: {slack: weak, load: 0.99745}, seed: 340086}}
  - {name: limit_36, cases: case6515rte, changes: {planted: {slack: weak, load: 0.9999565}, seed: 759595}}
  # On meshed grids, 20 to 70 % of the generators are at a Q limit.
  - {name: qlimits_01, cases: case39, changes: {planted: {redispatch: 0.2, load: 0.478, q_limits: {held: 0.201, narrow: false}}, seed: 864298}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_02, cases: case57, changes: {planted: {redispatch: 0.2, load: 0.162, q_limits: {held: 0.432, narrow: true}}, seed: 43161}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_03, cases: case59, changes: {planted: {redispatch: 0.2, load: 0.404, q_limits: {held: 0.273, narrow: false}}, seed: 962888}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_04, cases: case60nordic, changes: {planted: {redispatch: 0.2, load: 0.423, q_limits: {held: 0.583, narrow: true}}, seed: 784162}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_05, cases: case_RTS_GMLC, changes: {planted: {redispatch: 0.2, load: 0.289, q_limits: {held: 0.361, narrow: false}}, seed: 436506}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_06, cases: case89pegase, changes: {planted: {redispatch: 0.2, load: 0.168, q_limits: {held: 0.228, narrow: true}}, seed: 761912}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_07, cases: case118, changes: {planted: {redispatch: 0.2, load: 0.408, q_limits: {held: 0.492, narrow: false}}, seed: 180012}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_08, cases: case145, changes: {planted: {redispatch: 0.2, load: 0.12, q_limits: {held: 0.302, narrow: true}}, seed: 720624}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_09, cases: case_ACTIVSg200, changes: {planted: {redispatch: 0.2, load: 0.155, q_limits: {held: 0.656, narrow: false}}, seed: 446167}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_10, cases: case300, changes: {planted: {redispatch: 0.2, load: 0.172, q_limits: {held: 0.401, narrow: true}}, seed: 915151}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_11, cases: case_ACTIVSg500, changes: {planted: {redispatch: 0.2, load: 0.103, q_limits: {held: 0.249, narrow: false}}, seed: 541754}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_12, cases: case39, changes: {planted: {redispatch: 0.2, load: 0.429, q_limits: {held: 0.532, narrow: true}}, seed: 506911}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_13, cases: case57, changes: {planted: {redispatch: 0.2, load: 0.208, q_limits: {held: 0.335, narrow: false}}, seed: 966071}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_14, cases: case59, changes: {planted: {redispatch: 0.2, load: 0.246, q_limits: {held: 0.21, narrow: true}}, seed: 717576}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_15, cases: case60nordic, changes: {planted: {redispatch: 0.2, load: 0.105, q_limits: {held: 0.447, narrow: false}}, seed: 364907}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_16, cases: case_RTS_GMLC, changes: {planted: {redispatch: 0.2, load: 0.139, q_limits: {held: 0.281, narrow: true}}, seed: 946489}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_17, cases: case89pegase, changes: {planted: {redispatch: 0.2, load: 0.228, q_limits: {held: 0.599, narrow: false}}, seed: 65604}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_18, cases: case118, changes: {planted: {redispatch: 0.2, load: 0.118, q_limits: {held: 0.378, narrow: true}}, seed: 744256}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_19, cases: case145, changes: {planted: {redispatch: 0.2, load: 0.137, q_limits: {held: 0.235, narrow: false}}, seed: 812438}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_20, cases: case_ACTIVSg200, changes: {planted: {redispatch: 0.2, load: 0.142, q_limits: {held: 0.511, narrow: true}}, seed: 123930}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_21, cases: case300, changes: {planted: {redispatch: 0.2, load: 0.131, q_limits: {held: 0.319, narrow: false}}, seed: 230887}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_22, cases: case_ACTIVSg500, changes: {planted: {redispatch: 0.2, load: 0.11, q_limits: {held: 0.675, narrow: true}}, seed: 838717}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_23, cases: case39, changes: {planted: {redispatch: 0.2, load: 0.406, q_limits: {held: 0.419, narrow: false}}, seed: 207846}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_24, cases: case57, changes: {planted: {redispatch: 0.2, load: 0.244, q_limits: {held: 0.262, narrow: true}}, seed: 944622}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_25, cases: case59, changes: {planted: {redispatch: 0.2, load: 0.131, q_limits: {held: 0.561, narrow: false}}, seed: 937542}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_26, cases: case60nordic, changes: {planted: {redispatch: 0.2, load: 0.105, q_limits: {held: 0.351, narrow: true}}, seed: 785121}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_27, cases: case_RTS_GMLC, changes: {planted: {redispatch: 0.2, load: 0.305, q_limits: {held: 0.22, narrow: false}}, seed: 784961}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_28, cases: case89pegase, changes: {planted: {redispatch: 0.2, load: 0.196, q_limits: {held: 0.468, narrow: true}}, seed: 813218}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_29, cases: case118, changes: {planted: {redispatch: 0.2, load: 0.454, q_limits: {held: 0.295, narrow: false}}, seed: 531742}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_30, cases: case145, changes: {planted: {redispatch: 0.2, load: 0.388, q_limits: {held: 0.625, narrow: true}}, seed: 174825}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_31, cases: case_ACTIVSg200, changes: {planted: {redispatch: 0.2, load: 0.174, q_limits: {held: 0.392, narrow: false}}, seed: 786692}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_32, cases: case300, changes: {planted: {redispatch: 0.2, load: 0.483, q_limits: {held: 0.245, narrow: true}}, seed: 369247}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_33, cases: case_ACTIVSg500, changes: {planted: {redispatch: 0.2, load: 0.474, q_limits: {held: 0.526, narrow: false}}, seed: 972015}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_34, cases: case39, changes: {planted: {redispatch: 0.2, load: 0.319, q_limits: {held: 0.332, narrow: true}}, seed: 480385}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_35, cases: case57, changes: {planted: {redispatch: 0.2, load: 0.468, q_limits: {held: 0.206, narrow: false}}, seed: 260598}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_36, cases: case59, changes: {planted: {redispatch: 0.2, load: 0.284, q_limits: {held: 0.441, narrow: true}}, seed: 573589}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_37, cases: case60nordic, changes: {planted: {redispatch: 0.2, load: 0.254, q_limits: {held: 0.278, narrow: false}}, seed: 729384}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_38, cases: case_RTS_GMLC, changes: {planted: {redispatch: 0.2, load: 0.129, q_limits: {held: 0.594, narrow: true}}, seed: 886131}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_39, cases: case89pegase, changes: {planted: {redispatch: 0.2, load: 0.206, q_limits: {held: 0.368, narrow: false}}, seed: 909126}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_40, cases: case118, changes: {planted: {redispatch: 0.2, load: 0.384, q_limits: {held: 0.232, narrow: true}}, seed: 366306}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_41, cases: case145, changes: {planted: {redispatch: 0.2, load: 0.129, q_limits: {held: 0.495, narrow: false}}, seed: 289679}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_42, cases: case_ACTIVSg200, changes: {planted: {redispatch: 0.2, load: 0.171, q_limits: {held: 0.308, narrow: true}}, seed: 381274}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_43, cases: case300, changes: {planted: {redispatch: 0.2, load: 0.124, q_limits: {held: 0.667, narrow: false}}, seed: 26295}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_44, cases: case_ACTIVSg500, changes: {planted: {redispatch: 0.2, load: 0.47, q_limits: {held: 0.411, narrow: true}}, seed: 59237}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_45, cases: case1354pegase, changes: {planted: {redispatch: 0.2, load: 0.424, q_limits: {held: 0.254, narrow: false}}, seed: 667513}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_46, cases: case1888rte, changes: {planted: {redispatch: 0.2, load: 0.1, q_limits: {held: 0.544, narrow: true}}, seed: 254901}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_47, cases: case_ACTIVSg2000, changes: {planted: {redispatch: 0.2, load: 0.289, q_limits: {held: 0.343, narrow: false}}, seed: 260823}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_48, cases: case2383wp, changes: {planted: {redispatch: 0.2, load: 0.161, q_limits: {held: 0.213, narrow: true}}, seed: 392075}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_49, cases: case2848rte, changes: {planted: {redispatch: 0.2, load: 0.138, q_limits: {held: 0.458, narrow: false}}, seed: 747586}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_50, cases: case2736sp, changes: {planted: {redispatch: 0.2, load: 0.106, q_limits: {held: 0.288, narrow: true}}, seed: 633393}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_51, cases: case2869pegase, changes: {planted: {redispatch: 0.2, load: 0.153, q_limits: {held: 0.617, narrow: false}}, seed: 669169}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_52, cases: case3012wp, changes: {planted: {redispatch: 0.2, load: 0.239, q_limits: {held: 0.389, narrow: true}}, seed: 844600}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_53, cases: case1951rte, changes: {planted: {redispatch: 0.2, load: 0.188, q_limits: {held: 0.241, narrow: false}}, seed: 92390}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_54, cases: case2746wop, changes: {planted: {redispatch: 0.2, load: 0.152, q_limits: {held: 0.516, narrow: true}}, seed: 561447}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_55, cases: case2868rte, changes: {planted: {redispatch: 0.2, load: 0.126, q_limits: {held: 0.326, narrow: false}}, seed: 195569}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_56, cases: case3120sp, changes: {planted: {redispatch: 0.2, load: 0.299, q_limits: {held: 0.689, narrow: true}}, seed: 684264}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_57, cases: case2737sop, changes: {planted: {redispatch: 0.2, load: 0.125, q_limits: {held: 0.428, narrow: false}}, seed: 40233}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_58, cases: case3375wp, changes: {planted: {redispatch: 0.2, load: 0.139, q_limits: {held: 0.266, narrow: true}}, seed: 434837}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_59, cases: case2746wp, changes: {planted: {redispatch: 0.2, load: 0.107, q_limits: {held: 0.57, narrow: false}}, seed: 746887}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_60, cases: case1354pegase, changes: {planted: {redispatch: 0.2, load: 0.438, q_limits: {held: 0.357, narrow: true}}, seed: 830238}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_61, cases: case1888rte, changes: {planted: {redispatch: 0.2, load: 0.123, q_limits: {held: 0.223, narrow: false}}, seed: 464824}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_62, cases: case_ACTIVSg2000, changes: {planted: {redispatch: 0.2, load: 0.181, q_limits: {held: 0.48, narrow: true}}, seed: 890247}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_63, cases: case2383wp, changes: {planted: {redispatch: 0.2, load: 0.15, q_limits: {held: 0.301, narrow: false}}, seed: 66004}, q_limits: {release: true, slack: free}, budget: 400}
  - {name: qlimits_64, cases: case2848rte, changes: {planted: {redispatch: 0.2, load: 0.342, q_limits: {held: 0.642, narrow: true}}, seed: 984136}, q_limits: {release: true, slack: free}, budget: 400}
  # The start is the state before some outages, or before a step of load.
  - {name: warm_01, cases: case30, changes: {planted: {transfer: 0.325, outages: 1}, seed: 469619}, starts: stored}
  - {name: warm_02, cases: case39, changes: {planted: {transfer: 0.627, outages: 3}, seed: 995839}, starts: stored}
  - {name: warm_03, cases: case57, changes: {planted: {transfer: 0.244, outages: 2}, seed: 7158}, starts: stored}
  - {name: warm_04, cases: case59, changes: {planted: {transfer: 0.255, outages: 5}, seed: 460284}, starts: stored}
  - {name: warm_05, cases: case60nordic, changes: {planted: {transfer: 0.53, outages: 2}, seed: 40936}, starts: stored}
  - {name: warm_06, cases: case_RTS_GMLC, changes: {planted: {transfer: 0.536, outages: 1}, seed: 95662}, starts: stored}
  - {name: warm_07, cases: case89pegase, changes: {planted: {transfer: 0.746, outages: 4}, seed: 944480}, starts: stored}
  - {name: warm_08, cases: case118, changes: {planted: {transfer: 0.266, outages: 2}, seed: 513912}, starts: stored}
  - {name: warm_09, cases: case145, changes: {planted: {transfer: 0.596, outages: 6}, seed: 153225}, starts: stored}
  - {name: warm_10, cases: case_ACTIVSg200, changes: {planted: {transfer: 0.407, outages: 3}, seed: 986199}, starts: stored}
  - {name: warm_11, cases: case_ACTIVSg2000, changes: {planted: {transfer: 0.692, outages: 1}, seed: 81689}, starts: stored}
  - {name: warm_12, cases: case2383wp, changes: {planted: {transfer: 0.366, outages: 4}, seed: 824921}, starts: stored}
  - {name: warm_13, cases: case2848rte, changes: {planted: {transfer: 0.638, outages: 2}, seed: 822335}, starts: stored}
  - {name: warm_14, cases: case2736sp, changes: {planted: {transfer: 0.472, outages: 1}, seed: 797320}, starts: stored}
  - {name: warm_15, cases: case2869pegase, changes: {planted: {transfer: 0.69, outages: 4}, seed: 245623}, starts: stored}
  - {name: warm_16, cases: case3012wp, changes: {planted: {transfer: 0.543, outages: 2}, seed: 60752}, starts: stored}
  - {name: warm_17, cases: case_ACTIVSg10k, changes: {planted: {transfer: 0.534, outages: 5}, seed: 205156}, starts: stored}
  - {name: warm_18, cases: case6495rte, changes: {planted: {transfer: 0.416, outages: 3}, seed: 326377}, starts: stored}
  - {name: warm_19, cases: case118, changes: {planted: {transfer: 0.741, load_step: 0.0113}, seed: 910216}, starts: stored}
  - {name: warm_20, cases: case145, changes: {planted: {transfer: 0.732, load_step: 0.067}, seed: 451781}, starts: stored}
  - {name: warm_21, cases: case_ACTIVSg200, changes: {planted: {transfer: 0.563, load_step: 0.0215}, seed: 971427}, starts: stored}
  - {name: warm_22, cases: case300, changes: {planted: {transfer: 0.707, load_step: 0.143}, seed: 627229}, starts: stored}
  - {name: warm_23, cases: case_ACTIVSg500, changes: {planted: {transfer: 0.22, load_step: 0.0386}, seed: 745482}, starts: stored}
  - {name: warm_24, cases: case14, changes: {planted: {transfer: 0.529, load_step: 0.0146}, seed: 51330}, starts: stored}
  - {name: warm_25, cases: case24_ieee_rts, changes: {planted: {transfer: 0.762, load_step: 0.0934}, seed: 994205}, starts: stored}
  - {name: warm_26, cases: case30, changes: {planted: {transfer: 0.738, load_step: 0.0313}, seed: 636283}, starts: stored}
  - {name: warm_27, cases: case39, changes: {planted: {transfer: 0.419, load_step: 0.177}, seed: 66598}, starts: stored}
  - {name: warm_28, cases: case57, changes: {planted: {transfer: 0.561, load_step: 0.0593}, seed: 333345}, starts: stored}
  - {name: warm_29, cases: case2746wop, changes: {planted: {transfer: 0.345, load_step: 0.0173}, seed: 54629}, starts: stored}
  - {name: warm_30, cases: case2868rte, changes: {planted: {transfer: 0.242, load_step: 0.105}, seed: 733187}, starts: stored}
  - {name: warm_31, cases: case3120sp, changes: {planted: {transfer: 0.384, load_step: 0.0355}, seed: 717387}, starts: stored}
  - {name: warm_32, cases: case2737sop, changes: {planted: {transfer: 0.434, load_step: 0.0139}, seed: 964661}, starts: stored}
  - {name: warm_33, cases: case3375wp, changes: {planted: {transfer: 0.214, load_step: 0.0738}, seed: 799073}, starts: stored}
  - {name: warm_34, cases: case2746wp, changes: {planted: {transfer: 0.438, load_step: 0.0242}, seed: 895464}, starts: stored}
  - {name: warm_35, cases: case_ACTIVSg10k, changes: {planted: {transfer: 0.234, load_step: 0.165}, seed: 405695}, starts: stored}
  - {name: warm_36, cases: case6495rte, changes: {planted: {transfer: 0.331, load_step: 0.0494}, seed: 674228}, starts: stored}
  # The load is 0.1 to 100 % beyond the limit, so a method should stop soon, unconverged.
  - {name: none_01, cases: case33bw, loading_levels: {of_max: 1.712}}
  - {name: none_02, cases: case69, loading_levels: {of_max: 1.0137}}
  - {name: none_03, cases: case85, loading_levels: {of_max: 1.172}}
  - {name: none_04, cases: case118zh, loading_levels: {of_max: 1.00226}}
  - {name: none_05, cases: case14, loading_levels: {of_max: 1.0435}}
  - {name: none_06, cases: case24_ieee_rts, loading_levels: {of_max: 1.355}}
  - {name: none_07, cases: case30, loading_levels: {of_max: 1.00587}}
  - {name: none_08, cases: case39, loading_levels: {of_max: 1.0882}}
  - {name: none_09, cases: case57, loading_levels: {of_max: 1.00111}}
  - {name: none_10, cases: case59, loading_levels: {of_max: 1.0223}}
  - {name: none_11, cases: case60nordic, loading_levels: {of_max: 1.222}}
  - {name: none_12, cases: case_RTS_GMLC, loading_levels: {of_max: 1.00365}}
  - {name: none_13, cases: case89pegase, loading_levels: {of_max: 1.0569}}
  - {name: none_14, cases: case118, loading_levels: {of_max: 1.556}}
  - {name: none_15, cases: case145, loading_levels: {of_max: 1.00897}}
  - {name: none_16, cases: case_ACTIVSg200, loading_levels: {of_max: 1.104}}
  - {name: none_17, cases: case300, loading_levels: {of_max: 1.00161}}
  - {name: none_18, cases: case1354pegase, loading_levels: {of_max: 1.0307}}
  - {name: none_19, cases: case1888rte, loading_levels: {of_max: 1.326}}
  - {name: none_20, cases: case_ACTIVSg2000, loading_levels: {of_max: 1.00481}}
tables:
  - name: large
    title: Large grids
    summary: true
    where:
      part:
        [large_01, large_02, large_03, large_04, large_05, large_06, large_07, large_08, large_09,
         large_10, large_11, large_12, large_13, large_14, large_15, large_16, large_17, large_18,
         large_19, large_20, large_21, large_22, large_23, large_24, large_25, large_26, large_27,
         large_28, large_29, large_30, large_31, large_32, large_33, large_34, large_35, large_36,
         large_37, large_38, large_39, large_40]
  - name: structure
    title: Structure
    summary: true
    where:
      part:
        [structure_01, structure_02, structure_03, structure_04, structure_05, structure_06,
         structure_07, structure_08, structure_09, structure_10, structure_11, structure_12,
         structure_13, structure_14, structure_15, structure_16, structure_17, structure_18,
         structure_19, structure_20, structure_21, structure_22, structure_23, structure_24,
         structure_25, structure_26, structure_27, structure_28, structure_29, structure_30,
         structure_31, structure_32, structure_33, structure_34, structure_35, structure_36,
         structure_37, structure_38, structure_39, structure_40, structure_41, structure_42,
         structure_43, structure_44, structure_45, structure_46, structure_47, structure_48,
         structure_49, structure_50, structure_51, structure_52, structure_53, structure_54,
         structure_55, structure_56, structure_57, structure_58, structure_59, structure_60,
         structure_61, structure_62, structure_63, structure_64, structure_65, structure_66,
         structure_67, structure_68]
  - name: compound
    title: Compound stress
    summary: true
    where:
      part:
        [compound_01, compound_02, compound_03, compound_04, compound_05, compound_06, compound_07,
         compound_08, compound_09, compound_10, compound_11, compound_12, compound_13, compound_14,
         compound_15, compound_16, compound_17, compound_18, compound_19, compound_20, compound_21,
         compound_22, compound_23, compound_24, compound_25, compound_26, compound_27, compound_28,
         compound_29, compound_30, compound_31, compound_32, compound_33, compound_34, compound_35,
         compound_36, compound_37, compound_38, compound_39, compound_40, compound_41, compound_42,
         compound_43, compound_44, compound_45, compound_46, compound_47, compound_48, compound_49,
         compound_50, compound_51, compound_52, compound_53, compound_54, compound_55, compound_56,
         compound_57, compound_58, compound_59, compound_60, compound_61, compound_62, compound_63,
         compound_64, compound_65, compound_66, compound_67, compound_68, compound_69, compound_70,
         compound_71, compound_72, compound_73, compound_74, compound_75, compound_76, compound_77,
         compound_78, compound_79, compound_80, compound_81, compound_82, compound_83, compound_84,
         compound_85, compound_86, compound_87, compound_88, compound_89, compound_90, compound_91,
         compound_92]
  - name: rx
    title: High R/X
    summary: true
    where:
      part:
        [rx_01, rx_02, rx_03, rx_04, rx_05, rx_06, rx_07, rx_08, rx_09, rx_10, rx_11, rx_12, rx_13,
         rx_14, rx_15, rx_16, rx_17, rx_18, rx_19, rx_20, rx_21, rx_22, rx_23, rx_24, rx_25, rx_26,
         rx_27, rx_28, rx_29, rx_30, rx_31, rx_32, rx_33, rx_34, rx_35, rx_36, rx_37, rx_38, rx_39,
         rx_40, rx_41, rx_42, rx_43, rx_44]
  - name: limit
    title: Near the loadability limit
    summary: true
    where:
      part:
        [limit_01, limit_02, limit_03, limit_04, limit_05, limit_06, limit_07, limit_08, limit_09,
         limit_10, limit_11, limit_12, limit_13, limit_14, limit_15, limit_16, limit_17, limit_18,
         limit_19, limit_20, limit_21, limit_22, limit_23, limit_24, limit_25, limit_26, limit_27,
         limit_28, limit_29, limit_30, limit_31, limit_32, limit_33, limit_34, limit_35, limit_36]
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
  - name: warm
    title: Warm starts
    summary: true
    where:
      part:
        [warm_01, warm_02, warm_03, warm_04, warm_05, warm_06, warm_07, warm_08, warm_09, warm_10,
         warm_11, warm_12, warm_13, warm_14, warm_15, warm_16, warm_17, warm_18, warm_19, warm_20,
         warm_21, warm_22, warm_23, warm_24, warm_25, warm_26, warm_27, warm_28, warm_29, warm_30,
         warm_31, warm_32, warm_33, warm_34, warm_35, warm_36]
