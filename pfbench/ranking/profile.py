"""A ranking's figure: Moré and Wild's data profiles, by work and by time."""

import numpy as np
from matplotlib.lines import Line2D

from pfbench.arrays import Vector
from pfbench.ranking.standings import MEASURES, Ranking, costs_of, solvable, weights_of
from pfbench.ranking.tables import marked, ours_explained
from pfbench.report.figures.canvas import Canvas, Target
from pfbench.report.figures.lines import use_log_scale
from pfbench.report.figures.style import Style, method_styles
from pfbench.report.render import csv_rows
from pfbench.spec.standard import BUDGET
from pfbench.wording import counted

_LEADERS, _MOST_NAMED = 3, 7  # there are seven colours
_OTHER: Style = {"color": "#C4C4C4", "linewidth": 0.5, "zorder": 1.6}
_POINTS = np.geomspace(1, BUDGET, 41)  # those in the CSV file, and where markers may stand


def data_profile(canvas: Canvas, ranking: Ranking) -> None:
    """Draw every method. The newcomers, NR and the leaders are named, and the rest are grey."""
    problems = solvable(ranking.problems)
    shares, measures = weights_of(problems)[0], [m for m in MEASURES if ranking.by(m)]
    leaders = [s for place in range(_LEADERS) for m in measures for s in ranking.by(m)[place:][:1]]
    newton = [each for each in ranking.by("time") if each.entrant.is_newton]
    chosen = dict.fromkeys([*ranking.subjects[: _MOST_NAMED - 3], *newton, *leaders])
    named = [each.entrant for each in chosen][:_MOST_NAMED]
    styles = dict(zip(named, method_styles(e.label for e in named).values(), strict=True))
    canvas.legend = {marked(entrant): Line2D([], [], **style) for entrant, style in styles.items()}
    titles = [f"By {m}: {counted(len(ranking.by(m)), 'method')}" for m in measures]
    panels = canvas.panels(titles, "Cost (Newton steps)", "Problems solved (%)")
    rows = [["method", "measure", "cost", "share_solved"]]
    for axes, measure in zip(panels, measures, strict=True):
        for own in ranking.by(measure):
            entrant, place = own.entrant, own.places[measure]
            costs = costs_of(entrant, measure, problems)
            steps = np.unique(np.clip([1, *costs, BUDGET], 1, BUDGET))
            line: Style = styles[entrant] | {"marker": ""} if entrant in styles else _OTHER
            axes.plot(steps, 100 * _within(steps, costs, shares), drawstyle="steps-post", **line)
            solved = _within(_POINTS, costs, shares)
            rows += [
                [entrant.label, measure, f"{c:.4g}", f"{s:.6f}"]
                for c, s in zip(_POINTS, solved, strict=True)
            ]
            points = np.c_[_POINTS, 100 * solved]
            if entrant in styles:
                points = points[8 + named.index(entrant) :: 8]
                markers: Style = styles[entrant] | {"linestyle": "", "zorder": 3}
                axes.plot(*points.T, **markers)
            else:
                points = points[8 + place.rank % 8 :: 8]
                canvas.legend.setdefault("The other methods", Line2D([], [], **_OTHER))
            for x, y in points:
                words = (
                    f"{entrant.label}\nIt solves {y:.0f} % within {x:.3g} steps of {measure}.\n"
                    f"Its score is {place.score:.3f}, in place {place.rank}."
                )
                canvas.targets.append(Target(axes, ((x, y), (x, y)), words, ()))
        axes.set(xlim=(1, BUDGET), ylim=(-2, 102))
        use_log_scale(axes, "x")
        axes.set_xticks([1, 2, 5, 10, 20, 50, 100])
    canvas.title, canvas.points_csv = "Data profiles", csv_rows(rows)
    canvas.description = (
        f"Each line is the share of {counted(len(problems), 'standard problem')} that a method "
        "solves within a given cost, with all tracks weighing the same. Under Q limits, a step "
        "counts a quarter. The area under a line is the method's score. Black boxes and other "
        "tools are ranked only by time."
    )
    canvas.notes += ours_explained(named)


def _within(limits: Vector, costs: Vector, shares: Vector) -> Vector:
    """The weighted share of the problems that cost no more than each limit."""
    return (costs <= limits[:, None] * (1 + 1e-12)) @ shares
