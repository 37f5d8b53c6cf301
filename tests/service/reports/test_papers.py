"""The table, forest plot and methods for a paper, in Word, Markdown and HTML."""

import io
import re
import subprocess

import docx
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from markdown_it import MarkdownIt
from PIL import Image

import poststep
from core.records import Notice
from core.report.journal import journal_table
from core.report.methods import methods_of
from service.reports import render
from service.reports.forest import effect_plot
from tests.support.patients import FEATURES, RESPONSES, patients
from tests.support.results import AWKWARD_NAMES, coefficient, result
from tests.support.stack import connect

DATA = pd.DataFrame(patients())
MARKUP = ["a|b", "*x* _y_ `z`", "[a](http://b.c) www.d.ef", "$x$ &amp; \\", "```", "1. one", "# a", "\uffff"]


def analysed(family="binomial", **options):
    return poststep.analyze(DATA, **RESPONSES[family] | {"features": FEATURES} | options)


@pytest.fixture(scope="module")
def logistic():
    labels = {"age": "Age (years)", "site": "Study site", "ill": "Illness"}
    return analysed(force="site").model_copy(update={"variable_labels": labels})


def in_word(of):
    return docx.Document(io.BytesIO(render(of, "docx")))


def cells_of(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def test_a_level_has_its_counts_and_both_ratios(logistic):
    headings, *rows = cells_of(in_word(logistic).tables[0])
    rows = {label: cells for label, *cells in rows}
    assert headings[1:4] == ["n", "Events", "Unadjusted odds ratio (95% CI)"]
    assert list(rows) == ["Age (years)", "dose", "Study site", "east", "north", "west", "smoker", "noise"]
    site, ill = np.array(DATA["site"]), np.array(DATA["ill"])
    for level in ("east", "north", "west"):
        assert rows[level][:2] == [str((site == level).sum()), str(ill[site == level].sum())]
    assert rows["east"][2:] == ["1 (reference)", "1 (reference)", ""]
    alone = smf.logit("ill ~ site", DATA).fit(disp=False)
    expected = np.exp([alone.params.iloc[2], *alone.conf_int().iloc[2]])
    assert rows["west"][2] == "{:.2f} ({:.2f} to {:.2f})".format(*expected)
    west = next(each for each in logistic.coefficients if each.name == "site[west]")
    assert rows["west"][3] == "{:.2f} ({:.2f} to {:.2f})".format(west.ratio, *west.ratio_interval)
    assert rows["noise"][3:] == ["—", ""]


@pytest.mark.parametrize(
    ("family", "fit", "options"),
    [
        ("gaussian", lambda f: smf.wls(f"score ~ {f}", DATA, weights=DATA["w"]).fit(), {"weights": "w"}),
        (
            "gaussian",
            lambda f: smf.wls(f"score ~ {f}", DATA, weights=DATA["w"]).fit(cov_type="HC3", use_t=True),
            {"weights": "w", "robust": True},
        ),
        (
            "poisson",
            lambda f: smf.poisson(f"visits ~ {f}", DATA, offset=DATA["years"]).fit(disp=False),
            {"offset": "years"},
        ),
    ],
)
def test_an_unadjusted_effect_is_that_of_its_term_and_margins_alone(family, fit, options):
    formula = f"{RESPONSES[family]['target']} ~ age + dose * smoker"
    found = poststep.analyze(DATA, formula=formula, family=family, force="age", **options).unadjusted
    for each, terms in zip(found, ["age", "dose", "smoker", "dose * smoker"], strict=True):
        peer = fit(terms)
        expected = [peer.params[each.name], *peer.conf_int().loc[each.name], peer.pvalues[each.name]]
        assert [each.estimate, *each.confidence_interval, each.p_value] == pytest.approx(expected, rel=1e-5)


def test_the_three_formats_hold_one_table_and_one_paragraph(logistic):
    document, paragraph = in_word(logistic), methods_of(logistic).paragraph
    assert paragraph in [each.text for each in document.paragraphs]
    for page in (render(logistic, "html"), MarkdownIt("js-default").render(render(logistic, "markdown"))):
        text = " ".join(re.sub("<[^>]*>", " ", page).replace("&lt;", "<").split())
        assert paragraph in text.replace("&#39;", "'")
        assert " ".join(cell for row in cells_of(document.tables[0]) for cell in row if cell) in text


def test_the_plot_puts_each_ratio_at_its_logarithm(logistic):
    plot, document = effect_plot(journal_table(logistic)), in_word(logistic)
    ticks = np.array([(np.log(float(tick.label)), tick.at) for tick in plot.ticks])
    line = np.polynomial.Polynomial.fit(*ticks.T, 1)
    assert len(ticks) > 2
    assert line(ticks[:, 0]) == pytest.approx(ticks[:, 1], abs=0.02)
    marks = [each for each in plot.marks if each.bar]
    for mark, each in zip(marks, logistic.coefficients, strict=True):
        expected = line(np.array([each.estimate, *each.confidence_interval])).clip(0, 100)
        assert [mark.point, mark.bar.start, mark.bar.end] == pytest.approx(expected, abs=0.05)
    assert len(document.inline_shapes) == len(plot.marks) + 1
    shape = document.inline_shapes[plot.marks.index(marks[-2])]._inline.graphic.graphicData.pic.blipFill.blip
    picture = np.array(Image.open(io.BytesIO(document.part.related_parts[shape.embed].blob)))
    square = np.flatnonzero((picture[len(picture) // 3] == (0, 255)).all(axis=1))
    assert 100 * (square.mean() / 8 - 12) / 166 == pytest.approx(marks[-2].point, abs=0.2)


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        ({}, ["by logistic regression, in 200 observations", "by AIC", "Sugiyama", "not corrected"], ["Liu"]),
        (
            {"estimand": "full"},
            ["all the terms offered", "Liu, Markovic and Tibshirani 2018"],
            ["other selected"],
        ),
        ({"conditioning": "split"}, ["half of the rows select"], ["Sugiyama"]),
        ({"conditioning": "carve", "seed": 7}, ["noise added (seed 7)", "Fithian"], ["not corrected"]),
        ({"cluster": "clinic", "confidence": 0.9}, ["25 clusters of clinic", "90% confidence"], ["95%"]),
        (
            {"force": "age", "weights": "w"},
            ["4 candidate terms", "Every model held age.", "weighted by w"],
            [],
        ),
        ({"p_enter": 1e-30}, ["No term was selected"], ["confidence intervals"]),
        ({"screen": 0.2, "direction": "backward"}, ["2 stages: (1) screen", "p < 0.2", "(2) stepwise"], []),
        ({"resamples": 5}, ["5 bootstrap samples", "Heinze", "AUC was"], []),
    ],
)
def test_the_methods_are_those_of_the_request(options, said, unsaid):
    paragraph, references = methods_of(analysed(**options))
    assert [words for words in said if words not in paragraph] == []
    assert [words for words in unsaid if words in paragraph] == []
    assert len(references) == len(re.findall(r" 20\d\d[;)]", paragraph))


@pytest.mark.parametrize(
    ("family", "options", "said"),
    [
        (
            "cox",
            {"strata": "smoker", "entry": "start", "ties": "breslow", "features": ["age"]},
            ["Breslow's", "stratified by smoker", "from the time start", "proportional hazards gives"],
        ),
        ("binomial", {"target": "case", "strata": "set"}, ["conditional logistic", "matched by set"]),
        ("ordinal", {}, ["proportional-odds", "0 < 1 < 2 < 3"]),
        ("negative_binomial", {}, ["negative binomial", "theta"]),
    ],
)
def test_the_methods_and_the_table_follow_the_family(family, options, said):
    found = analysed(family, steps=1, **options)
    assert [words for words in said if words not in methods_of(found).paragraph] == []
    (each,) = found.coefficients
    (row,) = [row for row in journal_table(found).rows if row.is_selected]
    assert float(row.cells[-3].split()[0]) == pytest.approx(
        each.ratio, abs=0.005
    )  # alone, as it is in the model


def test_a_corrected_interval_stands_beside_the_corrected_ratio():
    found = analysed(conditioning="hybrid", features=["smoker", "noise"])
    each, row = found.coefficients[-1], journal_table(found).rows[0]
    assert abs(each.selective_ratio - each.ratio) > 0.02
    assert row.cells[-2].startswith(f"{each.selective_ratio:.2f} (")


def test_a_p_value_just_under_a_usual_level_looks_it():
    rows = journal_table(result(*(coefficient(str(p), p_value=p) for p in (0.04996, 0.0504, 0.00099)))).rows
    assert [row.cells[-1] for row in rows] == ["0.04996", "0.050", "<0.001"]


def test_an_end_just_under_one_looks_it():
    near = coefficient(estimate=0.5, std_error=0.25, confidence_interval=(-0.003, 1.0))
    assert (
        journal_table(result(near, options={"family": "binomial"})).rows[0].cells[0] == "1.65 (0.997 to 2.72)"
    )


def test_a_factor_inside_a_group_has_its_reference_named():
    table = journal_table(analysed("gaussian", groups={"place": ["site", "dose"]}))
    assert "Other reference levels: site[east]." in table.notes
    assert [row.cells[0] for row in table.rows if row.is_level] == ["", "", ""]


def test_an_analysis_of_estimates_has_the_adjusted_columns_alone():
    fit = {"names": ["a", "b"], "estimates": [3, 0], "covariance": [[0.25, 0], [0, 1]], "scale": "log"}
    found = poststep.analyze(fit=fit)
    assert cells_of(in_word(found).tables[0])[0] == ["Variable", "Adjusted ratio (95% CI)", "p-value"]
    assert "Lawless and Singhal 1978" in methods_of(found).paragraph
    assert "observations" not in methods_of(found).paragraph


def named(name):
    return result(coefficient(name), options={"target": name}, warnings=[Notice(code="odd", message=name)])


@pytest.mark.parametrize("name", [*AWKWARD_NAMES[:-1], *MARKUP])
def test_users_text_stays_text(name):
    assert cells_of(in_word(named(name)).tables[0])[1][0] == name.replace("\uffff", "\ufffd")
    parser = MarkdownIt("js-default", {"html": True})
    tokens, plain = (parser.parse(render(named(each), "markdown")) for each in (name, "PLAIN"))
    assert [each.type for each in tokens] == [each.type for each in plain]
    for ours, theirs in zip(tokens, plain, strict=True):
        expected = [(each.type, each.content.replace("PLAIN", name)) for each in theirs.children or ()]
        assert [(each.type, each.content) for each in ours.children or ()] == expected


def test_control_characters_are_spelt_out():
    assert cells_of(in_word(named("a\x00\nb")).tables[0])[1][0] == "a\\x00\\nb"


@pytest.mark.slow
def test_a_word_processor_shows_every_figure_on_its_rows_line(logistic, tmp_path):
    poststep.write_report(logistic, tmp_path / "table.docx")
    convert = ["soffice", f"-env:UserInstallation={tmp_path.as_uri()}/profile", "--convert-to", "pdf"]
    subprocess.run([*convert, "table.docx"], cwd=tmp_path, check=True, capture_output=True)
    text = subprocess.check_output(["pdftotext", "-layout", "table.pdf", "-"], cwd=tmp_path, text=True)
    lines = [" ".join(line.split()) for line in text.splitlines()]
    for row in journal_table(logistic).rows:
        assert " ".join(filter(None, [row.label, *row.cells])) in lines


def test_the_service_gives_a_word_file(service_url):
    client = connect(service_url)
    request = {"data": patients(), "target": "score", "features": FEATURES}
    answer = client.post("/v1/jobs?format=docx", json=request)
    assert answer.headers["content-disposition"] == 'attachment; filename="result.docx"'
    assert cells_of(docx.Document(io.BytesIO(answer.content)).tables[0])[1][:2] == ["age", "200"]
    export = {"format": "docx", "source": "trial.xlsx", "caution": "It was tried twice."}
    exported = client.post(f"{answer.headers['location']}/export", json=export).content
    paragraphs = {each.text for each in docx.Document(io.BytesIO(exported)).paragraphs}
    assert {"Data: trial.xlsx", "It was tried twice."} <= paragraphs
