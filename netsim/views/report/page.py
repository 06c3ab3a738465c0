"""The report's page. It has no scripts and loads nothing, so it can be mailed."""

import base64
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources

from netsim.studies import Case, Standing, Study
from netsim.studies.metrics import HIGHER_IS_BETTER, MEANINGS
from netsim.studies.values import canonical, shown
from netsim.views.report.bars import Rankings, rival_name
from netsim.views.report.markup import Html, folded, joined, table, tag
from netsim.views.report.panels import Exhibit, left_out, spread
from netsim.views.study_table import BOUND_NOTE, comparison_rows, difference_cell, mean_cell, runs_in_words, told_notes
from netsim.views.style import amount, quiet_about_glyphs

_MOST_ROWS = 1_000
_MOST_LISTED = 12
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(study: Study, metrics: list[str], rankings: Rankings, exhibits: Mapping[str, Sequence[Exhibit]]) -> str:
    """`exhibits` are under "metrics", "ranking" and "regret", for the sections that they go in."""
    figures = {section: [_figure(exhibit) for exhibit in members] for section, members in exhibits.items()}
    sections = {
        "Failed runs": list(_failures(study)),
        "Results": [*figures["metrics"], *_results(study, metrics)],
        "Ranking": [*_ranking(rankings, metrics[0], told_notes(study)), *figures["ranking"]],
        "Regret": figures["regret"],
        "Worst runs": list(_worst_runs(study, metrics[0])),
        "How it was run": list(_method(study)),
    }
    anchors = {title: title.lower().replace(" ", "-") for title, parts in sections.items() if parts}
    links = tag("nav", *(tag("a", title, href=f"#{anchor}") for title, anchor in anchors.items()))
    body = (tag("section", tag("h2", title), *sections[title], id=anchor) for title, anchor in anchors.items())
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", **{"http-equiv": "Content-Security-Policy"}, content=_POLICY),
        tag("title", study.name),
        tag("style", Html(resources.files(__package__).joinpath("report.css").read_text(encoding="utf-8"))),
    )
    main = tag("main", tag("header", *_header(study), links), *body)
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', main), lang='en')}\n"


def _header(study: Study) -> Iterator[Html]:
    yield tag("h1", study.name)
    if study.description:
        yield tag("p", study.description, class_="lead")
    facts = {"protocols": "; ".join(study.protocols)}
    if len(study):
        keys = next(iter(study)).scenario_keys
        fixed = {"slots": f"{keys['slots']:,} slots", "seed": f"seed {keys['seed']}", "name": keys["name"]}
        facts["scenario"] = ", ".join(fixed[key] for key in ("name", "slots", "seed") if key not in study.points[0])
    for axis in study.axes:
        steps = list(
            {canonical(step): step for step in ([point[key] for key in axis] for point in study.points)}.values()
        )
        facts[" with ".join(axis)] = _abridged([" with ".join(map(shown, step)) for step in steps])
    facts["figures are"] = runs_in_words(study)
    yield _facts(facts)
    finished = sum(len(case.runs) for case in study)
    if finished < study.runs_asked:
        words = f"Only {finished:,} of {study.runs_asked:,} runs have finished. The same sweep command does the rest."
        yield tag("p", words, class_="warning")
    if wide := study.imprecise:
        labels = _abridged([case.label for case in wide], "; ")
        yield tag("p", f"Still wider than the ± {study.precision} asked for: {labels}.", class_="warning")
    if any(case.regret_is_bound for case in study):
        yield tag("p", BOUND_NOTE, class_="warning")


def _abridged(items: Sequence[str], separator: str = ", ") -> str:
    if len(items) <= _MOST_LISTED:
        return separator.join(items)
    return f"{separator.join((*items[: _MOST_LISTED - 2], '…', items[-1]))} ({len(items):,} in all)"


def _facts(facts: Mapping[str, str]) -> Html:
    return tag("dl", *(joined((tag("dt", name), tag("dd", fact))) for name, fact in facts.items() if fact))


def _figure(exhibit: Exhibit) -> Html:
    picture = io.BytesIO()
    with quiet_about_glyphs():
        exhibit.figure.savefig(picture, format="svg", metadata={"Date": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(picture.getvalue()).decode()}"
    caption = tag("figcaption", tag("strong", f"{exhibit.title}."), f" {exhibit.caption}")
    return tag("figure", caption, tag("img", src=source, alt=exhibit.title))


def _failures(study: Study) -> Iterator[Html]:
    for failure in study.failures[:_MOST_LISTED]:
        yield tag("p", tag("strong", failure.label), f": {failure.message}")
        yield _command(failure.replay)
        if failure.details:
            yield folded("Traceback", tag("pre", failure.details))
    if len(study.failures) > _MOST_LISTED:
        yield tag("p", "More runs failed; study.json lists up to a hundred.")


def _results(study: Study, metrics: list[str]) -> Iterator[Html]:
    if not len(study):
        return
    headings, rows, labels = comparison_rows(study, metrics, _MOST_ROWS)
    notes = [f"The tables have the first {len(rows):,} of {len(study):,} cases."] if len(rows) < len(study) else []
    if len(study) > 1:
        notes.append(
            f"Differences in {metrics[0]} are paired: all cases saw the same random worlds, and are compared run by "
            "run with all else equal. ≈ marks a difference whose interval includes zero."
        )
    yield tag("p", " ".join((*notes, *told_notes(study))), class_="note")
    yield table(headings, rows, range(labels, len(headings)))
    cases = list(study)[:_MOST_ROWS]
    every = list(dict.fromkeys(name for case in cases for name, metric in case.metrics.items() if metric.count))
    whole = [[*row[:labels], *(mean_cell(case, name) for name in every)] for row, case in zip(rows, cases, strict=True)]
    meanings = _facts({name: MEANINGS.get(name, "") for name in every})
    yield folded(
        "Every metric", table([*headings[:labels], *every], whole, range(labels, labels + len(every))), meanings
    )


def _ranking(rankings: Rankings, metric: str, told: list[str]) -> Iterator[Html]:
    if not rankings:
        return
    kept = dict(spread(list(rankings.items()), _MOST_ROWS // 10))
    direction = "Higher" if metric in HIGHER_IS_BETTER else "Lower"
    words = (
        f"{direction} {metric} is better. Two cannot be told apart if the 95% interval of their paired difference "
        "includes zero. No allowance is made for the number of comparisons, so about one in twenty pairs of equals "
        f"will seem to differ.{left_out(len(kept), len(rankings), 'points')}"
    )
    yield tag("p", " ".join((words, *told)), class_="note")
    yield table(["at", "verdict"], ([title or "all points", _verdict(standings)] for title, standings in kept.items()))
    rows = (
        [
            title,
            rival_name(standing.case, standings),
            str(standing.rank),
            mean_cell(standing.case, metric),
            difference_cell(standing.from_best) if standing is not standings[0] else "",
            _abridged([rival_name(other, standings) for other in standing.tied_with], "; "),
        ]
        for title, standings in kept.items()
        for standing in standings
    )
    headings = ["at", "rival", "rank", metric, "less the best", "cannot be told apart from"]
    yield folded("The whole ranking", table(headings, rows, range(2, 5)))


def _verdict(standings: Sequence[Standing[Case]]) -> str:
    best, second = standings[:2]
    name = rival_name(best.case, standings)
    if best.tied_with:
        others = _abridged([rival_name(other, standings) for other in best.tied_with], "; ")
        return f"{name} has the best mean, but cannot be told apart from {others}."
    lead, margin = abs(second.from_best.mean), second.from_best.margin
    return f"{name} is best, ahead of {rival_name(second.case, standings)} by {amount(lead)} ± {amount(margin, lead)}."


def _worst_runs(study: Study, metric: str) -> Iterator[Html]:
    sign = -1 if metric in HIGHER_IS_BETTER else 1
    found = [(case, case.worst_run(metric)) for case in study if case.metrics[metric].count]
    values = [(case, run, case.metrics[metric].values[case.runs.searchsorted(run)]) for case, run in found]
    if not values:
        return
    worst_first = sorted(values, key=lambda row: -sign * row[2])[:_MOST_ROWS]
    rows = [
        [
            case.label,
            str(run),
            "≤ " * (metric == "regret" and case.regret_is_bound) + amount(value),
            case.replay_command(run),
        ]
        for case, run, value in worst_first
    ]
    label, run_number, figure, command = rows[0]
    yield tag(
        "p", f"The worst {metric} was {figure}, in run {run_number} of ", tag("strong", label), ". To step through it:"
    )
    yield _command(command)
    if len(rows) > 1:
        cells = ([*row[:3], tag("code", row[3])] for row in rows)
        yield folded("The worst run of each case", table(["case", "run", metric, "replay"], cells, range(1, 3)))


def _command(command: str) -> Html:
    return tag("pre", tag("code", command), class_="command")


def _method(study: Study) -> Iterator[Html]:
    for versions in study.versions:
        yield tag("p", ", ".join(f"{name} {version}" for name, version in versions.items()), class_="note")
    for case in list(study)[:1]:
        keys = (f"{key} = {json.dumps(value, ensure_ascii=False)[:4000]}" for key, value in case.scenario_keys.items())
        yield folded(f"The scenario of {case.label}", tag("pre", "\n".join(keys)))
